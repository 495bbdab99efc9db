// Decides who runs next when some threads block, sleep or spin.
//
// A loop that writes, such as one that polls under a lock, gets no burst. When only such steps have
// run for a while, the picks are fair ones that no strategy sees. They are not in the schedule, as
// they are the same each time.
//
// Time passes when a timer fires. The earliest may fire early, while other threads could run, but
// by at most VirtualClock::kMostDelay in all. A longer timeout is taken for a safety net, and fires
// only when no thread can go on without it, or when the others have worked for that long.
#ifndef QQC_HARNESS_RUNTIME_THREADS_WAITING_H_
#define QQC_HARNESS_RUNTIME_THREADS_WAITING_H_

#include "harness/runtime/threads/bursts.h"
#include "harness/runtime/threads/chooser.h"
#include "harness/runtime/threads/thread_table.h"
#include "harness/runtime/threads/virtual_clock.h"

namespace qqc::runtime::threads {

// After this many steps with no novel one, the picks are fair ones.
inline constexpr uint64_t kStaleLimit = 64;

// The thread that has the next turn. With kNoThread the execution ends, and kFailed means stuck.
struct NextTurn {
  ThreadId thread = kNoThread;
  Ending ending = Ending::kAbandoned;
};

class WaitingPolicy {
 public:
  WaitingPolicy(ThreadTable& threads, Chooser& chooser, StepCounts& steps)
      : threads_(threads), chooser_(chooser), steps_(steps) {}

  void Begin(Execution& execution) {
    execution_ = &execution;
    loop_turns_ = execution.scenario.environment.loop_turns;
    clock_ = {};
    next_long_wait_ = 0;
  }

  // The thread that it gives is ready.
  NextTurn PickAfter(const VirtualThread& self);
  // Returns how many it woke. If it cannot wake all, the strategy chooses.
  uint32_t Wake(WaitReason reason, Address address, uint32_t count);
  // Something with these Footprint bits has changed.
  void WakeWatchers(uint64_t bits, bool by_novel_step);

  // Whether its next step is like any other, even if it repeats an earlier one.
  bool HasLoopTurn(const VirtualThread& thread) const {
    return thread.spin.unproved_repeats() < loop_turns_ && !thread.spin.is_proved_to_wait();
  }
  // Whether it is to be treated as waiting. The execution records it if that is only a guess.
  bool HoldsBack(const VirtualThread& thread);
  // These are taken to loop for ever. The execution records it if one of them may not.
  void GiveUpOn(ThreadSet threads);

  // A loop that waits could go round many more times while other threads are delayed, and a reading
  // of the clock would show that. The strategy may let such time pass. Returns whether it did.
  bool LetRoundsPass(const VirtualThread& self);
  Instant ReadClock(const VirtualThread& self);
  Instant now() const { return clock_.now(); }

 private:
  NextTurn PickFairly();
  NextTurn PickWhenAllWait();
  NextTurn Resume(ThreadId id, uint64_t burst);
  ThreadId EarliestTimer(ThreadSet among);
  Instant DeadlineOf(ThreadId id) { return threads_[id].wait.deadline; }
  bool IsSafetyNet(ThreadId timer);
  ThreadSet MightGiveUp(uint64_t burst) const;
  ThreadSet Counting(ThreadSet among) const;
  ThreadSet Movers() const;
  bool HasPolledFor(uint64_t steps) const;

  ThreadTable& threads_;
  Chooser& chooser_;
  StepCounts& steps_;
  Execution* execution_ = nullptr;
  uint32_t loop_turns_ = 0;
  uint32_t next_long_wait_ = 0;  // Each is longer than the last.
  VirtualClock clock_;
};

}  // namespace qqc::runtime::threads

#endif  // QQC_HARNESS_RUNTIME_THREADS_WAITING_H_
