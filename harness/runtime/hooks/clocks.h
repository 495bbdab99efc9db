// The clocks that the code under test can name. All run at the rate of the one virtual clock, but
// each counts from its own epoch, so a deadline means something only on the clock it came from.
#ifndef QQC_HARNESS_RUNTIME_HOOKS_CLOCKS_H_
#define QQC_HARNESS_RUNTIME_HOOKS_CLOCKS_H_

#include <ctime>

#include "harness/runtime/hooks/hook.h"

namespace qqc::runtime::hooks {

inline constexpr Instant kNanosecondsPerSecond = 1'000'000'000;
// As a deadline: fail rather than wait.
inline constexpr Instant kDoNotWait = -1;

inline bool HasValidNanoseconds(const timespec& time) {
  return time.tv_nsec >= 0 && time.tv_nsec < kNanosecondsPerSecond;
}
// The kernel takes no negative time.
inline bool IsValidForKernel(const timespec& time) {
  return time.tv_sec >= 0 && HasValidNanoseconds(time);
}
// Whether glibc's timed waits accept the clock.
inline bool CanWaitOn(clockid_t clock) {
  return clock == CLOCK_REALTIME || clock == CLOCK_MONOTONIC;
}

// When `clock` will read `time`. A time that no program lives to see is kForever.
Instant DeadlineOn(clockid_t clock, const timespec& time);
Instant DeadlineAfter(const timespec& duration);

// A reading of CLOCK_MONOTONIC_RAW, for a caller at `pc` in an execution or at start-up.
Instant ReadUptime(Address pc);

// As sched_yield and clock_nanosleep do, for a caller at `pc`.
void YieldFrom(Address pc);
int SleepFrom(Address pc, clockid_t clock, int flags, const timespec& time);

}  // namespace qqc::runtime::hooks

#endif  // QQC_HARNESS_RUNTIME_HOOKS_CLOCKS_H_
