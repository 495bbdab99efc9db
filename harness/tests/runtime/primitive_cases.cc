// Atomics, memory orders, locks, and the other ways in which threads meet.
#include <pthread.h>
#include <semaphore.h>

#include <array>
#include <barrier>
#include <condition_variable>
#include <latch>
#include <mutex>
#include <semaphore>
#include <shared_mutex>

#include "harness/tests/runtime/cases.h"

using namespace std::chrono_literals;

namespace {

// Two increments, which are lost now and then if they take two steps.
template <class T>
bool CountsToTwo(bool faulty) {
  std::atomic<T> cell{};
  Twice([&] {
    T seen = cell.load();
    if (faulty) return cell.store(static_cast<T>(seen + 1));
    while (!cell.compare_exchange_weak(seen, static_cast<T>(seen + 1))) continue;
  });
  return cell.load() == T{} + 1 + 1;
}

template <size_t kWords>
struct Words {
  std::array<uint64_t, kWords> words{};
  Words operator+(int amount) const {
    Words sum = *this;
    for (uint64_t& word : sum.words) word += static_cast<uint64_t>(amount);
    return sum;
  }
  bool operator==(const Words&) const = default;
};

}  // namespace

// These races come long after the search has turned to its cheaper ways of watching.
TWINS(rare_race_among_atomics, "race") {
  const bool touches = qqc::Choose(200) == 0;
  static int count = 0;
  static std::mutex mutex;
  const auto touch = [](void* needs_lock) -> void* {
    std::unique_lock lock(mutex, std::defer_lock);
    if (needs_lock != nullptr) lock.lock();
    ++count;
    return nullptr;
  };
  // Unlike a std::thread, such a thread makes no plain access.
  const auto idle = [](void* /*unused*/) -> void* { return nullptr; };
  const auto body = touches ? +touch : +idle;
  void* const needs_lock = faulty ? nullptr : &mutex;
  pthread_t other;
  pthread_create(&other, nullptr, body, needs_lock);
  body(needs_lock);
  pthread_join(__atomic_load_n(&other, __ATOMIC_RELAXED), nullptr);
  Opaque(count);
}

TWINS(rare_race_among_locks, "race") {
  std::mutex mutex;
  int count = 0;
  Twice([&] {
    std::unique_lock lock(mutex, std::defer_lock);
    if (!faulty || qqc::Choose(400) != 0) lock.lock();
    ++count;
  });
}

// Both halves of the wide atomic were written plainly, and only its own store publishes them.
TWINS(wide_atomic_publishes_itself, "race") {
  alignas(16) __uint128_t wide = 0;
  std::atomic<bool> stored = false;
  Together({[&] {
              *Opaque(&wide) = 1;
              __atomic_store_n(&wide, 2, __ATOMIC_RELEASE);
              stored.store(true, kRelaxed);
            },
            [&] {
              if (!stored.load(kRelaxed)) return;
              Opaque(faulty ? __atomic_load_n(&wide, __ATOMIC_RELAXED)
                            : __atomic_load_n(&wide, __ATOMIC_ACQUIRE));
            }});
}

TWINS(every_width, "assertion") {
  const std::array right = {CountsToTwo<uint8_t>(faulty),  CountsToTwo<uint16_t>(faulty),
                            CountsToTwo<uint32_t>(faulty), CountsToTwo<double>(faulty),
                            CountsToTwo<Words<2>>(faulty), CountsToTwo<Words<3>>(faulty)};
  int wrong = 0;
  for (const bool is_right : right) wrong += is_right ? 0 : 1;
  assert(wrong < (faulty ? 6 : 1));  // <every_width_faulty>
}

TWINS(builtins, "assertion") {
  int sum = 0;
  unsigned bits = 0;
  alignas(16) __int128 wide = 0;
  Twice([&] {
    __sync_fetch_and_add(&sum, 3);
    __atomic_fetch_sub(&sum, 1, __ATOMIC_RELAXED);
    __atomic_fetch_xor(&bits, 6U, __ATOMIC_SEQ_CST);
    __sync_synchronize();
    if (!__sync_bool_compare_and_swap(&wide, 0, 1)) assert(__sync_fetch_and_or(&wide, 2) == 1);
    if (faulty) assert(__atomic_load_n(&sum, __ATOMIC_RELAXED) != 5);  // <builtins_faulty>
  });
  assert(sum == 4 && bits == 0 && wide == 3);
  assert(__sync_lock_test_and_set(&bits, 12U) == 0 && __sync_and_and_fetch(&bits, 6U) == 4);
  assert(__atomic_nand_fetch(&bits, 5U, __ATOMIC_SEQ_CST) == ~4U);
}

