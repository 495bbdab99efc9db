// What mutexes, condition variables and their like have in common.
//
// Destroying one is no step. It leaves a mark in the object, as glibc does in a mutex, and every
// use looks for that mark after its step. A use that nothing orders before the destruction comes
// after it in some schedule.
#ifndef QQC_HARNESS_RUNTIME_HOOKS_LOCKS_H_
#define QQC_HARNESS_RUNTIME_HOOKS_LOCKS_H_

#include <pthread.h>
#include <semaphore.h>

#include "harness/runtime/hooks/clocks.h"

namespace qqc::runtime::hooks {

// For each type: its `kName`, and `IsDestroyed(object)` and `MarkDestroyed(object)`.
template <class Object>
struct Lifetime;

[[noreturn]] void FailAsDestroyed(const volatile void* object, const char* name);
// `how` is as in "a mutex that thread 1 holds".
[[noreturn]] void FailAsInUse(const char* name, ThreadId user, const char* how);
void FailIfWaitedOn(const volatile void* object, const char* name, WaitReason reason);
// Returns whether the object may be marked.
bool NoteDestruction(const Caller& caller, const volatile void* object);

template <class Object>
void CheckAlive(Object* object) {
  if (Lifetime<Object>::IsDestroyed(*object)) [[unlikely]]
    FailAsDestroyed(object, Lifetime<Object>::kName);
}

// It comes before the real function, which fills in the object.
template <class Object>
void BeginLife(Object* object) {
  if (thread_under_test == nullptr) return;
  const HarnessScope scope;
  memory.WriteInHook(*scheduler.running(), {AddressOf(object), sizeof *object});
  scheduler.Touch(Footprint::Bit(AddressOf(object)));
  StateOf(object) = {};
}

// The first part of destroying an object, after which the caller may look at who uses it.
template <class Object>
void CheckDestroyable(Object* object) {
  memory.Check(AddressOf(object), sizeof *object, EventKind::kWrite);
  scheduler.Touch(Footprint::Bit(AddressOf(object)));
  CheckAlive(object);
}

template <class Object>
int EndLife(const Caller& caller, Object* object) {
  if (NoteDestruction(caller, object)) Lifetime<Object>::MarkDestroyed(*object);
  return 0;
}

// Begins a step at a moment when the lock is `available`, or else returns an error number.
template <class Lock, class Predicate>
[[gnu::always_inline]] inline int AwaitLock(const Caller& caller, EventKind kind, Lock* lock,
                                            Instant deadline, Predicate available) {
  if (deadline != kDoNotWait) {
    if (!caller.StepWhen(kind, lock, WaitReason::kMutex, deadline, available)) return ETIMEDOUT;
  } else {
    caller.Step(kind, lock);
    if (!available()) {
      caller.Record(-1, -1);
      return EBUSY;
    }
  }
  CheckAlive(lock);
  return 0;
}

// These end a step on a lock.
inline void TakeLock(const Caller& caller, memory::SyncObject& state, bool shared) {
  const ThreadId self = caller.thread().id;
  memory.races().Acquire(self, state.released);
  if (!shared) {
    memory.races().Acquire(self, state.released_shared);
    state.owner = self;
  }
  ++state.count;
  const auto count = static_cast<uint64_t>(state.count);
  const Site site = scheduler.Record(caller.thread(), {count - 1, count, true});
  // It races with whatever makes or overwrites the lock. Prebuilt code may order that unseen.
  if (!loaded_code.instrumented.Has(caller.pc())) return;
  memory.races().OnAtomicAccess(
      self, {caller.thread().pending.address, sizeof(int), /*reads=*/false}, site);
}
void GiveUpLock(const Caller& caller, const volatile void* lock);

template <class Lock>
int ReleaseLock(const Caller& caller, Lock* lock) {
  caller.Step(EventKind::kUnlock, lock);
  CheckAlive(lock);
  GiveUpLock(caller, lock);
  return 0;
}

// In mutexes.cc and conditions.cc. They return error numbers.
int LockMutex(const Caller& caller, pthread_mutex_t* mutex, Instant deadline);
int LockMutexBy(const Caller& caller, pthread_mutex_t* mutex, clockid_t clock,
                const timespec& time);
int UnlockMutex(const Caller& caller, pthread_mutex_t* mutex);
int WaitOnCondition(const Caller& caller, pthread_cond_t* condition, pthread_mutex_t* mutex,
                    Instant deadline);
int WaitOnConditionUntil(const Caller& caller, pthread_cond_t* condition, pthread_mutex_t* mutex,
                         clockid_t clock, const timespec& time);
int Notify(const Caller& caller, pthread_cond_t* condition, uint32_t count);

}  // namespace qqc::runtime::hooks

#endif  // QQC_HARNESS_RUNTIME_HOOKS_LOCKS_H_
