// Follows a given schedule. Where it does not fit, or has run out, the follower still goes on, and
// always in the same way.
#ifndef QQC_HARNESS_RUNTIME_CORE_FOLLOWER_H_
#define QQC_HARNESS_RUNTIME_CORE_FOLLOWER_H_

#include <span>
#include <vector>

#include "harness/protocol/counterexample.h"
#include "harness/runtime/threads/scheduler.h"

namespace qqc::internal {

// Preempts no thread, and starves none.
inline ThreadId PickPlainly(const Decision& decision) {
  const ThreadSet moving = decision.ready - decision.polling;
  if (moving.empty()) return decision.ready.After(decision.previous);
  return moving.Has(decision.previous) ? decision.previous : moving.After(decision.previous);
}

class Follower final : public Strategy {
 public:
  // `then`, if given, decides once the slices or the choices have run out.
  Follower(std::span<const protocol::Slice> slices, std::span<const uint32_t> choices,
           Strategy* then = nullptr)
      : slices_(slices), choices_(choices), then_(then) {}

  void Begin() override {
    next_slice_ = next_choice_ = 0;
    steps_taken_ = 0;
    strayed_ = false;
    if (then_ != nullptr) then_->Begin();
  }

  ThreadId Pick(const Decision& decision) override {
    for (; next_slice_ < slices_.size(); ++next_slice_, steps_taken_ = 0) {
      const protocol::Slice& slice = slices_[next_slice_];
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

  uint32_t Choose(uint32_t count) override {
    if (next_choice_ < choices_.size()) {
      if (choices_[next_choice_] >= count) strayed_ = true;
      return choices_[next_choice_++] % count;
    }
    strayed_ = true;
    return then_ != nullptr ? then_->Choose(count) : 0;
  }

  // Whether the last execution took exactly the given schedule.
  bool fitted() const {
    const bool used_up = slices_.empty() || (next_slice_ + 1 == slices_.size() &&
                                             steps_taken_ == slices_.back().steps);
    return !strayed_ && used_up && next_choice_ == choices_.size();
  }

 private:
  std::span<const protocol::Slice> slices_;
  std::span<const uint32_t> choices_;
  Strategy* then_;
  size_t next_slice_ = 0;
  size_t next_choice_ = 0;
  uint32_t steps_taken_ = 0;
  bool strayed_ = false;
};

inline void CopySchedule(const DecisionLog& log, std::vector<protocol::Slice>& slices,
                         std::vector<uint32_t>& choices) {
  slices.clear();
  for (size_t i = 0; i < log.pick_count; ++i) {
    if (slices.empty() || slices.back().thread != log.Thread(i))
      slices.push_back({log.Thread(i), 0});
    ++slices.back().steps;
  }
  choices.assign(log.choices.begin(), log.choices.begin() + log.choice_count);
}

}  // namespace qqc::internal

#endif  // QQC_HARNESS_RUNTIME_CORE_FOLLOWER_H_
