// PCT: Burckhardt, Kothari, Musuvathi and Nagarakatte, "A Randomized Scheduler with Probabilistic
// Guarantees of Finding Bugs", ASPLOS 2010. The ready thread of highest priority runs, and at a few
// random steps the running thread drops to the lowest.
//
// Departures: each execution draws its own depth; the number of steps is taken from the execution
// before; and a thread that spins or outruns its time slice drops too, so that none starves.
#include <algorithm>

#include "harness/runtime/search/random/walks.h"

namespace qqc::runtime::search::random {
namespace {

class Pct final : public Walk {
 public:
  using Walk::Walk;

  void Begin(const Execution& previous) override {
    const uint32_t steps = std::max(previous.turns, 2U);
    changes_left_ = std::min(random_.Between(1, kMostChanges), random_.Between(1, kMostChanges));
    for (uint32_t i = 0; i < changes_left_; ++i) change_points_[i] = random_.Between(1, steps);
    std::sort(change_points_.begin(), change_points_.begin() + changes_left_, std::greater());
    has_priority_ = {};
    lowest_ = 0;
  }

  ThreadId Pick(const Decision& decision) override {
    for (const ThreadId id : decision.ready - has_priority_) {
      priorities_[id] = static_cast<int64_t>(random_.Next() >> 1);
      has_priority_.Add(id);
    }
    bool drops = (decision.waiting | decision.polling).Has(decision.previous);
    for (; changes_left_ > 0 && change_points_[changes_left_ - 1] <= decision.turn;
         --changes_left_) {
      drops |= change_points_[changes_left_ - 1] == decision.turn;
    }
    if (drops) priorities_[decision.previous] = --lowest_;
    if (PicksWaiting(decision)) return random_.From(decision.waiting);
    ThreadId best = decision.ready.First();
    for (const ThreadId id : decision.ready) {
      if (priorities_[id] > priorities_[best]) best = id;
    }
    return best;
  }

 private:
  static constexpr uint32_t kMostChanges = 7;

  std::array<uint32_t, kMostChanges> change_points_{};  // Latest first.
  uint32_t changes_left_ = 0;
  ThreadSet has_priority_;
  std::array<int64_t, kMaxThreads> priorities_{};
  int64_t lowest_ = 0;
};

}  // namespace

std::unique_ptr<Strategy> MakePct(Random& random) { return std::make_unique<Pct>(random); }

}  // namespace qqc::runtime::search::random
