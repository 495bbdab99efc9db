// A random walk in which a thread tends to go on. Each execution draws how strongly, so that one
// thread can get through whole operations while another stands still, as most bugs need.
#include "harness/runtime/search/random/walks.h"

namespace qqc::runtime::search::random {
namespace {

class BurstyWalk final : public Walk {
 public:
  using Walk::Walk;

  void Begin(const Execution& /*previous*/) override { mean_run_ = 2U << random_.Below(4); }

  ThreadId Pick(const Decision& decision) override {
    if (PicksWaiting(decision)) return random_.From(decision.waiting);
    const uint32_t odds = decision.switch_preempts ? mean_run_ : (mean_run_ + 2) / 2;
    if (decision.ready.Has(decision.previous) && !random_.OneIn(odds)) return decision.previous;
    const ThreadSet others = decision.ready - ThreadSet::Only(decision.previous);
    return others.empty() ? decision.previous : random_.From(others);
  }

 private:
  uint32_t mean_run_ = 1;
};

}  // namespace

std::unique_ptr<Strategy> MakeBurstyWalk(Random& random) {
  return std::make_unique<BurstyWalk>(random);
}

}  // namespace qqc::runtime::search::random
