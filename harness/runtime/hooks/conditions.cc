// Condition variables.
#include "harness/runtime/hooks/locks.h"

namespace qqc::runtime::hooks {
namespace {

// Flags that glibc keeps beside its count of waiters.
constexpr unsigned kConditionIsMonotonic = 2;
constexpr unsigned kConditionIsDestroyed = 4;

}  // namespace

template <>
struct Lifetime<pthread_cond_t> {
  static constexpr const char* kName = "condition variable";
  static bool IsDestroyed(const pthread_cond_t& condition) {
    return (condition.__data.__wrefs & kConditionIsDestroyed) != 0;
  }
  static void MarkDestroyed(pthread_cond_t& condition) {
    condition.__data.__wrefs |= kConditionIsDestroyed;
  }
};

// A waiter that has been woken does not touch the condition variable again, so it may be destroyed.
int WaitOnCondition(const Caller& caller, pthread_cond_t* condition, pthread_mutex_t* mutex,
                    Instant deadline) {
  VirtualThread& self = caller.thread();
  caller.Step(EventKind::kWait, condition);
  CheckAlive(condition);
  caller.Record(0, 1);
  const bool held_turn =
      std::exchange(self.holds_turn, true);  // Unlocking and waiting are one step.
  if (const int error = UnlockMutex(caller, mutex)) {
    self.holds_turn = held_turn;
    return error;
  }
  const bool woken =
      scheduler.Block(self, {WaitReason::kCondition, AddressOf(condition), deadline});
  if (const int error = LockMutex(caller, mutex, kForever)) return error;
  return woken ? 0 : ETIMEDOUT;
}

int WaitOnConditionUntil(const Caller& caller, pthread_cond_t* condition, pthread_mutex_t* mutex,
                         clockid_t clock, const timespec& time) {
  if (!CanWaitOn(clock) || !HasValidNanoseconds(time)) return EINVAL;
  return WaitOnCondition(caller, condition, mutex, DeadlineOn(clock, time));
}

int Notify(const Caller& caller, pthread_cond_t* condition, uint32_t count) {
  caller.Step(EventKind::kNotify, condition);
  CheckAlive(condition);
  const uint32_t woken = scheduler.Wake(WaitReason::kCondition, AddressOf(condition), count);
  scheduler.Touch(Footprint::Bit(AddressOf(condition)));
  caller.Record(0, woken);
  return 0;
}

QQC_HOOK int pthread_cond_init(pthread_cond_t* condition,
                               const pthread_condattr_t* attributes) noexcept {
  BeginLife(condition);
  return QQC_REAL(pthread_cond_init)(condition, attributes);
}

QQC_HOOK int pthread_cond_destroy(pthread_cond_t* condition) noexcept {
  QQC_ENTER(pthread_cond_destroy, condition);
  CheckDestroyable(condition);
  FailIfWaitedOn(condition, "condition variable", WaitReason::kCondition);
  return EndLife(caller, condition);
}

QQC_HOOK int pthread_cond_wait(pthread_cond_t* condition, pthread_mutex_t* mutex) {
  QQC_ENTER(pthread_cond_wait, condition, mutex);
  return WaitOnCondition(caller, condition, mutex, kForever);
}

QQC_HOOK int pthread_cond_timedwait(pthread_cond_t* condition, pthread_mutex_t* mutex,
                                    const timespec* time) {
  QQC_ENTER(pthread_cond_timedwait, condition, mutex, time);
  const bool is_monotonic = (condition->__data.__wrefs & kConditionIsMonotonic) != 0;
  return WaitOnConditionUntil(caller, condition, mutex,
                              is_monotonic ? CLOCK_MONOTONIC : CLOCK_REALTIME, *time);
}

QQC_HOOK int pthread_cond_clockwait(pthread_cond_t* condition, pthread_mutex_t* mutex,
                                    clockid_t clock, const timespec* time) {
  QQC_ENTER(pthread_cond_clockwait, condition, mutex, clock, time);
  return WaitOnConditionUntil(caller, condition, mutex, clock, *time);
}

QQC_HOOK int pthread_cond_signal(pthread_cond_t* condition) noexcept {
  QQC_ENTER(pthread_cond_signal, condition);
  return Notify(caller, condition, 1);
}

QQC_HOOK int pthread_cond_broadcast(pthread_cond_t* condition) noexcept {
  QQC_ENTER(pthread_cond_broadcast, condition);
  return Notify(caller, condition, kMaxThreads);
}

}  // namespace qqc::runtime::hooks
