// Yields, sleeps and clocks, in virtual time.
#include <sched.h>
#include <sys/time.h>
#include <unistd.h>

#include <ctime>

#include "harness/runtime/hooks/hook.h"

namespace qqc::runtime::hooks {
namespace {

constexpr Instant kNanosecondsPerMicrosecond = 1000;

// Every reading differs, so the step is recorded without it: a loop that only watches the clock
// then counts as one that polls.
Instant ReadVirtualClock(const Caller& caller) {
  caller.Step(EventKind::kClock, nullptr);
  const Instant now = scheduler.ReadClock(caller.thread());
  caller.Record(0, now);
  return now;
}

int SleepUntil(const Caller& caller, Instant deadline) {
  caller.thread().holds_turn = true;  // Blocking brings a turn of its own.
  caller.Step(EventKind::kSleep, nullptr);
  caller.Record(0, std::max<Instant>(deadline - scheduler.now(), 1));
  scheduler.Block(caller.thread(), {WaitReason::kSleep, 0, deadline});
  return 0;
}

int SleepFor(const Caller& caller, const timespec& duration) {
  return SleepUntil(caller, ToInstant(duration, scheduler.now()));
}

}  // namespace

QQC_HOOK int sched_yield() noexcept {
  QQC_ENTER(sched_yield);
  VirtualThread& self = caller.thread();
  self.holds_turn = false;
  self.at_boundary = true;
  caller.Step(EventKind::kYield, nullptr);
  caller.Record(0, 0);
  self.at_boundary = false;
  self.holds_turn = true;  // That turn serves the next step too.
  return 0;
}

QQC_HOOK int nanosleep(const timespec* duration, timespec* left) {
  QQC_ENTER(nanosleep, duration, left);
  return SleepFor(caller, *duration);
}

QQC_HOOK int clock_nanosleep(clockid_t clock, int flags, const timespec* time, timespec* left) {
  QQC_ENTER(clock_nanosleep, clock, flags, time, left);
  return (flags & TIMER_ABSTIME) != 0 ? SleepUntil(caller, ToInstant(*time))
                                      : SleepFor(caller, *time);
}

QQC_HOOK int usleep(useconds_t microseconds) {
  QQC_ENTER(usleep, microseconds);
  return SleepUntil(caller, scheduler.now() + microseconds * kNanosecondsPerMicrosecond);
}

QQC_HOOK unsigned sleep(unsigned seconds) {
  QQC_ENTER(sleep, seconds);
  return static_cast<unsigned>(SleepFor(caller, {seconds, 0}));
}

QQC_HOOK int clock_gettime(clockid_t clock, timespec* time) noexcept {
  QQC_ENTER(clock_gettime, clock, time);
  const Instant now = ReadVirtualClock(caller);
  *time = {now / kNanosecondsPerSecond, now % kNanosecondsPerSecond};
  return 0;
}

QQC_HOOK int gettimeofday(timeval* time, void* zone) noexcept {
  QQC_ENTER(gettimeofday, time, zone);
  const Instant now = ReadVirtualClock(caller);
  *time = {now / kNanosecondsPerSecond, now % kNanosecondsPerSecond / kNanosecondsPerMicrosecond};
  return 0;
}

QQC_HOOK time_t time(time_t* result) noexcept {
  QQC_ENTER(time, result);
  const time_t seconds = ReadVirtualClock(caller) / kNanosecondsPerSecond;
  if (result != nullptr) *result = seconds;
  return seconds;
}

QQC_HOOK clock_t clock() noexcept {
  QQC_ENTER(clock);
  return ReadVirtualClock(caller) / kNanosecondsPerMicrosecond;
}

}  // namespace qqc::runtime::hooks