TWINS(acquire, "race") {
  int data = 0;
  std::atomic<bool> ready = false;
  Together({[&] {
              data = 1;  // <acquire_faulty>
              ready.store(true, kRelease);
            },
            [&] {
              if (!ready.load(faulty ? kRelaxed : kAcquire)) return;
              assert(data == 1);  // <acquire_faulty>
            }});
}

TWINS(release, "race") {
  int data = 0;
  std::atomic<bool> ready = false;
  Together({[&] {
              data = 1;  // <release_faulty>
              ready.store(true, faulty ? kRelaxed : kRelease);
            },
            [&] { assert(!ready.load(kAcquire) || data == 1); }});
}

TWINS(fences, "race") {
  int data = 0;
  std::atomic<bool> ready = false;
  Together({[&] {
              data = 1;
              std::atomic_thread_fence(kRelease);
              ready.store(true, kRelaxed);
            },
            [&] {
              if (faulty) std::atomic_thread_fence(kAcquire);  // Too early.
              if (!ready.load(kRelaxed)) return;
              if (!faulty) std::atomic_thread_fence(kAcquire);
              assert(data == 1);  // <fences_faulty>
            }});
}

// A read-modify-write continues a release sequence, and a store ends it.
TWINS(release_sequence, "race") {
  int data = 0;
  std::atomic<int> stage = 0;
  Together({[&] {
              data = 1;
              stage.store(1, kRelease);
            },
            [&] {
              if (stage.load(kRelaxed) != 1) return;
              faulty ? stage.store(2, kRelaxed) : void(stage.fetch_add(1, kRelaxed));
            },
            [&] { assert(stage.load(kAcquire) != 2 || data == 1); }});  // <release_sequence_faulty>
}

TWINS(failed_exchange, "race") {
  int data = 0;
  std::atomic<int> ready = 0;
  Together({[&] {
              data = 1;
              ready.store(1, kRelease);
            },
            [&] {
              int seen = 2;
              ready.compare_exchange_strong(seen, 3, kAcquire, faulty ? kRelaxed : kAcquire);
              assert(seen == 0 || data == 1);  // <failed_exchange_faulty>
            }});
}

TWINS(neighbouring_bytes, "race") {
  std::array<char, 2> bytes{};
  Together({[&] { bytes[0] = 1; }, [&] { bytes[faulty ? 0 : 1] = 2; }});
}

TWINS(lock_order, "deadlock") {
  std::mutex first;
  std::mutex second;
  int count = 0;
  Together({[&] {
              const std::lock_guard outer(first);
              const std::lock_guard inner(second);  // <lock_order_faulty>
              ++count;
            },
            [&] {
              if (faulty) second.lock();
              if (faulty) first.lock();  // <lock_order_faulty>
              if (!faulty) std::lock(second, first);
              ++count;
              first.unlock();
              second.unlock();
            }});
  assert(count == 2);
}

TWINS(recursive_mutex, "deadlock") {
  std::recursive_mutex recursive;
  std::mutex plain;
  int count = 0;
  Twice([&] {
    const std::scoped_lock outer(recursive, plain);
    const std::lock_guard inner(recursive);
    if (faulty) plain.lock();  // <recursive_mutex_faulty>
    ++count;
  });
}

TWINS(timed_mutex, "race") {
  std::timed_mutex mutex;
  int count = 0;
  Twice([&] {
    const std::unique_lock lock(mutex, 1ms);
    if (lock || faulty) ++count;  // <timed_mutex_faulty>
  });
}

TWINS(shared_mutex, "race") {
  std::shared_timed_mutex mutex;
  int value = 0;
  const auto read = [&] {
    const std::shared_lock lock(mutex, 1h);
    assert(lock.owns_lock() && value >= 0);
    if (faulty) value = 2;  // <shared_mutex_faulty>
  };
  Together({read, read, [&] {
              const std::lock_guard lock(mutex);
              value = 1;
            }});
}

