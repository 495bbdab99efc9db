// Mutexes of every type, and spin locks.
#include <algorithm>

#include "harness/runtime/hooks/locks.h"
#include "harness/runtime/hooks/thread_state.h"

namespace qqc::runtime::hooks {
namespace {

using Health = memory::SyncObject::Health;

// The bits of a mutex's kind, as glibc has them.
constexpr int kTypeBits = 3;
constexpr int kRobust = 16;
constexpr int kInheritsPriority = 32;
constexpr int kHasPriorityCeiling = 64;
constexpr int kBitsWithoutEffect = 128 | 256 | 512;  // Shared between processes, and elided or not.
constexpr int kKindBits =
    kTypeBits | kRobust | kInheritsPriority | kHasPriorityCeiling | kBitsWithoutEffect;

}  // namespace

template <>
struct Lifetime<pthread_mutex_t> {
  static constexpr const char* kName = "mutex";
  static bool IsDestroyed(const pthread_mutex_t& mutex) {
    return (mutex.__data.__kind & ~kKindBits) != 0;
  }
  static void MarkDestroyed(pthread_mutex_t& mutex) { mutex.__data.__kind = -1; }
};

template <>
struct Lifetime<pthread_spinlock_t> {
  static constexpr const char* kName = "spin lock";
  static constexpr int kMark = INT32_MIN;
  static bool IsDestroyed(const pthread_spinlock_t& lock) { return lock == kMark; }
  static void MarkDestroyed(pthread_spinlock_t& lock) { lock = kMark; }
};

namespace {

int KindOf(const pthread_mutex_t* mutex) { return mutex->__data.__kind & ~kBitsWithoutEffect; }
int TypeOf(const pthread_mutex_t* mutex) { return KindOf(mutex) & kTypeBits; }

template <class Lock>
[[gnu::always_inline]] inline int AwaitSoleUse(const Caller& caller, Lock* lock, Instant deadline) {
  return AwaitLock(caller, EventKind::kLock, lock, deadline,
                   [&] { return StateOf(lock).owner == kNoThread; });
}

template <class Lock>
[[gnu::always_inline]] inline int LockPlainly(const Caller& caller, Lock* lock, Instant deadline) {
  const int error = AwaitSoleUse(caller, lock, deadline);
  if (error == 0) TakeLock(caller, StateOf(lock), false);
  return error;
}

int LockRobustly(const Caller& caller, pthread_mutex_t* mutex, Instant deadline) {
  if (const int error = AwaitSoleUse(caller, mutex, deadline)) return error;
  const Health health = StateOf(mutex).health;
  if (health == Health::kNotRecoverable) {
    caller.Record(-1, -1);
    return ENOTRECOVERABLE;
  }
  TakeLock(caller, StateOf(mutex), false);
  StateOfThread(caller.thread().id).robust_mutexes.push_back(mutex);
  CleanUpAtEnd(caller.thread());
  return health == Health::kOwnerDied ? EOWNERDEAD : 0;
}

[[gnu::noinline]] int LockSpecialMutex(const Caller& caller, pthread_mutex_t* mutex,
                                       Instant deadline) {
  if (Lifetime<pthread_mutex_t>::IsDestroyed(*mutex)) return LockPlainly(caller, mutex, deadline);
  if ((KindOf(mutex) & kHasPriorityCeiling) != 0) RefuseCall("a mutex with PTHREAD_PRIO_PROTECT");
  if (memory::SyncObject& state = StateOf(mutex); state.owner == caller.thread().id) {
    memory.Check(AddressOf(mutex), 1, EventKind::kLock);
    if (TypeOf(mutex) == PTHREAD_MUTEX_RECURSIVE) {
      ++state.count;
      caller.thread().rounds.NoteCount(AddressOf(mutex), 1);
      return 0;
    }
    // Only the simplest error-checking mutex is merely busy to its owner.
    const bool is_busy = deadline == kDoNotWait && KindOf(mutex) == PTHREAD_MUTEX_ERRORCHECK;
    if (TypeOf(mutex) == PTHREAD_MUTEX_ERRORCHECK && !is_busy) return EDEADLK;
  }
  return (KindOf(mutex) & kRobust) != 0 ? LockRobustly(caller, mutex, deadline)
                                        : LockPlainly(caller, mutex, deadline);
}

[[gnu::noinline]] int UnlockSpecialMutex(const Caller& caller, pthread_mutex_t* mutex) {
  memory.Check(AddressOf(mutex), 1, EventKind::kUnlock);
  CheckAlive(mutex);
  memory::SyncObject& state = StateOf(mutex);
  if (state.owner != caller.thread().id && KindOf(mutex) != PTHREAD_MUTEX_ADAPTIVE_NP) return EPERM;
  if (state.count > 1) {
    --state.count;
    caller.thread().rounds.NoteCount(AddressOf(mutex), -1);
    return state.health == Health::kOwnerDied ? ENOTRECOVERABLE : 0;
  }
  if ((KindOf(mutex) & kRobust) != 0) {
    if (state.health == Health::kOwnerDied) state.health = Health::kNotRecoverable;
    std::erase(StateOfThread(caller.thread().id).robust_mutexes, mutex);
  }
  return ReleaseLock(caller, mutex);
}

}  // namespace

int LockMutex(const Caller& caller, pthread_mutex_t* mutex, Instant deadline) {
  return KindOf(mutex) == PTHREAD_MUTEX_NORMAL ? LockPlainly(caller, mutex, deadline)
                                               : LockSpecialMutex(caller, mutex, deadline);
}

int LockMutexBy(const Caller& caller, pthread_mutex_t* mutex, clockid_t clock,
                const timespec& time) {
  if (!CanWaitOn(clock)) return EINVAL;
  if (HasValidNanoseconds(time)) return LockMutex(caller, mutex, DeadlineOn(clock, time));
  // glibc looks at the time only if it has to wait.
  const int error = LockMutex(caller, mutex, 0);
  return error == ETIMEDOUT ? EINVAL : error;
}

int UnlockMutex(const Caller& caller, pthread_mutex_t* mutex) {
  return KindOf(mutex) == PTHREAD_MUTEX_NORMAL ? ReleaseLock(caller, mutex)
                                               : UnlockSpecialMutex(caller, mutex);
}

void AbandonRobustMutexes(const Caller& caller) {
  for (const pthread_mutex_t* const mutex :
       std::exchange(StateOfThread(caller.thread().id).robust_mutexes, {})) {
    caller.StepUnchecked(EventKind::kUnlock, mutex);
    memory::SyncObject& state = StateOf(mutex);
    if (state.owner != caller.thread().id) {  // It has been destroyed.
      caller.Record(-1, -1);
      continue;
    }
    state.count = 1;
    state.health = Health::kOwnerDied;
    GiveUpLock(caller, mutex);
  }
}

QQC_HOOK int pthread_mutex_init(pthread_mutex_t* mutex,
                                const pthread_mutexattr_t* attributes) noexcept {
  BeginLife(mutex);
  return QQC_REAL(pthread_mutex_init)(mutex, attributes);
}
QQC_ALIAS(__pthread_mutex_init, pthread_mutex_init);

QQC_HOOK int pthread_mutex_destroy(pthread_mutex_t* mutex) noexcept {
  QQC_ENTER(pthread_mutex_destroy, mutex);
  CheckDestroyable(mutex);
  const ThreadId owner = StateOf(mutex).owner;
  if (owner != kNoThread && owner != caller.thread().id) FailAsInUse("mutex", owner, "holds");
  if (owner != kNoThread && (KindOf(mutex) & kRobust) == 0) return EBUSY;
  return EndLife(caller, mutex);
}
QQC_ALIAS(__pthread_mutex_destroy, pthread_mutex_destroy);

QQC_HOOK int pthread_mutex_lock(pthread_mutex_t* mutex) noexcept {
  QQC_ENTER(pthread_mutex_lock, mutex);
  return LockMutex(caller, mutex, kForever);
}
QQC_ALIAS(__pthread_mutex_lock, pthread_mutex_lock);

QQC_HOOK int pthread_mutex_trylock(pthread_mutex_t* mutex) noexcept {
  QQC_ENTER(pthread_mutex_trylock, mutex);
  return LockMutex(caller, mutex, kDoNotWait);
}
QQC_ALIAS(__pthread_mutex_trylock, pthread_mutex_trylock);

QQC_HOOK int pthread_mutex_timedlock(pthread_mutex_t* mutex, const timespec* time) noexcept {
  QQC_ENTER(pthread_mutex_timedlock, mutex, time);
  return LockMutexBy(caller, mutex, CLOCK_REALTIME, *time);
}

QQC_HOOK int pthread_mutex_clocklock(pthread_mutex_t* mutex, clockid_t clock,
                                     const timespec* time) noexcept {
  QQC_ENTER(pthread_mutex_clocklock, mutex, clock, time);
  return LockMutexBy(caller, mutex, clock, *time);
}

QQC_HOOK int pthread_mutex_unlock(pthread_mutex_t* mutex) noexcept {
  QQC_ENTER(pthread_mutex_unlock, mutex);
  return UnlockMutex(caller, mutex);
}
QQC_ALIAS(__pthread_mutex_unlock, pthread_mutex_unlock);

QQC_HOOK int pthread_mutex_consistent(pthread_mutex_t* mutex) noexcept {
  QQC_ENTER(pthread_mutex_consistent, mutex);
  memory.Check(AddressOf(mutex), sizeof *mutex, EventKind::kWrite);
  CheckAlive(mutex);
  memory::SyncObject& state = StateOf(mutex);
  if (state.health != Health::kOwnerDied || state.owner == kNoThread) return EINVAL;
  state.health = Health::kConsistent;
  return 0;
}
QQC_ALIAS(pthread_mutex_consistent_np, pthread_mutex_consistent);

QQC_HOOK int pthread_spin_init(pthread_spinlock_t* lock, int shared) noexcept {
  BeginLife(lock);
  return QQC_REAL(pthread_spin_init)(lock, shared);
}

QQC_HOOK int pthread_spin_destroy(pthread_spinlock_t* lock) noexcept {
  QQC_ENTER(pthread_spin_destroy, lock);
  CheckDestroyable(lock);
  if (StateOf(lock).owner != kNoThread) FailAsInUse("spin lock", StateOf(lock).owner, "holds");
  return EndLife(caller, lock);
}

QQC_HOOK int pthread_spin_lock(pthread_spinlock_t* lock) noexcept {
  QQC_ENTER(pthread_spin_lock, lock);
  return LockPlainly(caller, lock, kForever);
}

QQC_HOOK int pthread_spin_trylock(pthread_spinlock_t* lock) noexcept {
  QQC_ENTER(pthread_spin_trylock, lock);
  return LockPlainly(caller, lock, kDoNotWait);
}

QQC_HOOK int pthread_spin_unlock(pthread_spinlock_t* lock) noexcept {
  QQC_ENTER(pthread_spin_unlock, lock);
  return ReleaseLock(caller, lock);
}

}  // namespace qqc::runtime::hooks
