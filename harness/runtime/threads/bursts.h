// Threads that spin.
//
// A looping thread (see SpinDetector) is *held back* once it is proved to wait, or has used up the
// execution's loop_turns. It is then *spinning*: strategies pick it seldom. When one does, it gets
// a burst, in which it goes round alone for as long as it changes nothing. So a loop that gives up
// after some rounds costs one turn. If the burst ends with the thread still looping, it is *parked*
// until something that it reads is written. A strategy may pick it once more, for a long burst.
//
// An idle round within the burst proves that the loop never ends by itself. That only saves time:
// with or without it a burst stops at the same step of the loop, and a schedule that picks the
// parked thread can be followed.
#ifndef QQC_HARNESS_RUNTIME_THREADS_BURSTS_H_
#define QQC_HARNESS_RUNTIME_THREADS_BURSTS_H_

#include "harness/runtime/core/run_context.h"
#include "harness/runtime/threads/virtual_thread.h"

namespace qqc::runtime::threads {

inline constexpr uint64_t kBurstSteps = 512;
inline constexpr uint64_t kLongBurstSteps = 1 << 14;

// How far the running execution has come.
struct StepCounts {
  void NoteProgress() {
    stale = 0;
    ++effort.progress;
  }

  uint64_t novel = 0;
  uint64_t stale = 0;  // Since the last novel one.
  Effort effort;       // Of the job, with this execution so far.
};

inline void StartBurst(VirtualThread& thread, uint64_t length) {
  thread.burst = {.length = length, .left = length};
}

inline void NoteIdleRound(Burst& burst, const RoundWatch::Round& round) {
  const bool ran_alone =
      burst.left > 0 && round.steps > 0 && round.steps <= burst.length - burst.left;
  if (!ran_alone || !round.repeats) return;
  burst.is_endless = true;
  // A loop that backs off may yet come to a yield, which is a step that schedules count.
  burst.stops_early = round.pauses_alike || burst.length > kLongBurstSteps;
}

// Counts a step at `place`. Returns false if the burst is over.
inline bool ContinueBurst(Burst& burst, uint64_t place) {
  if (burst.anchor == 0) burst.anchor = place;
  const bool at_anchor = burst.anchor == place;
  const bool is_short_round = ++burst.steps_since_anchor <= kBurstSteps;
  if (at_anchor) burst.steps_since_anchor = 0;
  if (!burst.stops_early && burst.left > 1) {
    --burst.left;
    return true;
  }
  // It stops where it would have stopped with a proof.
  if (!at_anchor && is_short_round) return true;
  burst.left = 0;
  return false;
}

}  // namespace qqc::runtime::threads

#endif  // QQC_HARNESS_RUNTIME_THREADS_BURSTS_H_
