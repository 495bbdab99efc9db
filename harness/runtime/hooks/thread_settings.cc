// What a program may set of a thread and read back: its name, priority, signal mask and whether it
// may be cancelled. None of it reaches the real thread, or bears on the schedule.
#include <sys/resource.h>

#include <csignal>
#include <cstring>

#include "harness/runtime/hooks/thread_state.h"

namespace qqc::runtime::hooks {
namespace {

// The last execution in which any thread had its settings changed.
constinit uint64_t run_with_settings = 0;

bool IsValidPriority(int policy, int priority) {
  const int plain = policy & ~SCHED_RESET_ON_FORK;
  if (plain == SCHED_FIFO || plain == SCHED_RR) return priority >= 1 && priority <= 99;
  return (plain == SCHED_OTHER || plain == SCHED_BATCH || plain == SCHED_IDLE) && priority == 0;
}

// Without a policy, the thread keeps its own.
int SetPriority(std::optional<ThreadId> id, std::optional<int> policy, int priority) {
  if (!id) return ESRCH;
  ThreadSettings& settings = ChangeSettings(*id);
  if (!IsValidPriority(policy.value_or(settings.policy), priority)) return EINVAL;
  settings.policy = policy.value_or(settings.policy);
  settings.priority = priority;
  return 0;
}

std::optional<ThreadId> IdOf(pthread_t handle) {
  const VirtualThread* const thread = ThreadOf(handle);
  return thread == nullptr ? std::nullopt : std::optional(thread->id);
}

// The kernel's part of the set.
uint64_t SignalsIn(const sigset_t& set) { return set.__val[0]; }
constexpr uint64_t BitOfSignal(int signal) { return uint64_t{1} << (signal - 1); }

int ChangeSignalMask(const Caller& caller, int how, const sigset_t* set, sigset_t* old) {
  uint64_t& blocked = ChangeSettings(caller.thread().id).blocked_signals;
  const uint64_t before = blocked;
  if (set != nullptr) {
    if (how != SIG_BLOCK && how != SIG_UNBLOCK && how != SIG_SETMASK) return EINVAL;
    const uint64_t signals = SignalsIn(*set) & ~BitOfSignal(SIGKILL) & ~BitOfSignal(SIGSTOP);
    blocked = how == SIG_BLOCK     ? before | signals
              : how == SIG_UNBLOCK ? before & ~signals
                                   : signals;
  }
  if (old != nullptr) Output(old, {{before}});
  return 0;
}

// Both settings are 0 or 1.
int ExchangeCancelSetting(int& setting, int value, int* old) {
  if (value != 0 && value != 1) return EINVAL;
  const int before = std::exchange(setting, value);
  if (old != nullptr) Output(old, before);
  return 0;
}

}  // namespace

bool HasChangedSettings() { return run_with_settings == scheduler.run_number(); }

ThreadSettings& ChangeSettings(ThreadId id) {
  if (scheduler.running() == nullptr) return start_up_settings;
  run_with_settings = scheduler.run_number();
  scheduler.Touch(Footprint::Bit(HandleOf(id)));
  return StateOfThread(id).settings;
}

int ReadSettings(const pthread_attr_t& attributes, ThreadSettings& settings) {
  // Attributes without an affinity give a set that is full.
  cpu_set_t set;
  if (pthread_attr_getaffinity_np(&attributes, sizeof set, &set) != 0 ||
      CPU_COUNT(&set) < CPU_SETSIZE)
    settings.processors = ProcessorsIn(&set, sizeof set);
  if (sigset_t mask; pthread_attr_getsigmask_np(&attributes, &mask) == 0)
    settings.blocked_signals = SignalsIn(mask);
  int inherits = PTHREAD_INHERIT_SCHED;
  pthread_attr_getinheritsched(&attributes, &inherits);
  if (inherits == PTHREAD_EXPLICIT_SCHED) {
    sched_param priority = {};
    pthread_attr_getschedpolicy(&attributes, &settings.policy);
    pthread_attr_getschedparam(&attributes, &priority);
    settings.priority = priority.sched_priority;
  }
  return settings.processors != 0 && IsValidPriority(settings.policy, settings.priority) ? 0
                                                                                         : EINVAL;
}

QQC_HOOK int pthread_setschedparam(pthread_t handle, int policy,
                                   const sched_param* priority) noexcept {
  QQC_ENTER(pthread_setschedparam, RealHandle(handle), policy, priority);
  return SetPriority(IdOf(handle), policy, priority->sched_priority);
}

QQC_HOOK int pthread_setschedprio(pthread_t handle, int priority) noexcept {
  QQC_ENTER(pthread_setschedprio, RealHandle(handle), priority);
  return SetPriority(IdOf(handle), std::nullopt, priority);
}

QQC_HOOK int pthread_getschedparam(pthread_t handle, int* policy, sched_param* priority) noexcept {
  QQC_ENTER(pthread_getschedparam, RealHandle(handle), policy, priority);
  const std::optional<ThreadId> id = IdOf(handle);
  if (!id) return ESRCH;
  Output(policy, ChangeSettings(*id).policy);
  Output(priority, {ChangeSettings(*id).priority});
  return 0;
}

QQC_HOOK int sched_setscheduler(pid_t thread, int policy, const sched_param* priority) noexcept {
  QQC_ENTER(sched_setscheduler, thread, policy, priority);
  if (priority == nullptr) return FailWith(EINVAL);
  return ThroughErrno(SetPriority(ThreadOfKernelId(thread), policy, priority->sched_priority));
}

QQC_HOOK int sched_setparam(pid_t thread, const sched_param* priority) noexcept {
  QQC_ENTER(sched_setparam, thread, priority);
  if (priority == nullptr) return FailWith(EINVAL);
  return ThroughErrno(
      SetPriority(ThreadOfKernelId(thread), std::nullopt, priority->sched_priority));
}

QQC_HOOK int sched_getscheduler(pid_t thread) noexcept {
  QQC_ENTER(sched_getscheduler, thread);
  const std::optional<ThreadId> id = ThreadOfKernelId(thread);
  return id ? ChangeSettings(*id).policy : FailWith(ESRCH);
}

QQC_HOOK int sched_getparam(pid_t thread, sched_param* priority) noexcept {
  QQC_ENTER(sched_getparam, thread, priority);
  const std::optional<ThreadId> id = ThreadOfKernelId(thread);
  if (!id || priority == nullptr) return FailWith(id ? EINVAL : ESRCH);
  Output(priority, {ChangeSettings(*id).priority});
  return 0;
}

QQC_HOOK int sched_rr_get_interval(pid_t thread, timespec* interval) noexcept {
  QQC_ENTER(sched_rr_get_interval, thread, interval);
  constexpr timespec kLinuxTimeSlice = {0, 100'000'000};
  const std::optional<ThreadId> id = ThreadOfKernelId(thread);
  if (!id) return FailWith(ESRCH);
  Output(interval, ChangeSettings(*id).policy == SCHED_FIFO ? timespec{} : kLinuxTimeSlice);
  return 0;
}

// The real ones would take a virtual thread's id for that of another process.
QQC_HOOK int setpriority(int which, id_t who, int niceness) noexcept {
  QQC_ENTER(setpriority, which, who, niceness);
  const std::optional<ThreadId> id = ThreadOfKernelId(static_cast<pid_t>(who));
  if (which != PRIO_PROCESS || !id) RefuseCall("setpriority of another process");
  ChangeSettings(*id).niceness = std::clamp(niceness, PRIO_MIN, PRIO_MAX - 1);
  return 0;
}

QQC_HOOK int getpriority(int which, id_t who) noexcept {
  QQC_ENTER(getpriority, which, who);
  const std::optional<ThreadId> id = ThreadOfKernelId(static_cast<pid_t>(who));
  return which == PRIO_PROCESS && id ? ChangeSettings(*id).niceness
                                     : QQC_REAL(getpriority)(which, who);
}

QQC_HOOK int pthread_setname_np(pthread_t handle, const char* name) noexcept {
  QQC_ENTER(pthread_setname_np, RealHandle(handle), name);
  const std::optional<ThreadId> id = IdOf(handle);
  if (!id) return ESRCH;
  auto& kept = ChangeSettings(*id).name;
  const size_t size = std::strlen(name) + 1;
  if (size > kept.size()) return ERANGE;
  std::memcpy(kept.data(), name, size);
  return 0;
}

QQC_HOOK int pthread_getname_np(pthread_t handle, char* name, size_t size) noexcept {
  QQC_ENTER(pthread_getname_np, RealHandle(handle), name, size);
  const std::optional<ThreadId> id = IdOf(handle);
  if (!id) return ESRCH;
  const auto& kept = ChangeSettings(*id).name;
  if (size < kept.size()) return ERANGE;
  memory.Check(AddressOf(name), kept.size(), EventKind::kWrite);
  std::memcpy(name, kept.data(), kept.size());
  return 0;
}

QQC_HOOK int pthread_sigmask(int how, const sigset_t* set, sigset_t* old) noexcept {
  QQC_ENTER(pthread_sigmask, how, set, old);
  return ChangeSignalMask(caller, how, set, old);
}

QQC_HOOK int sigprocmask(int how, const sigset_t* set, sigset_t* old) noexcept {
  QQC_ENTER(sigprocmask, how, set, old);
  return ThroughErrno(ChangeSignalMask(caller, how, set, old));
}

// A thread's signal to itself is handled at once, and so needs no scheduling.
QQC_HOOK int raise(int signal) noexcept {
  if (signal == SIGKILL) return kill(getpid(), signal);
  if (thread_under_test != nullptr && signal > 0 && signal < NSIG) {
    const Caller caller(QQC_CALLER);
    if ((StateOfThread(caller.thread().id).settings.blocked_signals & BitOfSignal(signal)) != 0)
      RefuseCall("raise of a signal that is blocked");
  }
  return QQC_REAL(raise)(signal);
}

QQC_HOOK int pthread_kill(pthread_t handle, int signal) noexcept {
  if (thread_under_test == nullptr) return QQC_REAL(pthread_kill)(RealHandle(handle), signal);
  if (signal < 0 || signal >= NSIG) return EINVAL;
  if (ThreadOf(handle) == nullptr) return ESRCH;
  if (signal == 0) return 0;
  if (ThreadOf(handle) != thread_under_test) RefuseCall("pthread_kill of another thread");
  return raise(signal) == 0 ? 0 : errno;
}

QQC_HOOK int pthread_setcancelstate(int state, int* old) {
  QQC_ENTER(pthread_setcancelstate, state, old);
  return ExchangeCancelSetting(StateOfThread(caller.thread().id).cancel_state, state, old);
}

QQC_HOOK int pthread_setcanceltype(int type, int* old) {
  QQC_ENTER(pthread_setcanceltype, type, old);
  return ExchangeCancelSetting(StateOfThread(caller.thread().id).cancel_type, type, old);
}

}  // namespace qqc::runtime::hooks
