// Threads, processors, clocks and mappings. See posix_cases.h.
#include <aio.h>
#include <poll.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <climits>
#include <csignal>
#include <cstring>
#include <future>

#include "harness/tests/runtime/posix_cases.h"

namespace qqc::tests {
namespace {

constexpr size_t kPage = 4096;
constexpr int kWritable = PROT_READ | PROT_WRITE;

char* MapPages(size_t bytes, int protection, void* at = nullptr) {
  void* const pages = mmap64(at, bytes, protection,
                             MAP_PRIVATE | MAP_ANONYMOUS | (at != nullptr ? MAP_FIXED : 0), -1, 0);
  assert(pages != MAP_FAILED);
  return static_cast<char*>(pages);
}

struct Attributes {
  Attributes() { pthread_attr_init(&raw); }
  ~Attributes() { pthread_attr_destroy(&raw); }

  pthread_attr_t raw = {};
};

cpu_set_t Only(int processor) {
  cpu_set_t set;
  CPU_ZERO(&set);
  CPU_SET(static_cast<size_t>(processor), &set);
  return set;
}

POSIX_TWINS(exit_unwinds, "crash") {
  std::mutex mutex;
  pthread_t other;
  static bool swallows = false;
  swallows = faulty;
  const auto body = [](void* lock) -> void* {
    const std::lock_guard guard(*static_cast<std::mutex*>(lock));
    try {
      pthread_exit(lock);
    } catch (...) {
      if (!swallows) throw;
    }
    return nullptr;
  };
  pthread_create(&other, nullptr, body, &mutex);
  void* result = nullptr;
  assert(pthread_join(other, &result) == 0 && result == &mutex && mutex.try_lock());
}

POSIX_TWINS(main_exits_first, "assertion") {
  static pthread_t main_thread;
  static int data = 0;
  main_thread = pthread_self();
  pthread_t other;
  const auto body = [](void*) -> void* {
    void* result = nullptr;
    assert(pthread_join(main_thread, &result) == 0 && result == &data && data == 1);
    return nullptr;
  };
  pthread_create(&other, nullptr, body, nullptr);
  data = faulty ? 2 : 1;
  pthread_exit(&data);
}

POSIX_TWINS(joins_that_give_up, "assertion") {
  static std::mutex gate;
  static std::atomic<bool> is_nearly_done = false;
  gate.lock();
  pthread_t other;
  const auto body = [](void* result) {
    const std::lock_guard guard(gate);
    is_nearly_done = true;
    return result;
  };
  pthread_create(&other, nullptr, body, &gate);
  assert(pthread_tryjoin_np(other, nullptr) == EBUSY &&
         pthread_timedjoin_np(other, nullptr, &kLongAgo) == ETIMEDOUT);
  assert(pthread_clockjoin_np(other, nullptr, CLOCK_TAI, &kLongAgo) == EINVAL);
  assert(pthread_join(pthread_self(), nullptr) == EDEADLK);
  gate.unlock();
  if (faulty && is_nearly_done) {
    const std::lock_guard guard(gate);
    assert(pthread_tryjoin_np(other, nullptr) == 0);
    return;
  }
  const timespec end = After(CLOCK_REALTIME, 600);
  void* result = nullptr;
  assert(pthread_timedjoin_np(other, &result, &end) == 0 && result == &gate);
}

template <size_t kBytes>
void UseStack(size_t stack_bytes) {
  Attributes attributes;
  pthread_attr_setstacksize(&attributes.raw, stack_bytes);
  OnOtherThread(
      [&] {
        Attributes own;
        void* begin = nullptr;
        size_t size = 0;
        assert(pthread_getattr_np(pthread_self(), &own.raw) == 0 &&
               pthread_attr_getstack(&own.raw, &begin, &size) == 0);
        auto* const large = static_cast<char*>(__builtin_alloca_uninitialized(kBytes));
        Escape(large);
        TakeStep();
        assert(size == stack_bytes &&
               static_cast<size_t>(large - static_cast<char*>(begin)) < size);
      },
      &attributes.raw);
}

POSIX_TWINS(large_stack, "stack-overflow") { UseStack<20 << 20>(faulty ? 16 << 20 : 64 << 20); }
POSIX_TWINS(small_stack, "stack-overflow") { UseStack<80 << 10>(faulty ? 64 << 10 : 128 << 10); }

LIKE_GLIBC(settings_are_inherited) {
  const cpu_set_t own = Only(sched_getcpu());
  const cpu_set_t none = Only(CPU_SETSIZE - 1);
  sigset_t signals;
  sigfillset(&signals);
  const sched_param too_high = {1};
  assert(Fails(sched_setaffinity(0, sizeof none, &none), EINVAL) &&
         sched_setaffinity(gettid(), sizeof own, &own) == 0);
  assert(pthread_setname_np(pthread_self(), "sixteen letters!") == ERANGE &&
         pthread_setname_np(pthread_self(), "kept") == 0);
  assert(pthread_setschedparam(pthread_self(), SCHED_BATCH, &too_high) == EINVAL);
  assert(pthread_sigmask(SIG_BLOCK, &signals, nullptr) == 0 &&
         pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, nullptr) == 0);
  OnOtherThread([&] {
    cpu_set_t set;
    char name[16];
    int state = -1;
    assert(pthread_getaffinity_np(pthread_self(), sizeof set, &set) == 0 && CPU_EQUAL(&set, &own));
    assert(CPU_ISSET(static_cast<size_t>(sched_getcpu()), &own));
    assert(pthread_getname_np(pthread_self(), name, sizeof name) == 0 &&
           std::strcmp(name, "kept") == 0);
    assert(pthread_sigmask(SIG_UNBLOCK, &signals, &signals) == 0 && sigismember(&signals, SIGUSR1));
    assert(pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, &state) == 0 &&
           state == PTHREAD_CANCEL_ENABLE);
  });
  assert(pthread_sigmask(SIG_BLOCK, nullptr, &signals) == 0 && sigismember(&signals, SIGUSR1));
  Attributes nowhere;
  pthread_attr_setaffinity_np(&nowhere.raw, sizeof none, &none);
  pthread_t other;
  assert(
      pthread_create(&other, &nowhere.raw, [](void* result) { return result; }, nullptr) == EINVAL);
}

