// A uniform random walk over the conflicting steps, after Zhao, Wolff, Mathur and Roychoudhury,
// "Selectively Uniform Concurrency Testing", ASPLOS 2025. The thread that makes the next
// conflicting step is drawn with a weight of how many it has left, which makes all their orders
// equally likely. A plain walk favours the orders in which threads keep pace.
//
// Departures: the counts come from the execution before, not from a profiling run. The conflicting
// steps are those on one variable that several threads share, or on all such, drawn anew each time.
#include <bit>

#include "harness/runtime/search/random/walks.h"

namespace qqc::runtime::search::random {
namespace {

class UniformWalk final : public Walk {
 public:
  using Walk::Walk;

  void Begin(const Execution& previous) override {
    const std::span<const Event> log = previous.events;
    selected_ = ContendedVariables(log);
    if (selected_ != 0 && random_.OneIn(2)) {
      // A variable is drawn as often as it is used.
      uint64_t bit = 0;
      while ((bit & selected_) == 0) bit = Footprint::Bit(log[random_.Below(log.size())].address);
      selected_ = bit;
    }
    steps_left_.fill(0);
    for (const Event& step : log) {
      if ((Footprint::Bit(step.address) & selected_) != 0) ++steps_left_[step.thread];
    }
    intended_ = kNoThread;
  }

  ThreadId Pick(const Decision& decision) override {
    if (((decision.last.reads | decision.last.writes) & selected_) != 0) {
      if (steps_left_[decision.previous] > 0) --steps_left_[decision.previous];
      intended_ = kNoThread;
    }
    if (PicksWaiting(decision)) return random_.From(decision.waiting);
    if (!decision.ready.Has(intended_)) intended_ = DrawByStepsLeft(decision.ready);
    const ThreadId other = random_.From(decision.ready);
    const Action& step = decision.NextStepOf(other);
    const bool is_unselected =
        step.kind != EventKind::kUnknown && (Footprint::Bit(step.address) & selected_) == 0;
    return is_unselected ? other : intended_;
  }

 private:
  // As Footprint bits: those that are written, and that two threads other than main touch.
  static uint64_t ContendedVariables(std::span<const Event> log) {
    std::array<uint8_t, 64> first_user{};
    uint64_t shared = 0;
    uint64_t written = 0;
    for (const Event& step : log) {
      if (step.turn == 0 || step.address == 0) continue;
      const uint64_t bit = Footprint::Bit(step.address);
      uint8_t& user = first_user[static_cast<size_t>(std::countr_zero(bit))];
      if (user == 0) user = step.thread + 1;
      if (user != step.thread + 1) shared |= bit;
      if (step.changes()) written |= bit;
    }
    return shared & written;
  }

  // A thread may have more steps than it had last time, so none has a weight of 0.
  ThreadId DrawByStepsLeft(ThreadSet ready) {
    const auto weight = [&](ThreadId id) { return std::max<uint32_t>(steps_left_[id], 1); };
    uint32_t total = 0;
    for (const ThreadId id : ready) total += weight(id);
    uint32_t draw = random_.Below(total);
    for (const ThreadId id : ready) {
      if (draw < weight(id)) return id;
      draw -= weight(id);
    }
    return ready.First();
  }

  uint64_t selected_ = 0;
  std::array<uint16_t, kMaxThreads> steps_left_{};
  ThreadId intended_ = kNoThread;
};

}  // namespace

std::unique_ptr<Strategy> MakeUniformWalk(Random& random) {
  return std::make_unique<UniformWalk>(random);
}

}  // namespace qqc::runtime::search::random
