// C11's threads.h. glibc builds it on pthreads, but by calls within itself that no hook would see.
#include <threads.h>

#include "harness/runtime/hooks/locks.h"
#include "harness/runtime/hooks/thread_state.h"

namespace qqc::runtime::hooks {
namespace {

int ToC11(int error) {
  switch (error) {
    case 0:
      return thrd_success;
    case EBUSY:
      return thrd_busy;
    case ENOMEM:
      return thrd_nomem;
    case ETIMEDOUT:
      return thrd_timedout;
    default:
      return thrd_error;
  }
}

pthread_mutex_t* AsPosix(mtx_t* mutex) { return reinterpret_cast<pthread_mutex_t*>(mutex); }
pthread_cond_t* AsPosix(cnd_t* condition) { return reinterpret_cast<pthread_cond_t*>(condition); }

}  // namespace

QQC_HOOK int thrd_create(thrd_t* handle, thrd_start_t body, void* argument) {
  if (thread_under_test == nullptr) BeforeRealThread("thrd_create");
  QQC_ENTER(thrd_create, handle, body, argument);
  // Its int comes back in the low half of the pointer.
  auto* const posix_body = reinterpret_cast<void* (*)(void*)>(reinterpret_cast<void*>(body));
  return ToC11(StartThread(caller, handle, nullptr, posix_body, argument));
}

QQC_HOOK int thrd_join(thrd_t handle, int* result) {
  QQC_ENTER(thrd_join, handle, result);
  const int error = JoinThread(caller, handle, nullptr, kForever);
  if (error == 0 && result != nullptr)
    Output(result, static_cast<int>(AddressOf(ThreadOf(handle)->result)));
  return ToC11(error);
}

QQC_HOOK void thrd_exit(int result) { pthread_exit(PointerTo(static_cast<Address>(result))); }
QQC_HOOK int thrd_detach(thrd_t handle) { return ToC11(pthread_detach(handle)); }
QQC_HOOK thrd_t thrd_current() { return pthread_self(); }

QQC_HOOK void thrd_yield() {
  thread_under_test == nullptr ? QQC_REAL(thrd_yield)() : YieldFrom(QQC_CALLER);
}

QQC_HOOK int thrd_sleep(const timespec* duration, timespec* left) {
  if (thread_under_test == nullptr) return QQC_REAL(thrd_sleep)(duration, left);
  return SleepFrom(QQC_CALLER, CLOCK_REALTIME, 0, *duration) == 0 ? 0 : -2;
}

QQC_HOOK void call_once(once_flag* flag, void (*function)()) {
  pthread_once(&flag->__data, function);
}

QQC_HOOK int mtx_init(mtx_t* mutex, int type) {
  BeginLife(mutex);
  return QQC_REAL(mtx_init)(mutex, type);
}

QQC_HOOK void mtx_destroy(mtx_t* mutex) { pthread_mutex_destroy(AsPosix(mutex)); }

QQC_HOOK int mtx_lock(mtx_t* mutex) {
  QQC_ENTER(mtx_lock, mutex);
  return ToC11(LockMutex(caller, AsPosix(mutex), kForever));
}

QQC_HOOK int mtx_trylock(mtx_t* mutex) {
  QQC_ENTER(mtx_trylock, mutex);
  return ToC11(LockMutex(caller, AsPosix(mutex), kDoNotWait));
}

QQC_HOOK int mtx_timedlock(mtx_t* mutex, const timespec* time) {
  QQC_ENTER(mtx_timedlock, mutex, time);
  return ToC11(LockMutexBy(caller, AsPosix(mutex), CLOCK_REALTIME, *time));
}

QQC_HOOK int mtx_unlock(mtx_t* mutex) {
  QQC_ENTER(mtx_unlock, mutex);
  return ToC11(UnlockMutex(caller, AsPosix(mutex)));
}

QQC_HOOK int cnd_init(cnd_t* condition) {
  return ToC11(pthread_cond_init(AsPosix(condition), nullptr));
}
QQC_HOOK void cnd_destroy(cnd_t* condition) { pthread_cond_destroy(AsPosix(condition)); }

QQC_HOOK int cnd_wait(cnd_t* condition, mtx_t* mutex) {
  QQC_ENTER(cnd_wait, condition, mutex);
  return ToC11(WaitOnCondition(caller, AsPosix(condition), AsPosix(mutex), kForever));
}

QQC_HOOK int cnd_timedwait(cnd_t* condition, mtx_t* mutex, const timespec* time) {
  QQC_ENTER(cnd_timedwait, condition, mutex, time);
  return ToC11(
      WaitOnConditionUntil(caller, AsPosix(condition), AsPosix(mutex), CLOCK_REALTIME, *time));
}

QQC_HOOK int cnd_signal(cnd_t* condition) {
  QQC_ENTER(cnd_signal, condition);
  return ToC11(Notify(caller, AsPosix(condition), 1));
}

QQC_HOOK int cnd_broadcast(cnd_t* condition) {
  QQC_ENTER(cnd_broadcast, condition);
  return ToC11(Notify(caller, AsPosix(condition), kMaxThreads));
}

QQC_HOOK int tss_create(tss_t* key, tss_dtor_t destructor) {
  return ToC11(pthread_key_create(key, destructor));
}
QQC_HOOK void tss_delete(tss_t key) { pthread_key_delete(key); }
QQC_HOOK void* tss_get(tss_t key) { return pthread_getspecific(key); }
QQC_HOOK int tss_set(tss_t key, void* value) { return ToC11(pthread_setspecific(key, value)); }

}  // namespace qqc::runtime::hooks