POSIX_TWINS(threads_share_processors, "race") {
  static int counts[CPU_SETSIZE];
  const auto add = [&] {
    int& count = counts[sched_getcpu()];
    faulty ? ++count : __atomic_add_fetch(&count, 1, __ATOMIC_RELAXED);
  };
  const Thread other(add);
  add();
}

POSIX_TWINS(pinned_too_late, "assertion") {
  const int processor = sched_getcpu();
  const cpu_set_t set = Only(processor);
  Attributes attributes;
  if (!faulty) pthread_attr_setaffinity_np(&attributes.raw, sizeof set, &set);
  const Thread other([&] { assert(sched_getcpu() == processor); }, &attributes.raw);
  if (faulty) pthread_setaffinity_np(other.handle(), sizeof set, &set);
}

LIKE_GLIBC(keys) {
  static pthread_key_t stubborn;
  static int rounds = 0;
  pthread_key_t deleted;
  pthread_key_create(&stubborn,
                     [](void* value) { ++rounds, pthread_setspecific(stubborn, value); });
  pthread_key_create(&deleted, [](void*) { assert(false); });
  OnOtherThread([&] {
    assert(pthread_setspecific(stubborn, &rounds) == 0 &&
           pthread_setspecific(deleted, &rounds) == 0);
    assert(pthread_key_delete(deleted) == 0 && pthread_getspecific(deleted) == nullptr);
    assert(pthread_key_delete(deleted) == EINVAL &&
           pthread_setspecific(deleted, &rounds) == EINVAL);
  });
  assert(rounds == PTHREAD_DESTRUCTOR_ITERATIONS);
}

POSIX_TWINS(thread_local_of_an_ended_thread, "use-after-free") {
  thread_local int own = 1;
  const int* pointer = &own;
  OnOtherThread([&] {
    if (faulty) pointer = &own;
  });
  assert(*pointer == 1);
}

POSIX_TWINS(value_at_thread_exit, "race") {
  struct Farewell {
    int* data = nullptr;
    ~Farewell() { ++*data; }
  };
  int data = 0;
  std::promise<int> promise;
  std::future<int> future = promise.get_future();
  const Thread other([&] {
    thread_local const Farewell farewell = {&data};
    faulty ? promise.set_value(1) : promise.set_value_at_thread_exit(1);
  });
  assert(future.get() == 1);
  ++data;
  Escape(&data);
}

thread_local bool is_main = false;
const pthread_t kMainThread =
    (is_main = true, pthread_setname_np(pthread_self(), "main"), pthread_self());

LIKE_GLIBC(globals_are_made_on_the_main_thread) {
  assert(pthread_equal(kMainThread, pthread_self()) && is_main);
  is_main = false;
  OnOtherThread([] { assert(!pthread_equal(kMainThread, pthread_self()) && !is_main); });
}

const timespec kAtStartUp = After(CLOCK_MONOTONIC, 0);

