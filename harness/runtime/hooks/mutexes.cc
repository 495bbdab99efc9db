// Mutexes, spin locks and read-write locks.
#include <pthread.h>

#include <cerrno>

#include "harness/runtime/hooks/hook.h"

namespace qqc::runtime::hooks {
namespace {

// As a deadline: fail rather than wait.
constexpr Instant kDoNotWait = -1;

int AcquireLock(const Caller& caller, const volatile void* lock, bool shared, Instant deadline) {
  const auto available = [&] {
    const memory::SyncObject& state = StateOf(lock);
    return state.owner == kNoThread && (shared || state.count == 0);
  };
  const EventKind kind = shared ? EventKind::kLockShared : EventKind::kLock;
  if (deadline != kDoNotWait) {
    if (!caller.StepWhen(kind, lock, WaitReason::kMutex, deadline, available)) return ETIMEDOUT;
  } else {
    caller.Step(kind, lock);
    if (!available()) {
      caller.Record(-1, -1);
      return EBUSY;
    }
  }
  memory::SyncObject& state = StateOf(lock);
  const ThreadId self = caller.thread().id;
  memory.races().Acquire(self, state.released);
  if (!shared) {
    memory.races().Acquire(self, state.released_shared);
    state.owner = self;
  }
  ++state.count;
  caller.Record(state.count - 1, state.count);
  return 0;
}

int ReleaseLock(const Caller& caller, const volatile void* lock) {
  caller.Step(EventKind::kUnlock, lock);
  memory::SyncObject& state = StateOf(lock);
  if (state.count == 0) {
    scheduler.Fail(
        {.kind = FailureKind::kCrash, .message = "it unlocks a mutex that is not locked"});
  }
  if (state.owner != kNoThread && state.owner != caller.thread().id) {
    scheduler.Fail(
        {.kind = FailureKind::kCrash, .message = "it unlocks a mutex that another thread holds"});
  }
  memory.races().Release(caller.thread().id,
                         state.owner == kNoThread ? state.released_shared : state.released);
  state.owner = kNoThread;
  --state.count;
  caller.Record(state.count + 1, state.count);
  scheduler.Wake(WaitReason::kMutex, AddressOf(lock));
  return 0;
}

int TypeOf(const pthread_mutex_t* mutex) { return mutex->__data.__kind & 3; }

}  // namespace

int LockMutex(const Caller& caller, pthread_mutex_t* mutex, Instant deadline) {
  if (memory::SyncObject& state = StateOf(mutex); state.owner == caller.thread().id) {
    if (TypeOf(mutex) == PTHREAD_MUTEX_RECURSIVE) {
      ++state.count;
      return 0;
    }
    if (TypeOf(mutex) == PTHREAD_MUTEX_ERRORCHECK && deadline != kDoNotWait) return EDEADLK;
  }
  return AcquireLock(caller, mutex, false, deadline);
}

int UnlockMutex(const Caller& caller, pthread_mutex_t* mutex) {
  memory::SyncObject& state = StateOf(mutex);
  const bool checks_owner =
      TypeOf(mutex) == PTHREAD_MUTEX_RECURSIVE || TypeOf(mutex) == PTHREAD_MUTEX_ERRORCHECK;
  if (checks_owner && state.owner != caller.thread().id) return EPERM;
  if (state.count <= 1) return ReleaseLock(caller, mutex);
  --state.count;
  return 0;
}

QQC_HOOK int pthread_mutex_lock(pthread_mutex_t* mutex) noexcept {
  QQC_ENTER(pthread_mutex_lock, mutex);
  return LockMutex(caller, mutex, kForever);
}

QQC_HOOK int pthread_mutex_trylock(pthread_mutex_t* mutex) noexcept {
  QQC_ENTER(pthread_mutex_trylock, mutex);
  return LockMutex(caller, mutex, kDoNotWait);
}

QQC_HOOK int pthread_mutex_timedlock(pthread_mutex_t* mutex, const timespec* deadline) noexcept {
  QQC_ENTER(pthread_mutex_timedlock, mutex, deadline);
  return LockMutex(caller, mutex, ToInstant(*deadline));
}

QQC_HOOK int pthread_mutex_clocklock(pthread_mutex_t* mutex, clockid_t clock,
                                     const timespec* deadline) noexcept {
  QQC_ENTER(pthread_mutex_clocklock, mutex, clock, deadline);
  return LockMutex(caller, mutex, ToInstant(*deadline));
}

QQC_HOOK int pthread_mutex_unlock(pthread_mutex_t* mutex) noexcept {
  QQC_ENTER(pthread_mutex_unlock, mutex);
  return UnlockMutex(caller, mutex);
}

QQC_HOOK int pthread_spin_lock(pthread_spinlock_t* lock) noexcept {
  QQC_ENTER(pthread_spin_lock, lock);
  return AcquireLock(caller, lock, false, kForever);
}

QQC_HOOK int pthread_spin_trylock(pthread_spinlock_t* lock) noexcept {
  QQC_ENTER(pthread_spin_trylock, lock);
  return AcquireLock(caller, lock, false, kDoNotWait);
}

QQC_HOOK int pthread_spin_unlock(pthread_spinlock_t* lock) noexcept {
  QQC_ENTER(pthread_spin_unlock, lock);
  return ReleaseLock(caller, lock);
}

#define QQC_RWLOCK_HOOKS(mode, shared)                                                            \
  QQC_HOOK int pthread_rwlock_##mode(pthread_rwlock_t* lock) noexcept {                           \
    QQC_ENTER(pthread_rwlock_##mode, lock);                                                       \
    return AcquireLock(caller, lock, shared, kForever);                                           \
  }                                                                                               \
  QQC_HOOK int pthread_rwlock_try##mode(pthread_rwlock_t* lock) noexcept {                        \
    QQC_ENTER(pthread_rwlock_try##mode, lock);                                                    \
    return AcquireLock(caller, lock, shared, kDoNotWait);                                         \
  }                                                                                               \
  QQC_HOOK int pthread_rwlock_timed##mode(pthread_rwlock_t* lock, const timespec* end) noexcept { \
    QQC_ENTER(pthread_rwlock_timed##mode, lock, end);                                             \
    return AcquireLock(caller, lock, shared, ToInstant(*end));                                    \
  }                                                                                               \
  QQC_HOOK int pthread_rwlock_clock##mode(pthread_rwlock_t* lock, clockid_t clock,                \
                                          const timespec* end) noexcept {                         \
    QQC_ENTER(pthread_rwlock_clock##mode, lock, clock, end);                                      \
    return AcquireLock(caller, lock, shared, ToInstant(*end));                                    \
  }

QQC_RWLOCK_HOOKS(rdlock, true)
QQC_RWLOCK_HOOKS(wrlock, false)

QQC_HOOK int pthread_rwlock_unlock(pthread_rwlock_t* lock) noexcept {
  QQC_ENTER(pthread_rwlock_unlock, lock);
  return ReleaseLock(caller, lock);
}

}  // namespace qqc::runtime::hooks
