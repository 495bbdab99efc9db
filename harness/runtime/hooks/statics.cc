// One-time initialization: function-local statics and pthread_once. Each execution does it afresh,
// as globals are put back, and destroys at its end what it constructed.
#include <pthread.h>

#include <mutex>
#include <tuple>

#include "harness/runtime/hooks/hook.h"
#include "harness/runtime/hooks/hooks.h"

namespace qqc::runtime::hooks {
namespace {

// Returns whether the caller is to initialize. `done` reads the flag's own memory.
template <class Predicate>
bool BeginOnce(const Caller& caller, const void* flag, Predicate done) {
  caller.StepWhen(EventKind::kOnce, flag, WaitReason::kOnce, kForever,
                  [&] { return StateOf(flag).owner == kNoThread; });
  memory::SyncObject& state = StateOf(flag);
  memory.races().Acquire(caller.thread().id, state.released_shared);
  const bool initializes = !done();
  if (initializes) state.owner = caller.thread().id;
  caller.Record(initializes ? 0 : 1, 1);
  return initializes;
}

template <class T>
void EndOnce(const Caller& caller, T* flag, T value) {
  UpdateAtomically(caller, EventKind::kStore, flag, MemoryOrder::kRelease,
                   [value](T) { return value; });
  memory::SyncObject& state = StateOf(flag);
  memory.races().Release(caller.thread().id, state.released_shared);
  state.owner = kNoThread;
  scheduler.Wake(WaitReason::kOnce, AddressOf(flag));
}

// A library's own statics last for the whole process, so they are made outside the execution.
bool IsScheduled(const void* flag) {
  return thread_under_test != nullptr && !BelongsToLibrary(AddressOf(flag));
}

}  // namespace

QQC_HOOK int AcquireGuard(uint8_t* guard) asm("__cxa_guard_acquire");
QQC_HOOK void ReleaseGuard(uint8_t* guard) asm("__cxa_guard_release");
QQC_HOOK void AbortGuard(uint8_t* guard) asm("__cxa_guard_abort");
QQC_HOOK int RunAtExit(void (*function)(void*), void* argument, void* library) asm("__cxa_atexit");

namespace {

// The thread that is outside its execution until a library's static has been constructed.
constinit thread_local VirtualThread* thread_in_library = nullptr;
constinit thread_local const void* library_guard = nullptr;

void LeaveLibraryGuard(const void* guard) {
  if (guard != library_guard) return;
  library_guard = nullptr;
  HarnessScope::Set(thread_in_library);
}

}  // namespace

int AcquireGuard(uint8_t* guard) {
  if (IsScheduled(guard)) {
    return BeginOnce(Caller(QQC_CALLER), guard, [&] { return *guard != 0; }) ? 1 : 0;
  }
  VirtualThread* const self = thread_under_test;
  HarnessScope::Set(nullptr);
  const int initializes = QQC_REAL_NAMED(AcquireGuard, "__cxa_guard_acquire")(guard);
  if (initializes != 0 && self != nullptr) {
    thread_in_library = self;
    library_guard = guard;
  } else {
    HarnessScope::Set(self);
  }
  return initializes;
}

void ReleaseGuard(uint8_t* guard) {
  if (IsScheduled(guard)) return EndOnce<uint8_t>(Caller(QQC_CALLER), guard, 1);
  QQC_REAL_NAMED(ReleaseGuard, "__cxa_guard_release")(guard);
  LeaveLibraryGuard(guard);
}

void AbortGuard(uint8_t* guard) {
  if (IsScheduled(guard)) return EndOnce<uint8_t>(Caller(QQC_CALLER), guard, 0);
  QQC_REAL_NAMED(AbortGuard, "__cxa_guard_abort")(guard);
  LeaveLibraryGuard(guard);
}

int RunAtExit(void (*function)(void*), void* argument, void* library) {
  if (thread_under_test == nullptr) {
    return QQC_REAL_NAMED(RunAtExit, "__cxa_atexit")(function, argument, library);
  }
  const HarnessScope scope;
  library_state.at_exit.push_back({function, argument});
  return 0;
}

QQC_HOOK int pthread_once(pthread_once_t* flag, void (*function)()) {
  if (!IsScheduled(flag)) {
    const HarnessScope scope;
    return QQC_REAL(pthread_once)(flag, function);
  }
  static constexpr pthread_once_t kDone = 2;  // As glibc has it.
  // A prebuilt std::call_once passes its function through these, which other threads may share.
  const std::pair passed(std::__once_callable, std::__once_call);
  if (!BeginOnce(Caller(QQC_CALLER), flag, [&] { return *flag == kDone; })) return 0;
  std::tie(std::__once_callable, std::__once_call) = passed;
  // If the function throws, the next caller tries again.
  struct Attempt {
    pthread_once_t* flag;
    Address pc;
    pthread_once_t outcome = PTHREAD_ONCE_INIT;
    ~Attempt() { EndOnce(Caller(pc), flag, outcome); }
  } attempt{flag, QQC_CALLER};
  function();
  attempt.outcome = kDone;
  return 0;
}
QQC_ALIAS(__pthread_once, pthread_once);

}  // namespace qqc::runtime::hooks