TWINS(pthread_spin_lock, "race") {
  pthread_spinlock_t lock;
  pthread_spin_init(&lock, PTHREAD_PROCESS_PRIVATE);
  int count = 0;
  Twice([&] {
    const bool locked = (faulty ? pthread_spin_trylock(&lock) : pthread_spin_lock(&lock)) == 0;
    ++count;  // <pthread_spin_lock_faulty>
    if (locked) pthread_spin_unlock(&lock);
  });
}

TWINS(lost_notification, "deadlock") {
  std::mutex mutex;
  std::condition_variable changed;
  std::atomic<bool> ready = false;
  Together({[&] {
              std::unique_lock lock(mutex);
              while (!ready) changed.wait(lock);  // <lost_notification_faulty>
            },
            [&] {
              std::unique_lock lock(mutex, std::defer_lock);
              if (!faulty) lock.lock();
              ready = true;
              changed.notify_one();
            }});
}

TWINS(spurious_wakeup, "assertion") {
  std::mutex mutex;
  std::condition_variable changed;
  bool ready = false;
  Together({[&] {
              std::unique_lock lock(mutex);
              if (!ready) changed.wait(lock);
              while (!faulty && !ready) changed.wait(lock);
              assert(ready);  // <spurious_wakeup_faulty>
            },
            [&] {
              const std::lock_guard lock(mutex);
              ready = true;
              changed.notify_all();
            }});
}

TWINS(stop_token, "deadlock") {
  std::mutex mutex;
  std::condition_variable_any changed;
  const std::jthread waiter([&](const std::stop_token& stop) {
    std::unique_lock lock(mutex);
    if (!faulty) changed.wait(lock, stop, [] { return false; });
    while (!stop.stop_requested()) changed.wait(lock);  // <stop_token_faulty>
  });
}

TWINS(posix_semaphore, "race") {
  sem_t semaphore;
  sem_init(&semaphore, 0, faulty ? 2 : 1);
  int count = 0;
  Twice([&] {
    sem_wait(&semaphore);
    ++count;  // <posix_semaphore_faulty>
    sem_post(&semaphore);
  });
  sem_destroy(&semaphore);
}

TWINS(std_semaphore, "deadlock") {
  std::binary_semaphore ping(0);
  std::binary_semaphore pong(0);
  int data = 0;
  Together({[&] {
              data = 1;
              ping.release();
              pong.acquire();  // <std_semaphore_faulty>
            },
            [&] {
              assert(ping.try_acquire_for(1min) && data == 1);
              if (!faulty) pong.release();
            }});
}

TWINS(atomic_wait, "deadlock") {
  std::atomic<int> word = 0;
  std::atomic<bool> flag = false;  // Too narrow for a futex of its own.
  Together({[&] {
              word.wait(0);  // <atomic_wait_faulty>
              flag = true;
              flag.notify_all();
            },
            [&] {
              word = 1;
              if (!faulty) word.notify_one();
              flag.wait(false);
            }});
}

TWINS(latch, "race") {
  std::latch done(faulty ? 1 : 2);
  int data = 0;
  Together({[&] {
              if (faulty) done.count_down();
              data = 1;  // <latch_faulty>
              if (!faulty) done.count_down();
            },
            [&] {
              faulty ? done.wait() : done.arrive_and_wait();
              Opaque(data);
            }});
}

QQC_TEST(std_barrier) {
  int phases = 0;
  std::barrier barrier(2, [&]() noexcept { ++phases; });
  Twice([&] {
    for (int phase = 1; phase <= 2; ++phase) {
      barrier.arrive_and_wait();
      assert(phases == phase);
    }
  });
}

TWINS(pthread_barrier, "deadlock") {
  pthread_barrier_t barrier;
  pthread_barrier_init(&barrier, nullptr, faulty ? 3 : 2);
  int data = 0;
  Twice([&] {
    const bool is_last = pthread_barrier_wait(&barrier) != 0;  // <pthread_barrier_faulty>
    if (is_last) data = 1;
    pthread_barrier_wait(&barrier);
    assert(data == 1);
  });
  pthread_barrier_destroy(&barrier);
}
