// Everything that decides an execution: what the threads are to do, and the choices.
#ifndef QQC_HARNESS_RUNTIME_CORE_PLAN_H_
#define QQC_HARNESS_RUNTIME_CORE_PLAN_H_

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "harness/protocol/counterexample.h"
#include "harness/runtime/core/choice.h"

namespace qqc::runtime::inline core {

using protocol::Environment;
using protocol::Slice;
using protocol::SourceId;

// A call belongs to the prefix, to one of the threads 1 and up, or to the drain.
using Lane = uint8_t;
inline constexpr Lane kPrefixLane = 0;
inline constexpr Lane kDrainLane = 255;

// That leaves ids for threads which the structure starts.
inline constexpr uint32_t kMaxScenarioThreads = 100;
inline constexpr size_t kMaxCalls = 8192;

struct Call {
  bool is_on_main() const { return lane == kPrefixLane || lane == kDrainLane; }
  friend auto operator<=>(const Call&, const Call&) = default;

  Lane lane = 0;
  uint8_t method = 0;
  std::array<int32_t, 2> arguments{};
};

struct Scenario {
  std::vector<Call> calls;  // In the order of their lanes.
  uint32_t threads = 0;
  Environment environment = {};
  friend bool operator==(const Scenario&, const Scenario&) = default;
};

// Adds to a list that is in order. Returns whether any was new.
inline bool AddSources(std::vector<SourceId>& list, std::span<const SourceId> sources) {
  const size_t size = list.size();
  for (const SourceId source : sources) {
    const auto place = std::ranges::lower_bound(list, source);
    if (place == list.end() || *place != source) list.insert(place, source);
  }
  return list.size() > size;
}

// Turns are kept apart from the other choices, so that an edit of one does not shift the other.
struct Plan {
  void AddTurn(ThreadId thread) {
    if (slices.empty() || slices.back().thread != thread) slices.push_back({thread, 0});
    ++slices.back().steps;
  }

  Scenario scenario;
  std::vector<Slice> slices = {};
  std::vector<Choice> choices = {};
};

// Preempts no thread, and starves none.
inline ThreadId PickPlainly(const Decision& decision) {
  const ThreadSet moving = decision.ready - decision.polling;
  if (moving.empty()) return decision.ready.After(decision.previous);
  return moving.Has(decision.previous) ? decision.previous : moving.After(decision.previous);
}

// Makes the choices of a plan, which must outlive it. Where they do not fit, or have run out, it
// still goes on, and always in the same way.
class Follower final : public Strategy {
 public:
  // With nothing to follow, it picks plainly and chooses 0.
  Follower() = default;
  // `then`, if given, decides once the slices or the choices have run out.
  explicit Follower(const Plan& plan, Strategy* then = nullptr)
      : slices_(plan.slices), choices_(plan.choices), then_(then) {}

  void Begin(const Execution& previous) override {
    next_slice_ = next_choice_ = 0;
    steps_taken_ = 0;
    strayed_ = false;
    if (then_ != nullptr) then_->Begin(previous);
  }

  ThreadId Pick(const Decision& decision) override {
    for (; next_slice_ < slices_.size(); ++next_slice_, steps_taken_ = 0) {
      const Slice& slice = slices_[next_slice_];
      if (steps_taken_ == slice.steps) continue;
      if (decision.Allows(slice.thread)) {
        ++steps_taken_;
        return slice.thread;
      }
      strayed_ = true;
    }
    strayed_ = true;
    return then_ != nullptr ? then_->Pick(decision) : PickPlainly(decision);
  }

  uint32_t Choose(ChoiceKind kind, uint32_t count) override {
    if (next_choice_ == choices_.size()) {
      strayed_ = true;
      return then_ != nullptr ? then_->Choose(kind, count) : 0;
    }
    const Choice choice = choices_[next_choice_++];
    strayed_ |=
        choice.value >= count || (choice.kind != kind && choice.kind != ChoiceKind::kUnknown);
    return choice.value % count;
  }

  // Whether the last execution made exactly the plan's choices.
  bool fitted() const {
    const bool used_up = slices_.empty() || (next_slice_ + 1 == slices_.size() &&
                                             steps_taken_ == slices_.back().steps);
    return !strayed_ && used_up && next_choice_ == choices_.size();
  }

 private:
  std::span<const Slice> slices_;
  std::span<const Choice> choices_;
  Strategy* then_ = nullptr;
  size_t next_slice_ = 0;
  size_t next_choice_ = 0;
  uint32_t steps_taken_ = 0;
  bool strayed_ = false;
};

}  // namespace qqc::runtime::inline core

#endif  // QQC_HARNESS_RUNTIME_CORE_PLAN_H_
