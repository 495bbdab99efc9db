// What the scheduler cannot run: other threads than its own, other processes, signals and timers.
// A call of one of these ends the job with the function's name, since going on could give a wrong
// verdict.
#include <sys/time.h>
#include <unistd.h>

#include <csignal>
#include <string>

#include "harness/runtime/hooks/hooks.h"
#include "harness/runtime/hooks/thread_state.h"

namespace qqc::runtime::hooks {
namespace {

constinit bool started_thread_at_start_up = false;

void RefuseUnderTest(std::string_view function) {
  if (thread_under_test != nullptr) RefuseCall(function);
}

// An alarm that nothing handles only guards against a hang, which qqc finds by itself.
void RefuseIfAlarmIsHandled(std::string_view function) {
  struct sigaction action = {};
  sigaction(SIGALRM, nullptr, &action);
  const auto handler = reinterpret_cast<Address>(action.sa_handler);
  if (action.sa_handler != SIG_DFL && action.sa_handler != SIG_IGN &&
      !loaded_code.runtime.Has(handler))
    RefuseCall(function);
}

}  // namespace

void RefuseCall(std::string_view what) {
  HarnessScope::Set(nullptr);
  scheduler.Refuse(std::string(what) + " is not supported");
}

void BeforeRealThread(std::string_view function) {
  if (!finished_start_up) started_thread_at_start_up = true;
  if (scheduler.running() == nullptr) return;
  const bool is_seen = thread_under_test != nullptr;
  HarnessScope::Set(nullptr);
  scheduler.Refuse(
      std::string(function) +
      (is_seen
           ? " is not supported: it starts a thread that cannot be scheduled"
           : " is not supported in an invariant, or while a shared library initializes a static"));
}

bool StartedThreadAtStartUp() { return started_thread_at_start_up; }

// The tail call passes on any arguments, and lets vfork return twice.
#define QQC_GUARDED(guard, name)                                                           \
  QQC_HOOK long Guarded_##name(long a, long b, long c, long d, long e, long f) asm(#name); \
  long Guarded_##name(long a, long b, long c, long d, long e, long f) {                    \
    guard(#name);                                                                          \
    [[clang::musttail]] return QQC_REAL_NAMED(Guarded_##name, #name)(a, b, c, d, e, f);    \
  }
#define QQC_STARTS_THREAD(name) QQC_GUARDED(BeforeRealThread, name)
#define QQC_REFUSED(name) QQC_GUARDED(RefuseUnderTest, name)

QQC_STARTS_THREAD(clone)
QQC_STARTS_THREAD(__clone)
QQC_STARTS_THREAD(aio_read)
QQC_STARTS_THREAD(aio_read64)
QQC_STARTS_THREAD(aio_write)
QQC_STARTS_THREAD(aio_write64)
QQC_STARTS_THREAD(aio_fsync)
QQC_STARTS_THREAD(aio_fsync64)
QQC_STARTS_THREAD(lio_listio)
QQC_STARTS_THREAD(lio_listio64)
QQC_STARTS_THREAD(mq_notify)
QQC_STARTS_THREAD(getaddrinfo_a)

QQC_REFUSED(fork)
QQC_REFUSED(__fork)
QQC_REFUSED(_Fork)
QQC_REFUSED(vfork)
QQC_REFUSED(forkpty)
QQC_REFUSED(daemon)
QQC_REFUSED(pthread_cancel)
QQC_REFUSED(pthread_sigqueue)
QQC_REFUSED(tgkill)
QQC_REFUSED(sigwait)
QQC_REFUSED(sigwaitinfo)
QQC_REFUSED(sigtimedwait)
QQC_REFUSED(sigsuspend)
QQC_REFUSED(signalfd)
QQC_REFUSED(timerfd_create)
QQC_REFUSED(timer_settime)
QQC_REFUSED(semop)
QQC_REFUSED(semtimedop)
QQC_REFUSED(clock_settime)
QQC_REFUSED(clock_adjtime)
QQC_REFUSED(settimeofday)
QQC_REFUSED(adjtime)
QQC_REFUSED(pkey_mprotect)
QQC_REFUSED(remap_file_pages)
QQC_REFUSED(_pthread_cleanup_push)
QQC_REFUSED(_pthread_cleanup_push_defer)

QQC_HOOK int timer_create(clockid_t clock, sigevent* event, timer_t* timer) noexcept {
  if (event != nullptr && event->sigev_notify == SIGEV_THREAD) BeforeRealThread("timer_create");
  RefuseUnderTest("timer_create");
  return QQC_REAL(timer_create)(clock, event, timer);
}

QQC_HOOK unsigned alarm(unsigned seconds) noexcept {
  QQC_ENTER(alarm, seconds);
  if (seconds > 0) RefuseIfAlarmIsHandled("alarm with a handler");
  return 0;
}

QQC_HOOK useconds_t ualarm(useconds_t microseconds, useconds_t period) noexcept {
  QQC_ENTER(ualarm, microseconds, period);
  if (microseconds > 0) RefuseIfAlarmIsHandled("ualarm with a handler");
  return 0;
}

QQC_HOOK int setitimer(int which, const itimerval* times, itimerval* old) noexcept {
  QQC_ENTER(setitimer, which, times, old);
  if (which != ITIMER_REAL) RefuseCall("setitimer on a CPU clock");
  if (times != nullptr && timerisset(&times->it_value))
    RefuseIfAlarmIsHandled("setitimer with a handler");
  if (old != nullptr) Output(old, {});
  return 0;
}

}  // namespace qqc::runtime::hooks
