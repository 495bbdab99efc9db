// Puts each choice to the strategy, and logs the answer.
#ifndef QQC_HARNESS_RUNTIME_THREADS_CHOOSER_H_
#define QQC_HARNESS_RUNTIME_THREADS_CHOOSER_H_

#include <algorithm>

#include "harness/runtime/core/random.h"
#include "harness/runtime/threads/virtual_thread.h"

namespace qqc::runtime::threads {

class Chooser {
 public:
  // After this many turns in a row a thread must let another run. An execution with more loop turns
  // has slices as long as those, up to the second limit, or no thread could be kept waiting for
  // them.
  static constexpr uint32_t kTimeSlice = 256;
  static constexpr uint32_t kLongestTimeSlice = 8192;

  // `log` may be null.
  void Begin(Strategy& strategy, Execution& execution, ChoiceLog* log) {
    strategy_ = &strategy;
    decision_.so_far = execution_ = &execution;
    decision_.turn = run_length_ = 0;
    time_slice_ =
        std::clamp(execution.scenario.environment.loop_turns, kTimeSlice, kLongestTimeSlice);
    decision_.last = {};
    log_ = log != nullptr ? log : &own_log_;
    log_->size = 0;
    fair_random_ = Random();
  }
  void End() {
    execution_->choices.assign(log_->choices.begin(), log_->choices.begin() + log_->size);
    execution_->turns = decision_.turn;
  }

  // Gives the turn after `self`'s to a thread, or to kNoThread if the strategy abandons the
  // execution. The caller may first fill in the decision's other sets, and then empties them.
  [[gnu::always_inline]] ThreadId Pick(const VirtualThread& self, ThreadSet ready) {
    decision_.ready = ready;
    decision_.previous = self.id;
    const bool could_go_on =
        self.state == VirtualThread::State::kReady && !self.at_boundary && !slice_is_over();
    decision_.switch_preempts = could_go_on;
    const ThreadId next = strategy_->Pick(decision_);
    if (next == kNoThread) [[unlikely]]
      return next;
    const bool stays = next == self.id;
    Log({next, ChoiceKind::kThread, !stays && could_go_on});
    ++decision_.turn;
    decision_.last = {};
    run_length_ = stays ? run_length_ + 1 : 0;
    return next;
  }

  uint32_t Choose(ChoiceKind kind, uint32_t count) {
    if (count <= 1) return 0;
    if (log_->size - decision_.turn == ChoiceLog::kMaxOthers) {
      execution_->traits.outran_log = true;
      return fair_random_.Below(count);
    }
    const uint32_t value = strategy_->Choose(kind, count);
    Log({value, kind});
    return value;
  }
  // Without the strategy, and so not in the log. It is the same each time.
  ThreadId PickFairly(ThreadSet among) { return fair_random_.From(among); }

  // The running thread has written to things with these Footprint bits.
  void Touch(uint64_t bits) { decision_.last.writes |= bits; }
  Decision& decision() { return decision_; }
  uint32_t turn() const { return decision_.turn; }
  bool log_is_full() const { return decision_.turn == ChoiceLog::kMaxTurns; }

  bool slice_is_over() const { return run_length_ >= time_slice_; }
  bool slice_is_overrun() const { return run_length_ > time_slice_; }
  void EndSlice() { run_length_ = time_slice_; }
  void BeginSlice() { run_length_ = 0; }

 private:
  void Log(Choice choice) { log_->choices[log_->size++] = choice; }

  Strategy* strategy_ = nullptr;
  Execution* execution_ = nullptr;
  ChoiceLog* log_ = nullptr;
  uint32_t run_length_ = 0;
  uint32_t time_slice_ = kTimeSlice;
  Random fair_random_;
  Decision decision_;
  ChoiceLog own_log_;
};

}  // namespace qqc::runtime::threads

#endif  // QQC_HARNESS_RUNTIME_THREADS_CHOOSER_H_
