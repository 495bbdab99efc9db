// Read-write locks. As in glibc, only PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP keeps new
// readers out while a writer waits.
#include "harness/runtime/hooks/locks.h"

namespace qqc::runtime::hooks {

template <>
struct Lifetime<pthread_rwlock_t> {
  static constexpr const char* kName = "read-write lock";
  static bool IsDestroyed(const pthread_rwlock_t& lock) {
    return lock.__data.__flags > PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP;
  }
  static void MarkDestroyed(pthread_rwlock_t& lock) { lock.__data.__flags = ~0U; }
};

namespace {

// Here it matters to readers when a writer begins to wait, so that is a step.
int AwaitAsPreferredWriter(const Caller& caller, pthread_rwlock_t* lock, Instant deadline) {
  const auto is_free = [&] { return StateOf(lock).count == 0; };
  caller.Step(EventKind::kLock, lock);
  CheckAlive(lock);
  if (is_free()) return 0;
  ++StateOf(lock).waiting_writers;
  scheduler.Touch(Footprint::Bit(AddressOf(lock)));
  caller.Record(-1, -1);
  const int error = AwaitLock(caller, EventKind::kLock, lock, deadline, is_free);
  --StateOf(lock).waiting_writers;
  scheduler.Touch(Footprint::Bit(AddressOf(lock)));
  if (error != 0) scheduler.Wake(WaitReason::kMutex, AddressOf(lock));
  return error;
}

int LockForUse(const Caller& caller, pthread_rwlock_t* lock, bool shared, Instant deadline) {
  if (deadline != kDoNotWait && StateOf(lock).owner == caller.thread().id) return EDEADLK;
  const auto available = [&] {
    const memory::SyncObject& state = StateOf(lock);
    return shared ? state.owner == kNoThread && state.waiting_writers == 0 : state.count == 0;
  };
  const bool is_preferred = !shared && deadline != kDoNotWait &&
                            lock->__data.__flags == PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP;
  const int error = is_preferred
                        ? AwaitAsPreferredWriter(caller, lock, deadline)
                        : AwaitLock(caller, shared ? EventKind::kLockShared : EventKind::kLock,
                                    lock, deadline, available);
  if (error == 0) TakeLock(caller, StateOf(lock), shared);
  return error;
}

int LockForUseBy(const Caller& caller, pthread_rwlock_t* lock, bool shared, clockid_t clock,
                 const timespec& time) {
  if (!CanWaitOn(clock) || !HasValidNanoseconds(time)) return EINVAL;
  return LockForUse(caller, lock, shared, DeadlineOn(clock, time));
}

}  // namespace

QQC_HOOK int pthread_rwlock_init(pthread_rwlock_t* lock,
                                 const pthread_rwlockattr_t* attributes) noexcept {
  BeginLife(lock);
  return QQC_REAL(pthread_rwlock_init)(lock, attributes);
}
QQC_ALIAS(__pthread_rwlock_init, pthread_rwlock_init);

QQC_HOOK int pthread_rwlock_destroy(pthread_rwlock_t* lock) noexcept {
  QQC_ENTER(pthread_rwlock_destroy, lock);
  CheckDestroyable(lock);
  if (StateOf(lock).count > 0) FailAsInUse("read-write lock", StateOf(lock).owner, "holds");
  return EndLife(caller, lock);
}
QQC_ALIAS(__pthread_rwlock_destroy, pthread_rwlock_destroy);

#define QQC_RWLOCK_HOOKS(mode, shared)                                                            \
  QQC_HOOK int pthread_rwlock_##mode(pthread_rwlock_t* lock) noexcept {                           \
    QQC_ENTER(pthread_rwlock_##mode, lock);                                                       \
    return LockForUse(caller, lock, shared, kForever);                                            \
  }                                                                                               \
  QQC_HOOK int pthread_rwlock_try##mode(pthread_rwlock_t* lock) noexcept {                        \
    QQC_ENTER(pthread_rwlock_try##mode, lock);                                                    \
    return LockForUse(caller, lock, shared, kDoNotWait);                                          \
  }                                                                                               \
  QQC_HOOK int pthread_rwlock_timed##mode(pthread_rwlock_t* lock, const timespec* end) noexcept { \
    QQC_ENTER(pthread_rwlock_timed##mode, lock, end);                                             \
    return LockForUseBy(caller, lock, shared, CLOCK_REALTIME, *end);                              \
  }                                                                                               \
  QQC_HOOK int pthread_rwlock_clock##mode(pthread_rwlock_t* lock, clockid_t clock,                \
                                          const timespec* end) noexcept {                         \
    QQC_ENTER(pthread_rwlock_clock##mode, lock, clock, end);                                      \
    return LockForUseBy(caller, lock, shared, clock, *end);                                       \
  }                                                                                               \
  QQC_ALIAS(__pthread_rwlock_##mode, pthread_rwlock_##mode);                                      \
  QQC_ALIAS(__pthread_rwlock_try##mode, pthread_rwlock_try##mode)

QQC_RWLOCK_HOOKS(rdlock, true);
QQC_RWLOCK_HOOKS(wrlock, false);

QQC_HOOK int pthread_rwlock_unlock(pthread_rwlock_t* lock) noexcept {
  QQC_ENTER(pthread_rwlock_unlock, lock);
  return ReleaseLock(caller, lock);
}
QQC_ALIAS(__pthread_rwlock_unlock, pthread_rwlock_unlock);

}  // namespace qqc::runtime::hooks
