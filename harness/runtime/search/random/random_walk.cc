// The plain random walk: at each step, any ready thread with equal chance. It is the baseline.
#include "harness/runtime/search/random/walks.h"

namespace qqc::runtime::search::random {
namespace {

class RandomWalk final : public Walk {
 public:
  using Walk::Walk;

  void Begin(const Execution& /*previous*/) override {}
  ThreadId Pick(const Decision& decision) override {
    return random_.From(PicksWaiting(decision) ? decision.waiting : decision.ready);
  }
};

}  // namespace

std::unique_ptr<Strategy> MakeRandomWalk(Random& random) {
  return std::make_unique<RandomWalk>(random);
}

}  // namespace qqc::runtime::search::random
