// Locks, waits and futexes, and their ends of life. See posix_cases.h.
#include <fcntl.h>
#include <linux/futex.h>
#include <linux/membarrier.h>
#include <semaphore.h>
#include <sys/syscall.h>
#include <threads.h>
#include <unistd.h>

#include <atomic>
#include <climits>
#include <cstdio>

#include "harness/tests/runtime/posix_cases.h"

namespace qqc::tests {
namespace {

struct Mutex {
  explicit Mutex(int type = PTHREAD_MUTEX_NORMAL, int robustness = PTHREAD_MUTEX_STALLED,
                 int protocol = PTHREAD_PRIO_NONE) {
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_settype(&attributes, type);
    pthread_mutexattr_setrobust(&attributes, robustness);
    pthread_mutexattr_setprotocol(&attributes, protocol);
    assert(pthread_mutex_init(&raw, &attributes) == 0);
  }
  int Lock() { return pthread_mutex_lock(&raw); }
  int Unlock() { return pthread_mutex_unlock(&raw); }

  pthread_mutex_t raw = {};
};

using Word = std::atomic<uint32_t>;

long Futex(Word& word, int operation, uint32_t value, const timespec* time = nullptr,
           uint32_t bits = 0) {
  return syscall(SYS_futex, &word, operation, value, time, nullptr, bits);
}

LIKE_GLIBC(mutex_errors) {
  Mutex checking(PTHREAD_MUTEX_ERRORCHECK);
  pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
  assert(checking.Unlock() == EPERM && pthread_cond_wait(&condition, &checking.raw) == EPERM);
  assert(pthread_mutex_timedlock(&checking.raw, &kNoTime) == 0);
  assert(checking.Lock() == EDEADLK && pthread_mutex_trylock(&checking.raw) == EBUSY);
  assert(pthread_mutex_destroy(&checking.raw) == EBUSY &&
         pthread_mutex_consistent(&checking.raw) == EINVAL);
  assert(pthread_cond_timedwait(&condition, &checking.raw, &kNoTime) == EINVAL);
  assert(pthread_cond_clockwait(&condition, &checking.raw, CLOCK_BOOTTIME, &kLongAgo) == EINVAL);
  OnOtherThread([&] {
    assert(checking.Unlock() == EPERM &&
           pthread_mutex_timedlock(&checking.raw, &kNoTime) == EINVAL);
    assert(pthread_mutex_timedlock(&checking.raw, &kLongAgo) == ETIMEDOUT);
    assert(pthread_mutex_clocklock(&checking.raw, CLOCK_TAI, &kLongAgo) == EINVAL);
  });
  assert(checking.Unlock() == 0 && pthread_mutex_destroy(&checking.raw) == 0);

  Mutex recursive(PTHREAD_MUTEX_RECURSIVE);
  assert(recursive.Lock() == 0 && pthread_mutex_trylock(&recursive.raw) == 0);
  assert(recursive.Unlock() == 0 && recursive.Unlock() == 0 && recursive.Unlock() == EPERM);
  Mutex inheriting(PTHREAD_MUTEX_ERRORCHECK, PTHREAD_MUTEX_STALLED, PTHREAD_PRIO_INHERIT);
  assert(inheriting.Lock() == 0 && pthread_mutex_trylock(&inheriting.raw) == EDEADLK &&
         inheriting.Unlock() == 0);
}

POSIX_TWINS(null_mutex, "crash") {
  Mutex mutex;
  pthread_mutex_t* pointer = faulty ? nullptr : &mutex.raw;
  Escape(&pointer);
  assert(pthread_mutex_lock(pointer) == 0 && pthread_mutex_unlock(pointer) == 0);
}

POSIX_TWINS(robust_mutex, "deadlock") {
  Mutex mutex(PTHREAD_MUTEX_NORMAL, faulty ? PTHREAD_MUTEX_STALLED : PTHREAD_MUTEX_ROBUST);
  std::atomic<bool> is_locked = false;
  int data = 0;
  const Thread owner([&] {
    mutex.Lock();
    is_locked = true;
    data = 1;
  });
  if (!is_locked) return;
  assert(mutex.Lock() == EOWNERDEAD && data == 1);
  assert(pthread_mutex_consistent(&mutex.raw) == 0 && mutex.Unlock() == 0);
  assert(mutex.Lock() == 0 && mutex.Unlock() == 0);
}

LIKE_GLIBC(robust_mutex_left_inconsistent) {
  Mutex mutex(PTHREAD_MUTEX_RECURSIVE, PTHREAD_MUTEX_ROBUST);
  OnOtherThread([&] { assert(mutex.Lock() == 0 && mutex.Lock() == 0); });
  OnOtherThread(
      [&] { assert(mutex.Unlock() == EPERM && pthread_mutex_trylock(&mutex.raw) == EOWNERDEAD); });
  assert(mutex.Lock() == EOWNERDEAD && mutex.Unlock() == 0 && mutex.Lock() == ENOTRECOVERABLE);
}

POSIX_TWINS(second_read_lock, "deadlock") {
  pthread_rwlockattr_t attributes;
  pthread_rwlockattr_init(&attributes);
  pthread_rwlockattr_setkind_np(&attributes, faulty ? PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP
                                                    : PTHREAD_RWLOCK_PREFER_WRITER_NP);
  pthread_rwlock_t lock;
  pthread_rwlock_init(&lock, &attributes);
  pthread_rwlock_rdlock(&lock);
  const Thread writer(
      [&] { assert(pthread_rwlock_wrlock(&lock) == 0 && pthread_rwlock_unlock(&lock) == 0); });
  pthread_rwlock_rdlock(&lock);
  pthread_rwlock_unlock(&lock);
  pthread_rwlock_unlock(&lock);
}

LIKE_GLIBC(rwlock_errors) {
  pthread_rwlock_t lock = PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP;
  assert(pthread_rwlock_timedwrlock(&lock, &kNoTime) == EINVAL &&
         pthread_rwlock_wrlock(&lock) == 0);
  assert(pthread_rwlock_wrlock(&lock) == EDEADLK && pthread_rwlock_rdlock(&lock) == EDEADLK);
  assert(pthread_rwlock_tryrdlock(&lock) == EBUSY && pthread_rwlock_unlock(&lock) == 0);
  assert(pthread_rwlock_rdlock(&lock) == 0);
  // A writer that gives up lets readers in again.
  const Thread writer([&] { assert(pthread_rwlock_timedwrlock(&lock, &kLongAgo) == ETIMEDOUT); });
  assert(pthread_rwlock_rdlock(&lock) == 0);
}

POSIX_TWINS(clock_of_a_condition, "assertion") {
  Mutex mutex;
  pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
  pthread_condattr_t attributes;
  pthread_condattr_init(&attributes);
  if (!faulty) pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
  pthread_cond_init(&condition, &attributes);
  const timespec end = After(CLOCK_MONOTONIC, 600);
  bool ready = false;
  mutex.Lock();
  const Thread other([&] {
    mutex.Lock();
    ready = true;
    pthread_cond_signal(&condition);
    mutex.Unlock();
  });
  while (!ready) assert(pthread_cond_timedwait(&condition, &mutex.raw, &end) == 0);
  mutex.Unlock();
}

POSIX_TWINS(deadline_decades_away, "deadlock") {
  sem_t semaphore;
  sem_init(&semaphore, 0, 0);
  const timespec end = After(faulty ? CLOCK_REALTIME : CLOCK_MONOTONIC, 0);
  assert(Fails(sem_clockwait(&semaphore, CLOCK_MONOTONIC, &end), ETIMEDOUT));
}

POSIX_TWINS(notify_after_unlock, "use-after-free") {
  Mutex mutex;
  pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
  bool done = false;
  const Thread other([&] {
    mutex.Lock();
    done = true;
    if (!faulty) pthread_cond_signal(&condition);
    mutex.Unlock();
    if (faulty) pthread_cond_signal(&condition);
  });
  mutex.Lock();
  while (!done) pthread_cond_wait(&condition, &mutex.raw);
  mutex.Unlock();
  pthread_cond_destroy(&condition);
}

// The waiter is woken, but has not yet left.
POSIX_TWINS(destroy_with_a_waiter, "use-after-free") {
  Mutex mutex;
  pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
  bool done = false;
  const Thread waiter([&] {
    mutex.Lock();
    while (!done) pthread_cond_wait(&condition, &mutex.raw);
    mutex.Unlock();
  });
  mutex.Lock();
  done = true;
  if (!faulty) pthread_cond_broadcast(&condition);
  pthread_cond_destroy(&condition);
  mutex.Unlock();
}

// The correct twin makes the object anew.
template <class Object, class Initialize, class Use>
void UseAfterDestroying(bool faulty, Initialize initialize, int (*destroy)(Object*), Use use) {
  Object object;
  assert(initialize(&object) == 0 && destroy(&object) == 0);
  if (!faulty) initialize(&object);
  use(&object);
}

POSIX_TWINS(destroyed_mutex, "use-after-free") {
  UseAfterDestroying(
      faulty, [](pthread_mutex_t* mutex) { return *mutex = PTHREAD_MUTEX_INITIALIZER, 0; },
      pthread_mutex_destroy, pthread_mutex_trylock);
}
POSIX_TWINS(destroyed_rwlock, "use-after-free") {
  UseAfterDestroying(
      faulty, [](auto* lock) { return pthread_rwlock_init(lock, nullptr); }, pthread_rwlock_destroy,
      pthread_rwlock_rdlock);
}
POSIX_TWINS(destroyed_spin_lock, "use-after-free") {
  UseAfterDestroying(
      faulty, [](auto* lock) { return pthread_spin_init(lock, 0); }, pthread_spin_destroy,
      pthread_spin_lock);
}
POSIX_TWINS(destroyed_semaphore, "use-after-free") {
  UseAfterDestroying(
      faulty, [](auto* semaphore) { return sem_init(semaphore, 0, 1); }, sem_destroy, sem_wait);
}
POSIX_TWINS(destroyed_barrier, "use-after-free") {
  UseAfterDestroying(
      faulty, [](auto* barrier) { return pthread_barrier_init(barrier, nullptr, 1); },
      pthread_barrier_destroy, pthread_barrier_wait);
}

POSIX_TWINS(destroy_while_held, "use-after-free") {
  Mutex mutex;
  std::atomic<bool> done = false;
  const Thread other([&] {
    mutex.Lock();
    if (faulty) done = true;
    mutex.Unlock();
    done = true;
  });
  if (done) assert(pthread_mutex_destroy(&mutex.raw) == 0);
}

POSIX_TWINS(barrier_freed_by_last, "use-after-free") {
  auto* const barrier = new pthread_barrier_t;
  pthread_barrier_init(barrier, nullptr, 2);
  const auto meet = [&](int& own, const int& other) {
    own = 1;
    const bool is_last = pthread_barrier_wait(barrier) == PTHREAD_BARRIER_SERIAL_THREAD;
    if (is_last) {
      pthread_barrier_destroy(barrier);
      delete barrier;
      auto* const reused = new pthread_barrier_t;
      Escape(reused);
      delete reused;
    }
    assert(other == 1);
    if (faulty && !is_last) pthread_barrier_wait(barrier);
  };
  int a = 0;
  int b = 0;
  const Thread other([&] { meet(a, b); });
  meet(b, a);
}

LIKE_GLIBC(semaphore_errors) {
  sem_t full;
  assert(Fails(sem_init(&full, 0, UINT_MAX), EINVAL) && sem_init(&full, 0, SEM_VALUE_MAX) == 0);
  assert(Fails(sem_post(&full), EOVERFLOW) && Fails(sem_timedwait(&full, &kNoTime), EINVAL));
  char name[32];
  std::snprintf(name, sizeof name, "/qqc_test_%d", getpid());
  sem_t* const named = sem_open(name, O_CREAT | O_EXCL, 0600, 0);
  assert(sem_open(name, O_CREAT | O_EXCL, 0600, 0) == SEM_FAILED && errno == EEXIST);
  assert(sem_open(name, 0) == named && sem_unlink(name) == 0 && Fails(sem_unlink(name), ENOENT));
  assert(Fails(sem_trywait(named), EAGAIN));
  const Thread other([&] { sem_post(named); });
  assert(sem_wait(named) == 0);
}

POSIX_TWINS(futex_bitset, "deadlock") {
  Word word = 0;
  const auto wait = [&](uint32_t bit) {
    for (uint32_t seen = 0; ((seen = word) & bit) == 0;)
      Futex(word, FUTEX_WAIT_BITSET_PRIVATE, seen, nullptr, bit);
  };
  const auto wake = [&](uint32_t bit) {
    word |= bit;
    Futex(word, FUTEX_WAKE_BITSET_PRIVATE, 1, nullptr, faulty ? 3 : bit);
  };
  const Thread second([&] { wait(2); });
  {
    const Thread first([&] { wait(1); });
    wake(1);
  }
  wake(2);
}

POSIX_TWINS(futex_private_flag, "deadlock") {
  Word word = 0;
  const Thread waiter([&] {
    while (word == 0) Futex(word, FUTEX_WAIT_PRIVATE, 0);
  });
  word = 1;
  Futex(word, faulty ? FUTEX_WAKE : FUTEX_WAKE_PRIVATE, 0);  // That wakes one.
}

POSIX_TWINS(futex_requeue, "deadlock") {
  Word from = 0;
  Word to = 0;
  const Thread waiter([&] {
    while (from == 0) Futex(from, FUTEX_WAIT, 0);
  });
  from = 1;
  assert(Fails(syscall(SYS_futex, &from, FUTEX_CMP_REQUEUE, 0, 1L, &to, 0), EAGAIN));
  const long moved = syscall(SYS_futex, &from, FUTEX_CMP_REQUEUE, 0, 1L, &to, 1);
  const long woken = Futex(faulty ? from : to, FUTEX_WAKE, INT_MAX);
  assert(faulty || woken == moved);
}

POSIX_TWINS(futex_wake_op, "deadlock") {
  Word first = 0;
  Word second = 5;
  const Thread waiter([&] {
    while (second == 5) Futex(second, FUTEX_WAIT, 5);
  });
  syscall(SYS_futex, &first, FUTEX_WAKE_OP, 1, 1L, &second,
          FUTEX_OP(FUTEX_OP_ADD, -2, FUTEX_OP_CMP_GT, (faulty ? 5 : 4)));
  assert(second == 3);
}

LIKE_GLIBC(futex_errors) {
  Word word = 0;
  const timespec brief = {0, 1};
  assert(Fails(Futex(word, FUTEX_WAIT, 1), EAGAIN) &&
         Fails(Futex(word, FUTEX_WAIT, 0, &brief), ETIMEDOUT));
  assert(Fails(Futex(word, FUTEX_WAIT, 1, &kNoTime), EINVAL) &&
         Fails(Futex(word, FUTEX_WAKE_BITSET, 1), EINVAL));
  assert(Fails(Futex(word, FUTEX_WAIT_BITSET | FUTEX_CLOCK_REALTIME, 0, &kLongAgo, 1), ETIMEDOUT));
  assert(Fails(Futex(word, FUTEX_WAKE | FUTEX_CLOCK_REALTIME, 1), ENOSYS) &&
         Fails(Futex(word, 99, 0), ENOSYS));
  assert(Fails(syscall(SYS_futex, reinterpret_cast<char*>(&word) + 1, FUTEX_WAKE, 1), EINVAL));
}

long Membarrier(int command) { return syscall(SYS_membarrier, command, 0, 0); }

POSIX_TWINS(membarrier_acquires, "race") {
  assert(Fails(Membarrier(MEMBARRIER_CMD_PRIVATE_EXPEDITED), EPERM));
  assert(Membarrier(MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED) == 0);
  int data = 0;
  std::atomic<bool> flag = false;
  const Thread other([&] {
    if (!faulty) data = 1;
    std::atomic_signal_fence(std::memory_order_seq_cst);
    flag.store(true, std::memory_order_relaxed);
    std::atomic_signal_fence(std::memory_order_seq_cst);
    if (faulty) data = 1;
  });
  if (!flag.load(std::memory_order_relaxed)) return;
  assert(Membarrier(MEMBARRIER_CMD_PRIVATE_EXPEDITED) == 0);
  data = 2;
  Escape(&data);
}

POSIX_TWINS(membarrier_releases, "race") {
  Membarrier(MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED);
  int data = 0;
  std::atomic<bool> flag = false;
  const Thread other([&] {
    if (!flag.load(std::memory_order_relaxed)) return;
    std::atomic_signal_fence(std::memory_order_seq_cst);
    assert(data == 1);
  });
  if (!faulty) data = 1;
  Membarrier(MEMBARRIER_CMD_PRIVATE_EXPEDITED);
  if (faulty) data = 1;
  std::atomic_signal_fence(std::memory_order_seq_cst);
  flag.store(true, std::memory_order_relaxed);
}

POSIX_TWINS(c11_threads, "race") {
  static struct {
    mtx_t mutex;
    cnd_t condition;
    tss_t key;
    once_flag once;
    int count;
    int farewells;
  } shared;
  assert(mtx_init(&shared.mutex, mtx_timed) == thrd_success &&
         cnd_init(&shared.condition) == thrd_success);
  assert(tss_create(&shared.key, [](void* count) { ++*static_cast<int*>(count); }) == thrd_success);
  const auto body = [](void*) -> int {
    call_once(&shared.once, [] { ++shared.farewells; });
    assert(tss_set(shared.key, &shared.farewells) == thrd_success &&
           tss_get(shared.key) == &shared.farewells);
    mtx_lock(&shared.mutex);
    ++shared.count;
    cnd_signal(&shared.condition);
    mtx_unlock(&shared.mutex);
    thrd_exit(-7);
  };
  thrd_t other;
  assert(thrd_create(&other, body, nullptr) == thrd_success && !thrd_equal(other, thrd_current()));
  if (faulty) assert(shared.count <= 1);
  mtx_lock(&shared.mutex);
  while (shared.count == 0) cnd_wait(&shared.condition, &shared.mutex);
  int result = 0;
  assert(thrd_join(other, &result) == thrd_success && result == -7 && shared.farewells == 2);
  assert(mtx_trylock(&shared.mutex) == thrd_busy &&
         mtx_timedlock(&shared.mutex, &kLongAgo) == thrd_timedout);
  assert(cnd_timedwait(&shared.condition, &shared.mutex, &kNoTime) == thrd_error);
  assert(thrd_sleep(&kNoTime, nullptr) < -1 && mtx_unlock(&shared.mutex) == thrd_success);
  mtx_destroy(&shared.mutex);
  cnd_destroy(&shared.condition);
}

REFUSED(priority_ceiling, "PTHREAD_PRIO_PROTECT",
        Mutex(PTHREAD_MUTEX_NORMAL, PTHREAD_MUTEX_STALLED, PTHREAD_PRIO_PROTECT).Lock())
REFUSED(priority_futex, "FUTEX_LOCK_PI", Word word = 0; Futex(word, FUTEX_LOCK_PI, 0))

}  // namespace
}  // namespace qqc::tests
