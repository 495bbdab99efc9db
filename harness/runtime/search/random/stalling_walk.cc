// A random walk in which, now and then, a thread stalls in the middle of its operation until
// something happens: most faults need little more. Several can be stalled at once, so one long
// execution tries many places. The others take turns by steps in half of the executions, and by
// whole operations in the rest.
//
// A stall ends after some steps of the others, after some writes to the variable that the thread is
// about to use, or when that variable is back to its value, as in ABA. Code that seldom runs stalls
// more often.
#include <algorithm>
#include <bit>
#include <optional>

#include "harness/runtime/search/random/walks.h"

namespace qqc::runtime::search::random {
namespace {

class StallingWalk final : public Walk {
 public:
  using Walk::Walk;

  void Begin(const Execution& /*previous*/) override {
    stalled_ = {};
    odds_of_stall_ = 4U << random_.Below(5);
    finishes_operations_ = random_.OneIn(2);
    has_picked_ = false;
  }

  ThreadId Pick(const Decision& decision) override {
    const ThreadId previous = decision.previous;
    if (!std::exchange(has_picked_, true)) TakeOver(decision);
    const ThreadSet woken = EndStalls(decision.so_far->events) & decision.ready;
    if (PicksWaiting(decision)) return random_.From(decision.waiting);
    const ThreadSet moving = decision.ready - decision.polling;
    const bool is_in_operation = decision.switch_preempts && moving.Has(previous);
    if (is_in_operation && WantsStall(decision.NextStepOf(previous))) Stall(decision, previous);
    if (!woken.empty()) return random_.From(woken);
    const ThreadSet free = moving - stalled_;
    if (finishes_operations_ && is_in_operation && free.Has(previous)) return previous;
    if (!free.empty()) return random_.From(free);
    const ThreadSet others = moving - ThreadSet::Only(previous);
    const ThreadId next = random_.From(others.empty() ? decision.ready : others);
    stalled_.Remove(next);
    return next;
  }

 private:
  struct Wake {
    enum class On : uint8_t { kSteps, kWrites, kOldValue };

    bool IsDueAfter(const Event& step) {
      if (on == On::kSteps) return --count == 0;
      if (step.address != variable || !step.changes()) return false;
      if (on == On::kWrites) return --count == 0;
      if (!old_value) old_value = step.before;
      return step.after == old_value;
    }

    On on = On::kSteps;
    uint32_t count = 0;
    Address variable = 0;
    std::optional<uint64_t> old_value = std::nullopt;
  };

  // From a schedule that was followed so far. The threads that it left mid-way stay there.
  void TakeOver(const Decision& decision) {
    steps_seen_ = decision.so_far->events.size();
    for (const ThreadId id : decision.ready - ThreadSet::Only(decision.previous)) {
      if (decision.NextStepOf(id).kind != EventKind::kUnknown) Stall(decision, id);
    }
  }

  bool WantsStall(const Action& step) {
    uint64_t& visits = visits_[base::HashStep(step.pc, 0) % visits_.size()];
    most_visits_ = std::max(most_visits_, ++visits);
    const auto rarity =
        static_cast<uint32_t>(1 + std::countl_zero(visits) - std::countl_zero(most_visits_));
    return random_.Below(odds_of_stall_) < std::min(rarity, odds_of_stall_ / 2);
  }

  void Stall(const Decision& decision, ThreadId id) {
    stalled_.Add(id);
    const auto on = static_cast<Wake::On>(random_.Below(3));
    const uint32_t most = 1U << random_.Below(on == Wake::On::kSteps ? 9 : 3);
    wakes_[id] = {on, random_.Between(1, most), decision.NextStepOf(id).address};
  }

  ThreadSet EndStalls(std::span<const Event> steps) {
    ThreadSet woken;
    for (const Event& step : steps.subspan(steps_seen_)) {
      for (const ThreadId id : stalled_) {
        if (wakes_[id].IsDueAfter(step)) woken.Add(id);
      }
      stalled_ = stalled_ - woken;
    }
    steps_seen_ = steps.size();
    return woken;
  }

  ThreadSet stalled_;
  uint32_t odds_of_stall_ = 1;
  bool finishes_operations_ = false;
  bool has_picked_ = false;
  size_t steps_seen_ = 0;
  uint64_t most_visits_ = 0;
  std::array<uint64_t, 256> visits_{};  // By place in the code, over all executions.
  std::array<Wake, kMaxThreads> wakes_{};
};

}  // namespace

std::unique_ptr<Strategy> MakeStallingWalk(Random& random) {
  return std::make_unique<StallingWalk>(random);
}

}  // namespace qqc::runtime::search::random
