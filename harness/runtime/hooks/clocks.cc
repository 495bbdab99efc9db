// Yields, sleeps and clocks, in virtual time. The constructors of globals see it too, so that a
// time which they keep fits those of the executions.
#include "harness/runtime/hooks/clocks.h"

#include <poll.h>
#include <sched.h>
#include <sys/resource.h>
#include <sys/select.h>
#include <sys/time.h>
#include <sys/timeb.h>
#include <sys/times.h>
#include <unistd.h>

#include "harness/runtime/hooks/hooks.h"
#include "harness/runtime/hooks/thread_state.h"

namespace qqc::runtime::hooks {
namespace {

using threads::VirtualClock;

constexpr Instant kNanosecondsPerMicrosecond = 1000;
constexpr Instant kNanosecondsPerMillisecond = 1'000'000;
constexpr Instant kCoarseResolution = 4 * kNanosecondsPerMillisecond;

// The kernel's id of a CPU clock is the complement of a process's or thread's id, and three bits.
constexpr int kCpuClockBits = 3;
constexpr clockid_t kCpuClockOfThread = 4;
constexpr clockid_t kCpuClockOfScheduler = 2;

// A thread uses the processor only for its readings of a clock, and the process for its start-up
// too.
struct ProcessorTime {
  Instant used = VirtualClock::start - VirtualClock::kProcessStart;
};
constinit PerExecution<ProcessorTime> process_time;

bool TimeIsVirtual() { return thread_under_test != nullptr || StartUpIsVirtual(); }
Instant VirtualNow() { return starting_up ? VirtualClock::start : scheduler.now(); }

// The instant at which the clock read zero, unless it counts processor time or does not exist.
std::optional<Instant> EpochOfClock(clockid_t clock) {
  constexpr Instant kBoot = VirtualClock::kProcessStart - 100'000 * kNanosecondsPerSecond;
  constexpr Instant kSuspended = 3600 * kNanosecondsPerSecond;
  constexpr Instant kDrift = 2 * kNanosecondsPerSecond;
  constexpr Instant kLeapSeconds = 37 * kNanosecondsPerSecond;
  switch (clock) {
    case CLOCK_REALTIME:
    case CLOCK_REALTIME_COARSE:
    case CLOCK_REALTIME_ALARM:
      return 0;
    case CLOCK_TAI:
      return -kLeapSeconds;
    case CLOCK_MONOTONIC:
    case CLOCK_MONOTONIC_COARSE:
      return kBoot;
    case CLOCK_MONOTONIC_RAW:
      return kBoot + kDrift;
    case CLOCK_BOOTTIME:
    case CLOCK_BOOTTIME_ALARM:
      return kBoot - kSuspended;
    default:
      return std::nullopt;
  }
}

bool IsCoarse(clockid_t clock) {
  return clock == CLOCK_REALTIME_COARSE || clock == CLOCK_MONOTONIC_COARSE;
}

// Null unless it is the CPU clock of the process or of one of its threads.
const Instant* ProcessorTimeOf(clockid_t clock) {
  const pid_t owner = clock < 0 ? ~(clock >> kCpuClockBits) : 0;
  if (clock < 0 ? (clock & kCpuClockOfThread) == 0 : clock == CLOCK_PROCESS_CPUTIME_ID)
    return owner == 0 || owner == getpid() ? &process_time->used : nullptr;
  if (clock >= 0 && clock != CLOCK_THREAD_CPUTIME_ID) return nullptr;
  const std::optional<ThreadId> thread = ThreadOfKernelId(owner);
  return thread ? &StateOfThread(*thread).processor_time : nullptr;
}

bool ClockExists(clockid_t clock) {
  return EpochOfClock(clock) || ProcessorTimeOf(clock) != nullptr;
}

// Times too far off to count become kForever.
Instant AddTime(Instant from, const timespec& time) {
  if (time.tv_sec < 0) return from;
  if (time.tv_sec >= (kForever - from) / kNanosecondsPerSecond - 1) return kForever;
  return from + time.tv_sec * kNanosecondsPerSecond + time.tv_nsec;
}

timespec ToTimespec(Instant time) {
  return {time / kNanosecondsPerSecond, time % kNanosecondsPerSecond};
}

timeval ToTimeval(Instant time) {
  return {time / kNanosecondsPerSecond, time % kNanosecondsPerSecond / kNanosecondsPerMicrosecond};
}

// Every reading differs, so the step is recorded without it: a loop that only watches the clock
// then counts as one that polls.
void AdvanceByReading(const Caller& caller) {
  caller.Step(EventKind::kClock, nullptr);
  const Instant before = scheduler.now();
  const Instant now = scheduler.ReadClock(caller.thread());
  caller.Record(0, now);
  process_time->used += now - before;
  StateOfThread(caller.thread().id).processor_time += now - before;
}

// The clock must exist.
Instant ReadFrom(Address pc, clockid_t clock) {
  const std::optional<Instant> epoch = EpochOfClock(clock);
  if (starting_up) {
    VirtualClock::start += VirtualClock::kTick;
    if (!epoch) return VirtualClock::start - VirtualClock::kProcessStart;
  } else {
    AdvanceByReading(Caller(pc));
    if (!epoch) return *ProcessorTimeOf(clock);
  }
  const Instant time = std::min(VirtualNow(), kForever + std::min<Instant>(*epoch, 0)) - *epoch;
  return IsCoarse(clock) ? time - time % kCoarseResolution : time;
}

int SleepUntil(Address pc, Instant deadline) {
  if (starting_up) {
    VirtualClock::start = std::clamp(deadline, VirtualClock::start, kForever - 1);
    return 0;
  }
  const Caller caller(pc);
  caller.thread().holds_turn = true;  // Blocking brings a turn of its own.
  caller.Step(EventKind::kSleep, nullptr);
  caller.Record(0, std::max<Instant>(deadline - scheduler.now(), 1));
  scheduler.Block(caller.thread(), {WaitReason::kSleep, 0, deadline});
  return 0;
}

// What poll and select do when they have no descriptor to wait for.
int SleepOrWaitForever(Address pc, const timespec* duration) {
  if (duration == nullptr) return SleepUntil(pc, kForever);
  return ThroughErrno(SleepFrom(pc, CLOCK_MONOTONIC, 0, *duration));
}

}  // namespace

Instant ReadUptime(Address pc) { return ReadFrom(pc, CLOCK_MONOTONIC_RAW); }

Instant DeadlineOn(clockid_t clock, const timespec& time) {
  // A time of CLOCK_REALTIME is further off than this, if it is taken for one of CLOCK_MONOTONIC.
  constexpr Instant kFiftyYears = Instant{50} * 365 * 24 * 3600 * kNanosecondsPerSecond;
  const Instant epoch = *EpochOfClock(clock);
  const Instant reading = AddTime(0, time);
  if (reading - kFiftyYears > VirtualNow() - epoch || reading == kForever) return kForever;
  return std::max<Instant>(std::min(reading, kForever - std::max<Instant>(epoch, 0)) + epoch, 0);
}

Instant DeadlineAfter(const timespec& duration) { return AddTime(VirtualNow(), duration); }

void YieldFrom(Address pc) {
  const Caller caller(pc);
  VirtualThread& self = caller.thread();
  self.holds_turn = false;
  self.at_boundary = true;
  caller.Step(EventKind::kYield, nullptr);
  caller.Record(0, 0);
  self.at_boundary = false;
  self.holds_turn = true;  // That turn serves the next step too.
}

int SleepFrom(Address pc, clockid_t clock, int flags, const timespec& time) {
  if (clock == CLOCK_THREAD_CPUTIME_ID || !ClockExists(clock)) return EINVAL;
  if (IsCoarse(clock) || clock == CLOCK_MONOTONIC_RAW) return ENOTSUP;
  if (!IsValidForKernel(time)) return EINVAL;
  if (!EpochOfClock(clock)) {
    if (starting_up) return ENOTSUP;
    RefuseCall("clock_nanosleep on a CPU clock");
  }
  return SleepUntil(pc,
                    (flags & TIMER_ABSTIME) != 0 ? DeadlineOn(clock, time) : DeadlineAfter(time));
}

QQC_HOOK int sched_yield() noexcept {
  if (thread_under_test == nullptr) return QQC_REAL(sched_yield)();
  YieldFrom(QQC_CALLER);
  return 0;
}
QQC_ALIAS(pthread_yield, sched_yield);

// Like QQC_ENTER, but also at start-up, and it declares nothing.
#define QQC_ENTER_TIME(function, ...) \
  if (!TimeIsVirtual()) return QQC_REAL(function)(__VA_ARGS__)

QQC_HOOK int nanosleep(const timespec* duration, timespec* left) {
  QQC_ENTER_TIME(nanosleep, duration, left);
  return ThroughErrno(SleepFrom(QQC_CALLER, CLOCK_REALTIME, 0, *duration));
}

QQC_HOOK int clock_nanosleep(clockid_t clock, int flags, const timespec* time, timespec* left) {
  QQC_ENTER_TIME(clock_nanosleep, clock, flags, time, left);
  return SleepFrom(QQC_CALLER, clock, flags, *time);
}

QQC_HOOK int usleep(useconds_t microseconds) {
  QQC_ENTER_TIME(usleep, microseconds);
  return SleepUntil(QQC_CALLER,
                    DeadlineAfter(ToTimespec(microseconds * kNanosecondsPerMicrosecond)));
}

QQC_HOOK unsigned sleep(unsigned seconds) {
  QQC_ENTER_TIME(sleep, seconds);
  return static_cast<unsigned>(SleepUntil(QQC_CALLER, DeadlineAfter({seconds, 0})));
}

// No signal ever comes.
QQC_HOOK int pause() {
  if (thread_under_test == nullptr) return QQC_REAL(pause)();
  return SleepUntil(QQC_CALLER, kForever);
}

QQC_HOOK int poll(pollfd* files, nfds_t count, int milliseconds) {
  if (thread_under_test == nullptr || count > 0) return QQC_REAL(poll)(files, count, milliseconds);
  const timespec duration = ToTimespec(milliseconds * kNanosecondsPerMillisecond);
  return SleepOrWaitForever(QQC_CALLER, milliseconds < 0 ? nullptr : &duration);
}

QQC_HOOK int ppoll(pollfd* files, nfds_t count, const timespec* duration, const sigset_t* mask) {
  if (thread_under_test == nullptr || count > 0)
    return QQC_REAL(ppoll)(files, count, duration, mask);
  return SleepOrWaitForever(QQC_CALLER, duration);
}

QQC_HOOK int pselect(int count, fd_set* in, fd_set* out, fd_set* errors, const timespec* duration,
                     const sigset_t* mask) {
  if (thread_under_test == nullptr || count != 0)
    return QQC_REAL(pselect)(count, in, out, errors, duration, mask);
  return SleepOrWaitForever(QQC_CALLER, duration);
}

QQC_HOOK int select(int count, fd_set* in, fd_set* out, fd_set* errors, timeval* time) {
  if (thread_under_test == nullptr || count != 0)
    return QQC_REAL(select)(count, in, out, errors, time);
  if (time == nullptr) return SleepOrWaitForever(QQC_CALLER, nullptr);
  timespec duration =
      ToTimespec(std::min<Instant>(time->tv_usec, INT32_MAX) * kNanosecondsPerMicrosecond);
  duration.tv_sec = std::min(time->tv_sec, kForever / kNanosecondsPerSecond) + duration.tv_sec;
  if (SleepOrWaitForever(QQC_CALLER, &duration) != 0) return -1;
  *time = {};
  return 0;
}

QQC_HOOK int clock_gettime(clockid_t clock, timespec* time) noexcept {
  QQC_ENTER_TIME(clock_gettime, clock, time);
  if (!ClockExists(clock)) return FailWith(EINVAL);
  Output(time, ToTimespec(ReadFrom(QQC_CALLER, clock)));
  return 0;
}

QQC_HOOK int clock_getres(clockid_t clock, timespec* resolution) noexcept {
  QQC_ENTER_TIME(clock_getres, clock, resolution);
  if (!ClockExists(clock)) return FailWith(EINVAL);
  if (resolution != nullptr) *resolution = {0, IsCoarse(clock) ? kCoarseResolution : 1};
  return 0;
}

QQC_HOOK int pthread_getcpuclockid(pthread_t handle, clockid_t* clock) noexcept {
  QQC_ENTER(pthread_getcpuclockid, RealHandle(handle), clock);
  const VirtualThread* const thread = ThreadOf(handle);
  if (thread == nullptr || HasEnded(*thread)) return ESRCH;
  Output(clock,
         ~KernelIdOf(thread->id) << kCpuClockBits | kCpuClockOfThread | kCpuClockOfScheduler);
  return 0;
}

QQC_HOOK int timespec_get(timespec* time, int base) noexcept {
  QQC_ENTER_TIME(timespec_get, time, base);
  if (base != TIME_UTC) return 0;
  Output(time, ToTimespec(ReadFrom(QQC_CALLER, CLOCK_REALTIME)));
  return base;
}

// The kernel allows a null time, which the library's declaration rules out.
QQC_HOOK int TimeOfDay(timeval* time, struct timezone* zone) noexcept asm("gettimeofday");

int TimeOfDay(timeval* time, struct timezone* zone) noexcept {
  if (!TimeIsVirtual()) return QQC_REAL_NAMED(TimeOfDay, "gettimeofday")(time, zone);
  if (time != nullptr) Output(time, ToTimeval(ReadFrom(QQC_CALLER, CLOCK_REALTIME)));
  if (zone != nullptr) *zone = {};
  return 0;
}

QQC_HOOK int ftime(timeb* time) {
  timespec now = {};
  clock_gettime(CLOCK_REALTIME, &now);
  *time = {now.tv_sec, static_cast<uint16_t>(now.tv_nsec / kNanosecondsPerMillisecond), 0, 0};
  return 0;
}

QQC_HOOK time_t time(time_t* result) noexcept {
  QQC_ENTER_TIME(time, result);
  const time_t seconds = ReadFrom(QQC_CALLER, CLOCK_REALTIME) / kNanosecondsPerSecond;
  if (result != nullptr) Output(result, seconds);
  return seconds;
}

QQC_HOOK clock_t clock() noexcept {
  QQC_ENTER_TIME(clock);
  return ReadFrom(QQC_CALLER, CLOCK_PROCESS_CPUTIME_ID) / kNanosecondsPerMicrosecond;
}

QQC_HOOK clock_t times(tms* used) noexcept {
  QQC_ENTER_TIME(times, used);
  constexpr Instant kClockTick = kNanosecondsPerSecond / 100;
  const Instant now = ReadFrom(QQC_CALLER, CLOCK_MONOTONIC);
  if (used != nullptr) *used = {process_time->used / kClockTick, 0, 0, 0};
  return now / kClockTick;
}

QQC_HOOK int getrusage(int who, rusage* usage) noexcept {
  if (!TimeIsVirtual() || (who != RUSAGE_SELF && who != RUSAGE_THREAD))
    return QQC_REAL(getrusage)(who, usage);
  *usage = {};
  usage->ru_utime = ToTimeval(ReadFrom(
      QQC_CALLER, who == RUSAGE_SELF ? CLOCK_PROCESS_CPUTIME_ID : CLOCK_THREAD_CPUTIME_ID));
  return 0;
}

}  // namespace qqc::runtime::hooks
