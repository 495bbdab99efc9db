// Threads that spin.
//
// A looping thread (see SpinDetector) becomes *spinning*: strategies pick it seldom. When one does,
// it gets a burst, in which it goes round alone for as long as it changes nothing. So a loop that
// gives up after some rounds costs one turn. If the burst ends with the thread still looping, it is
// *parked* until something that it reads is written. If its whole stack and registers are equal in
// two rounds, the loop provably never ends by itself, and the burst stops at once. Without that
// proof a strategy may pick the parked thread once more, for a long burst.
//
// A stack's unused slots hold what the harness left there, so a proof may come in one run of a
// schedule and not in the next. It therefore only saves time: with or without it a burst stops at
// the same place, and a schedule that picks the parked thread can be followed.
#ifndef QQC_HARNESS_RUNTIME_THREADS_BURSTS_H_
#define QQC_HARNESS_RUNTIME_THREADS_BURSTS_H_

#include "harness/base/stable_hash.h"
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

// Whether the thread's stack should be hashed at this step. A long burst does so only now and then.
inline bool SeeksProof(const Burst& burst, uint64_t place) {
  return burst.left > 0 && (burst.length - burst.left) % (8 * kBurstSteps) <= kBurstSteps &&
         (burst.anchor == 0 || burst.anchor == place);
}

// Of the stack from `bottom` up, or 0 if that is large.
inline uint64_t HashStack(const VirtualThread& thread, Address bottom) {
  constexpr size_t kLargestStackToHash = 16 << 10;
  if (thread.stack.end() - bottom > kLargestStackToHash) return 0;
  uint64_t hash = 0;
  for (Address at = bottom; at < thread.stack.end(); at += sizeof(uint64_t))
    hash += base::HashStep(at * 0xd1342543de82ef95, *PointerTo<volatile uint64_t>(at));
  return hash;
}

// Counts a step at `place`, where the stack has this hash, or 0 for none. Returns false if the
// burst is over.
inline bool ContinueBurst(Burst& burst, uint64_t place, uint64_t stack_hash) {
  if (burst.anchor == 0) burst.anchor = place;
  const bool at_anchor = burst.anchor == place;
  const bool is_short_round = ++burst.steps_since_anchor <= kBurstSteps;
  if (at_anchor) {
    burst.is_endless = is_short_round && stack_hash != 0 && stack_hash == burst.stack_hash;
    burst.stack_hash = stack_hash;
    burst.steps_since_anchor = 0;
  }
  if (!burst.is_endless && burst.left > 1) {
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
