// Condition variables, semaphores, barriers and futexes. atomic::wait, std::latch, std::barrier and
// std::counting_semaphore are made of atomics and futexes.
#include <linux/futex.h>
#include <pthread.h>
#include <semaphore.h>
#include <sys/random.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdarg>

#include "harness/runtime/hooks/hook.h"

namespace qqc::runtime::hooks {
namespace {

int WaitOnCondition(const Caller& caller, pthread_cond_t* condition, pthread_mutex_t* mutex,
                    Instant deadline) {
  caller.Step(EventKind::kWait, condition);
  caller.Record(0, 1);
  caller.thread().holds_turn = true;  // Unlocking and waiting are one step.
  UnlockMutex(caller, mutex);
  const bool woken =
      scheduler.Block(caller.thread(), {WaitReason::kCondition, AddressOf(condition), deadline});
  LockMutex(caller, mutex, kForever);
  return woken ? 0 : ETIMEDOUT;
}

// Ends a kNotify step.
uint32_t WakeWaiters(const Caller& caller, const void* object, WaitReason reason, uint32_t count) {
  const uint32_t woken = scheduler.Wake(reason, AddressOf(object), count);
  scheduler.Touch(Footprint::Bit(AddressOf(object)));
  caller.Record(0, woken);
  return woken;
}

int Notify(const Caller& caller, const pthread_cond_t* condition, uint32_t count) {
  caller.Step(EventKind::kNotify, condition);
  WakeWaiters(caller, condition, WaitReason::kCondition, count);
  return 0;
}

int FailWith(int error) {
  errno = error;
  return -1;
}

memory::SyncObject& SemaphoreState(sem_t* semaphore) {
  memory::SyncObject& state = StateOf(semaphore);
  if (!state.initialized) QQC_REAL(sem_getvalue)(semaphore, &state.count);
  state.initialized = true;
  return state;
}

int TakePermit(const Caller& caller, sem_t* semaphore) {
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
  const auto available = [&] { return SemaphoreState(semaphore).count > 0; };
  return caller.StepWhen(EventKind::kAcquire, semaphore, WaitReason::kSemaphore, deadline,
                         available)
             ? TakePermit(caller, semaphore)
             : FailWith(ETIMEDOUT);
}

long Futex(const Caller& caller, const uint32_t* word, int operation, uint32_t value,
           const timespec* time) {
  const int command = operation & FUTEX_CMD_MASK;
  if (command == FUTEX_WAKE || command == FUTEX_WAKE_BITSET) {
    caller.StepUnchecked(EventKind::kNotify, word);
    return WakeWaiters(caller, word, WaitReason::kFutex, value);
  }
  if (command != FUTEX_WAIT && command != FUTEX_WAIT_BITSET) {
    scheduler.Refuse("futex operation " + std::to_string(command) + " is not supported");
  }
  caller.Step(EventKind::kWait, word);
  const bool sleeps = *word == value;
  caller.Record(*word, int64_t{*word} + (sleeps ? 1 : 0));
  if (!sleeps) return FailWith(EAGAIN);
  const Instant deadline =
      time == nullptr ? kForever : ToInstant(*time, command == FUTEX_WAIT ? scheduler.now() : 0);
  return scheduler.Block(caller.thread(), {WaitReason::kFutex, AddressOf(word), deadline})
             ? 0
             : FailWith(ETIMEDOUT);
}

}  // namespace

QQC_HOOK int pthread_cond_wait(pthread_cond_t* condition, pthread_mutex_t* mutex) {
  QQC_ENTER(pthread_cond_wait, condition, mutex);
  return WaitOnCondition(caller, condition, mutex, kForever);
}

QQC_HOOK int pthread_cond_timedwait(pthread_cond_t* condition, pthread_mutex_t* mutex,
                                    const timespec* deadline) {
  QQC_ENTER(pthread_cond_timedwait, condition, mutex, deadline);
  return WaitOnCondition(caller, condition, mutex, ToInstant(*deadline));
}

QQC_HOOK int pthread_cond_clockwait(pthread_cond_t* condition, pthread_mutex_t* mutex,
                                    clockid_t clock, const timespec* deadline) {
  QQC_ENTER(pthread_cond_clockwait, condition, mutex, clock, deadline);
  return WaitOnCondition(caller, condition, mutex, ToInstant(*deadline));
}

QQC_HOOK int pthread_cond_signal(pthread_cond_t* condition) noexcept {
  QQC_ENTER(pthread_cond_signal, condition);
  return Notify(caller, condition, 1);
}

QQC_HOOK int pthread_cond_broadcast(pthread_cond_t* condition) noexcept {
  QQC_ENTER(pthread_cond_broadcast, condition);
  return Notify(caller, condition, kMaxThreads);
}

QQC_HOOK int sem_init(sem_t* semaphore, int shared, unsigned count) noexcept {
  if (thread_under_test != nullptr) {
    const Caller caller(QQC_CALLER);
    memory.Check(AddressOf(semaphore), sizeof *semaphore, EventKind::kWrite);
    StateOf(semaphore).initialized = false;
  }
  return QQC_REAL(sem_init)(semaphore, shared, count);
}

QQC_HOOK int sem_post(sem_t* semaphore) noexcept {
  QQC_ENTER(sem_post, semaphore);
  caller.Step(EventKind::kRelease, semaphore);
  memory::SyncObject& state = SemaphoreState(semaphore);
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

QQC_HOOK int sem_timedwait(sem_t* semaphore, const timespec* deadline) {
  QQC_ENTER(sem_timedwait, semaphore, deadline);
  return WaitForPermit(caller, semaphore, ToInstant(*deadline));
}

QQC_HOOK int sem_clockwait(sem_t* semaphore, clockid_t clock, const timespec* deadline) {
  QQC_ENTER(sem_clockwait, semaphore, clock, deadline);
  return WaitForPermit(caller, semaphore, ToInstant(*deadline));
}

QQC_HOOK int sem_trywait(sem_t* semaphore) noexcept {
  QQC_ENTER(sem_trywait, semaphore);
  caller.Step(EventKind::kAcquire, semaphore);
  return TakePermit(caller, semaphore);
}

QQC_HOOK int sem_getvalue(sem_t* semaphore, int* count) noexcept {
  QQC_ENTER(sem_getvalue, semaphore, count);
  caller.Step(EventKind::kLoad, semaphore);
  *count = SemaphoreState(semaphore).count;
  caller.Record(*count, *count);
  return 0;
}

QQC_HOOK int pthread_barrier_wait(pthread_barrier_t* barrier) noexcept {
  QQC_ENTER(pthread_barrier_wait, barrier);
  // No function gives the number of threads. It is the third word of glibc's barrier.
  const int32_t expected = reinterpret_cast<const int32_t*>(barrier)[2];
  const ThreadId self = caller.thread().id;
  caller.Step(EventKind::kArrive, barrier);
  memory::SyncObject& state = StateOf(barrier);
  memory.races().Release(self, state.released_shared);
  const bool is_last = ++state.count == expected;
  caller.Record(state.count - 1, state.count);
  if (is_last) {
    state.count = 0;
    state.released = std::exchange(state.released_shared, memory::VectorClocks::kZero);
    scheduler.Wake(WaitReason::kBarrier, AddressOf(barrier));
  } else {
    scheduler.Block(caller.thread(), {WaitReason::kBarrier, AddressOf(barrier)});
  }
  memory.races().Acquire(self, StateOf(barrier).released);
  return is_last ? PTHREAD_BARRIER_SERIAL_THREAD : 0;
}

QQC_HOOK long syscall(long number, ...) noexcept {
  std::array<long, 6> a{};
  va_list arguments;
  va_start(arguments, number);
  for (long& argument : a) argument = va_arg(arguments, long);
  va_end(arguments);
  const auto address = [&](size_t index) { return static_cast<Address>(a[index]); };
  if (thread_under_test != nullptr) {
    if (number == SYS_gettid) return gettid();
    if (number == SYS_sched_yield) return sched_yield();
    if (number == SYS_getrandom) return getrandom(PointerTo(address(0)), address(1), 0);
    if (number == SYS_futex) {
      return Futex(Caller(QQC_CALLER), PointerTo<uint32_t>(address(0)), static_cast<int>(a[1]),
                   static_cast<uint32_t>(a[2]), PointerTo<timespec>(address(3)));
    }
  }
  return QQC_REAL(syscall)(number, a[0], a[1], a[2], a[3], a[4], a[5]);
}

}  // namespace qqc::runtime::hooks