LIKE_GLIBC(clocks) {
  constexpr time_t kYear = 365 * 24 * 3600;
  const time_t monotonic = After(CLOCK_MONOTONIC, 0).tv_sec;
  assert(monotonic >= kAtStartUp.tv_sec && monotonic <= After(CLOCK_BOOTTIME, 0).tv_sec);
  assert(monotonic < 20 * kYear && time(nullptr) > 50 * kYear && clock() / CLOCKS_PER_SEC < kYear);
  timespec now = {};
  assert(Fails(clock_gettime(99, &now), EINVAL) && timespec_get(&now, TIME_UTC) == TIME_UTC);
  assert(now.tv_sec <= After(CLOCK_TAI, 0).tv_sec && Fails(nanosleep(&kNoTime, nullptr), EINVAL));
  assert(clock_nanosleep(CLOCK_MONOTONIC_RAW, 0, &kLongAgo, nullptr) == ENOTSUP);
  assert(clock_nanosleep(CLOCK_THREAD_CPUTIME_ID, 0, &kLongAgo, nullptr) == EINVAL);
  assert(clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, &kLongAgo, nullptr) == 0);
  clockid_t own = 0;
  assert(pthread_getcpuclockid(pthread_self(), &own) == 0 && After(own, 0).tv_sec < kYear);
  const auto before = std::chrono::steady_clock::now();
  assert(poll(nullptr, 0, 2) == 0 &&
         std::chrono::steady_clock::now() - before >= std::chrono::milliseconds(2));
}

LIKE_GLIBC(mirrored_pages) {
  const int file = memfd_create("ring", 0);
  assert(ftruncate(file, kPage) == 0);
  for (const int protection : {PROT_NONE, kWritable}) {
    char* const ring = MapPages(2 * kPage, protection);
    assert(protection == PROT_NONE || (ring[0] = 1, Escape(ring), ring[kPage] == 0));
    for (char* const half : {ring, ring + kPage})
      assert(mmap(half, kPage, kWritable, MAP_SHARED | MAP_FIXED, file, 0) == half);
    ring[0] = 7;
    Escape(ring);
    assert(ring[kPage] == 7 && munmap(ring, 2 * kPage) == 0);
  }
  close(file);
}

POSIX_TWINS(reservation, "crash") {
  constexpr size_t kBytes = size_t{1} << 30;
  static int** kept = nullptr;
  char* const last = MapPages(kBytes, PROT_NONE) + kBytes - kPage;
  if (!faulty) assert(mprotect(last, kPage, kWritable) == 0);
  kept = reinterpret_cast<int**>(last);
  assert(*kept == nullptr);
  *kept = new int;  // It is no leak.
}

POSIX_TWINS(guard_page, "crash") {
  static char* pages = MapPages(3 * kPage, kWritable);
  pages[kPage] = 1;
  assert(mprotect(pages + kPage, kPage, PROT_NONE) == 0 && munmap(pages + 2 * kPage, kPage) == 0);
  pages[faulty ? kPage : kPage - 1] = 1;
  Escape(pages);
}

POSIX_TWINS(pages_given_back, "assertion") {
  char* pages = MapPages(kPage, kWritable);
  pages[0] = 1;
  pages = static_cast<char*>(mremap(pages, kPage, 64 * kPage, MREMAP_MAYMOVE));
  assert(pages[0] == 1 && pages[63 * kPage] == 0 && mremap(pages, 64 * kPage, kPage, 0) == pages);
  assert(madvise(pages, kPage, faulty ? MADV_FREE : MADV_DONTNEED) == 0 && pages[0] == 0);
  assert(Fails(munmap(pages + 1, kPage), EINVAL) && munmap(pages, kPage) == 0);
}

char* const kMappedAtStartUp = std::strcpy(MapPages(2 * kPage, kWritable), "a");

LIKE_GLIBC(start_up_mappings_start_afresh) {
  assert(kMappedAtStartUp[0]++ == 'a' && kMappedAtStartUp[kPage]++ == 0);
  assert(munmap(kMappedAtStartUp + kPage, kPage) == 0);
}

REFUSED(fork, "fork is not", fork())
REFUSED(clone, "the system call clone3", syscall(SYS_clone3, nullptr, 0))
REFUSED(aio, "aio_read", aiocb request = {}; aio_read(&request))
REFUSED(timer, "timer_create", sigevent event = {}; event.sigev_notify = SIGEV_THREAD;
        timer_t timer; timer_create(CLOCK_MONOTONIC, &event, &timer))
REFUSED(signal, "pthread_kill", const Thread other([] {}); pthread_kill(other.handle(), SIGUSR1))
REFUSED(huge_stack, "4 GiB", UseStack<1>(size_t{5} << 30))

}  // namespace
}  // namespace qqc::tests
