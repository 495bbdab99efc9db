// POSIX semaphores. A named one belongs to the execution that makes it, and no other process sees
// it.
#include <fcntl.h>

#include <algorithm>
#include <climits>
#include <cstdarg>
#include <string>

#include "harness/runtime/hooks/locks.h"
#include "harness/runtime/hooks/thread_state.h"

namespace qqc::runtime::hooks {

// glibc uses only the first half.
template <>
struct Lifetime<sem_t> {
  static constexpr const char* kName = "semaphore";
  static constexpr size_t kSharingFlag = 8;  // Its offset. It is 0 or 128.
  static bool IsDestroyed(const sem_t& semaphore) {
    return (semaphore.__size[kSharingFlag] & 127) != 0;
  }
  static void MarkDestroyed(sem_t& semaphore) { semaphore.__size[kSharingFlag] = 127; }
};

namespace {

struct NamedSemaphore {
  std::string name;
  sem_t* semaphore = nullptr;
};
constinit PerExecution<std::vector<NamedSemaphore>> named_semaphores;

memory::SyncObject& SemaphoreState(sem_t* semaphore) {
  memory::SyncObject& state = StateOf(semaphore);
  if (!state.initialized) QQC_REAL(sem_getvalue)(semaphore, &state.count);
  state.initialized = true;
  return state;
}

int TakePermit(const Caller& caller, sem_t* semaphore) {
  CheckAlive(semaphore);
  memory::SyncObject& state = SemaphoreState(semaphore);
  const int before = state.count;
  if (before > 0) {
    --state.count;
    memory.races().Acquire(caller.thread().id, state.released);
  }
  caller.Record(before, state.count);
  return before > 0 ? 0 : FailWith(EAGAIN);
}

int WaitForPermit(const Caller& caller, sem_t* semaphore, Instant deadline) {
  const auto returns = [&] {
    return SemaphoreState(semaphore).count > 0 || Lifetime<sem_t>::IsDestroyed(*semaphore);
  };
  return caller.StepWhen(EventKind::kAcquire, semaphore, WaitReason::kSemaphore, deadline, returns)
             ? TakePermit(caller, semaphore)
             : FailWith(ETIMEDOUT);
}

int WaitForPermitUntil(const Caller& caller, sem_t* semaphore, clockid_t clock,
                       const timespec& time) {
  if (!CanWaitOn(clock) || !HasValidNanoseconds(time)) return FailWith(EINVAL);
  return WaitForPermit(caller, semaphore, DeadlineOn(clock, time));
}

// Returns an error number.
int OpenSemaphore(const Caller& caller, const char* name, int flags, unsigned count,
                  sem_t*& semaphore) {
  scheduler.Touch(Footprint::kHeap);
  if (const auto found = std::ranges::find(*named_semaphores, name, &NamedSemaphore::name);
      found != named_semaphores->end()) {
    semaphore = found->semaphore;
    return (flags & O_CREAT) != 0 && (flags & O_EXCL) != 0 ? EEXIST : 0;
  }
  if ((flags & O_CREAT) == 0) {
    sem_t* const outside = QQC_REAL(sem_open)(name, 0);
    if (outside == SEM_FAILED) return errno;
    RefuseCall("sem_open of a semaphore that was made outside the execution");
  }
  if (count > SEM_VALUE_MAX) return EINVAL;
  semaphore = static_cast<sem_t*>(
      memory.Allocate(caller.thread(), sizeof(sem_t), 2 * alignof(sem_t), caller.pc()));
  memory.heap().Find(AddressOf(semaphore))->is_root = true;
  named_semaphores->push_back({name, semaphore});
  return sem_init(semaphore, 0, count);
}

}  // namespace

QQC_HOOK int sem_init(sem_t* semaphore, int shared, unsigned count) noexcept {
  BeginLife(semaphore);
  return QQC_REAL(sem_init)(semaphore, shared, count);
}

QQC_HOOK int sem_destroy(sem_t* semaphore) noexcept {
  QQC_ENTER(sem_destroy, semaphore);
  CheckDestroyable(semaphore);
  FailIfWaitedOn(semaphore, "semaphore", WaitReason::kSemaphore);
  return EndLife(caller, semaphore);
}

QQC_HOOK int sem_post(sem_t* semaphore) noexcept {
  QQC_ENTER(sem_post, semaphore);
  caller.Step(EventKind::kRelease, semaphore);
  CheckAlive(semaphore);
  memory::SyncObject& state = SemaphoreState(semaphore);
  if (state.count == SEM_VALUE_MAX) {
    caller.Record(state.count, state.count);
    return FailWith(EOVERFLOW);
  }
  memory.races().Release(caller.thread().id, state.released);
  ++state.count;
  caller.Record(state.count - 1, state.count);
  scheduler.Wake(WaitReason::kSemaphore, AddressOf(semaphore));
  return 0;
}

QQC_HOOK int sem_wait(sem_t* semaphore) {
  QQC_ENTER(sem_wait, semaphore);
  return WaitForPermit(caller, semaphore, kForever);
}

QQC_HOOK int sem_timedwait(sem_t* semaphore, const timespec* time) {
  QQC_ENTER(sem_timedwait, semaphore, time);
  return WaitForPermitUntil(caller, semaphore, CLOCK_REALTIME, *time);
}

QQC_HOOK int sem_clockwait(sem_t* semaphore, clockid_t clock, const timespec* time) {
  QQC_ENTER(sem_clockwait, semaphore, clock, time);
  return WaitForPermitUntil(caller, semaphore, clock, *time);
}

QQC_HOOK int sem_trywait(sem_t* semaphore) noexcept {
  QQC_ENTER(sem_trywait, semaphore);
  caller.Step(EventKind::kAcquire, semaphore);
  return TakePermit(caller, semaphore);
}

QQC_HOOK int sem_getvalue(sem_t* semaphore, int* count) noexcept {
  QQC_ENTER(sem_getvalue, semaphore, count);
  caller.Step(EventKind::kLoad, semaphore);
  CheckAlive(semaphore);
  Output(count, SemaphoreState(semaphore).count);
  caller.Record(*count, *count);
  return 0;
}

QQC_HOOK sem_t* sem_open(const char* name, int flags, ...) noexcept {
  mode_t mode = 0;
  unsigned count = 0;
  if ((flags & O_CREAT) != 0) {
    va_list arguments;
    va_start(arguments, flags);
    mode = va_arg(arguments, mode_t);
    count = va_arg(arguments, unsigned);
    va_end(arguments);
  }
  QQC_ENTER(sem_open, name, flags, mode, count);
  sem_t* semaphore = nullptr;
  return ThroughErrno(OpenSemaphore(caller, name, flags, count, semaphore)) == 0 ? semaphore
                                                                                 : SEM_FAILED;
}

// One that was opened at start-up must stay open for the next execution.
QQC_HOOK int sem_close(sem_t* semaphore) noexcept {
  QQC_ENTER(sem_close, semaphore);
  return 0;
}

QQC_HOOK int sem_unlink(const char* name) noexcept {
  QQC_ENTER(sem_unlink, name);
  scheduler.Touch(Footprint::kHeap);
  const auto has_name = [&](const NamedSemaphore& named) { return named.name == name; };
  return std::erase_if(*named_semaphores, has_name) > 0 ? 0 : QQC_REAL(sem_unlink)(name);
}

}  // namespace qqc::runtime::hooks
