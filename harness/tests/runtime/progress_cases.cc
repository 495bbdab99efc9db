// Spin loops, virtual time, the heap, and executions that end badly.
#include <array>
#include <bit>
#include <condition_variable>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <mutex>

#include "harness/tests/runtime/cases.h"

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

namespace {

// Runs `work` while another thread waits for it, with a timeout that must not fire.
void WithSafetyNet(const std::function<void()>& work) {
  std::mutex mutex;
  std::condition_variable changed;
  bool done = false;
  const std::jthread worker([&] {
    work();
    const std::lock_guard lock(mutex);
    done = true;
    changed.notify_one();
  });
  std::unique_lock lock(mutex);
  assert(changed.wait_for(lock, 10s, [&] { return done; }));
}

int Descend(int depth) {
  std::array<char, 4096> frame{};
  return depth == 0 ? 0 : Descend(depth - 1) + *Opaque(frame.data());
}

}  // namespace

TWINS(spin, "livelock") {
  std::atomic<bool> ready = false;
  Together({[&] {
              while (!ready) __builtin_ia32_pause();  // <spin_faulty>
            },
            [&] { ready = !faulty; }});
}

TWINS(spin_with_yield, "livelock") {
  std::atomic_flag locked;
  int count = 0;
  Twice([&] {
    while (locked.test_and_set(kAcquire)) std::this_thread::yield();  // <spin_with_yield_faulty>
    ++count;
    if (!faulty) locked.clear(kRelease);
  });
}

QQC_TEST(ticket_lock) {
  std::atomic<int> next = 0;
  std::atomic<int> serving = 0;
  int count = 0;
  const auto body = [&] {
    for (int round = 0; round < 2; ++round) {
      for (const int ticket = next++; serving != ticket;) continue;
      ++count;
      ++serving;
    }
  };
  Together({body, body, body});
  assert(count == 6);
}

TWINS(spin_that_gives_up, "assertion") {
  std::atomic<bool> ready = false;
  Together({[&] {
              int tries = 0;
              while (!ready && tries < 100) ++tries;
              assert(!faulty || tries < 100);  // <spin_that_gives_up_faulty>
            },
            [&] { ready = true; }});
}

TWINS(long_spin_that_gives_up, "assertion") {
  std::atomic<bool> ready = false;
  Together({[&] {
              int tries = 0;
              while (!ready && tries < 1000) ++tries;
              assert(!faulty || tries < 1000);  // <long_spin_that_gives_up_faulty>
            },
            [&] { ready = true; }});
}

QQC_TEST(slow_spin_that_nobody_ends) {
  const std::atomic<bool> never = false;
  WithSafetyNet([&] {
    for (int tries = 0; tries < 2000 && !never; ++tries) continue;
  });
}

QQC_TEST(slow_loop_under_a_lock) {
  std::mutex mutex;
  WithSafetyNet([&] {
    for (int round = 0; round < 1500; ++round) const std::lock_guard lock(mutex);
  });
}

TWINS(slow_polling_under_a_lock, "livelock") {
  std::mutex mutex;
  bool ready = false;
  Together({[&] {
              for (bool seen = false; !seen;) {
                const std::lock_guard lock(mutex);
                seen = ready;
              }
            },
            [&] {
              const std::lock_guard lock(mutex);
              ready = !faulty;
            }});
}

QQC_TEST(back_off) {
  std::atomic<bool> locked = false;
  std::atomic<int> collisions = 0;
  int count = 0;
  const auto body = [&] {
    thread_local unsigned delay = 1;
    while (locked.exchange(true)) {
      ++collisions;
      for (unsigned i = 0; i < delay % 64; ++i) Opaque(i);
      delay = delay * 5 + 1;
      if (delay % 7 == 0) std::this_thread::sleep_for(50us);
    }
    ++count;
    locked = false;
  };
  Together({body, body, body});
  assert(count == 3);
}

QQC_TEST(volatile_flag, .AllowRaces()) {
  volatile bool ready = false;
  Together({[&] {
              while (!ready) continue;
            },
            [&] { ready = true; }});
}

// Whether the loop can be proved endless differs between two runs of one schedule.
QQC_TEST(spin_with_a_fickle_proof) {
  std::array<std::atomic<bool>, 3> flags{};
  Together({[&] {
              const auto stride = static_cast<uint64_t>(std::popcount(__builtin_ia32_rdtsc()) % 2);
              for (uint64_t rounds = 0; !flags[0] && !flags[1] && !flags[2]; rounds += stride) {
                asm volatile("" : "+r"(rounds));
              }
            },
            [&] {
              std::atomic<int> work = 0;
              while (++work < 12) continue;
              flags[1] = true;
            }});
}

QQC_TEST(polling_for_a_sleeper) {
  std::atomic<bool> ready = false;
  const auto start = Clock::now();
  Together({[&] {
              while (!ready) std::this_thread::sleep_for(1ms);
            },
            [&] {
              while (!ready) continue;
            },
            [&] {
              std::this_thread::sleep_for(1h);
              ready = true;
            }});
  assert(Clock::now() - start >= 1h);
}

QQC_TEST(slow_work_until_told_to_stop) {
  std::atomic<long> rounds = 0;
  const std::jthread worker([&](const std::stop_token& stop) {
    while (!stop.stop_requested()) ++rounds;
  });
  std::this_thread::sleep_for(2s);
}

QQC_TEST(watching_the_clock) {
  Twice([] {
    for (const auto end = Clock::now() + 3s; Clock::now() < end;) std::this_thread::yield();
  });
}

QQC_TEST(timeouts_fire_in_order) {
  std::mutex mutex;
  std::condition_variable never;
  std::atomic<int> last = 0;
  const auto wait = [&](int minutes) {
    std::unique_lock lock(mutex);
    assert(!never.wait_for(lock, minutes * 1min, [] { return false; }));
    assert(last.exchange(minutes) == minutes - 1);
  };
  Together({[&] { wait(2); }, [&] { wait(1); }});
}

TWINS(sleep_as_a_lock, "assertion") {
  std::atomic<bool> ready = false;
  Together({[&] { ready = true; },
            [&] {
              do {
                std::this_thread::sleep_for(10ms);
              } while (!faulty && !ready);
              assert(ready);  // <sleep_as_a_lock_faulty>
            }});
}

QQC_TEST(polling_until_a_deadline) {
  std::atomic<int> count = 0;
  const auto deadline = Clock::now() + 2s;
  const std::jthread worker([&] {
    while (++count < 100) continue;
  });
  while (count < 100) std::this_thread::sleep_for(100ms);
  assert(Clock::now() < deadline);
}

QQC_TEST(slow_sleep) {
  Together({[] { std::this_thread::sleep_for(24h); }});
}

QQC_TEST(daemon) {
  static std::atomic<bool> stop = false;
  std::thread([] {
    while (!stop) std::this_thread::sleep_for(100ms);
  }).detach();
}

QQC_TEST(slow_long_test) {
  std::atomic<int> count = 0;
  Twice([&] {
    for (int i = 0; i < 50'000; ++i) ++count;
  });
  assert(count == 100'000);
}

QQC_TEST(slow_endless_work, .Summary("step-limit")) {
  for (std::atomic<uint64_t> count = 1; count++ != 0;) continue;
}

QQC_TEST(slow_endless_computation, .Summary("hang")) {
  Twice([] {});
  while (true) asm volatile("");  // <slow_endless_computation>
}

TWINS(use_after_free, "race use-after-free") {
  std::atomic<std::atomic<int>*> shared = new std::atomic<int>(1);  // <use_after_free_faulty>
  std::atomic<bool> reading = false;
  std::atomic<int>* left = nullptr;
  Together({[&] {
              if (!faulty) reading = true;
              if (std::atomic<int>* const seen = shared) seen->load();  // <use_after_free_faulty>
              reading = false;
            },
            [&] {
              left = shared.exchange(nullptr);
              while (reading) continue;
              delete left;  // <use_after_free_faulty>
            }});
}

TWINS(double_free, "double-free") {
  std::atomic<void*> shared = std::malloc(8);
  Twice([&] {
    void* const taken = faulty ? shared.load() : shared.exchange(nullptr);
    shared = nullptr;
    std::free(taken);  // <double_free_faulty>
  });
}

TWINS(leak, "leak") {
  std::atomic<int*> shared = nullptr;
  Twice([&] {
    if (shared != nullptr) return;
    int* const made = new int;  // <leak_faulty>
    faulty ? shared.store(made) : delete shared.exchange(made);
  });
  delete shared;
}

QQC_TEST(allowed_leak, .AllowLeaks()) {
  Twice([] { Opaque(new int); });
}

QQC_TEST(kept_by_a_global) {
  static std::atomic<uintptr_t> tagged = 0;
  Together({[] { tagged = reinterpret_cast<uintptr_t>(new int) | 1 | uintptr_t{7} << 48; }});
}

TWINS(out_of_bounds, "out-of-bounds") {
  const std::unique_ptr<int[]> slots(new int[faulty ? 1 : 2]);
  std::atomic<size_t> next = 0;
  Twice([&] { slots[next++] = 1; });  // <out_of_bounds_faulty>
}

// An earlier execution may have left something there.
TWINS(far_out_of_bounds, "out-of-bounds") {
  constexpr size_t kFar = 8000;
  const std::vector<int> slots(faulty && qqc::Choose(8) == 0 ? 1 : kFar + 1);
  Twice([&] { Opaque(slots[kFar]); });  // <far_out_of_bounds_faulty>
}

QQC_TEST(allocators) {
  Twice([] {
    auto* text = static_cast<char*>(std::realloc(strdup("abc"), 5000));
    void* const aligned = std::aligned_alloc(256, 256);
    assert(Opaque(text)[2] == 'c' && reinterpret_cast<uintptr_t>(Opaque(aligned)) % 256 == 0);
    std::free(text);
    std::free(aligned);
    text = static_cast<char*>(std::calloc(5000, 1));
    assert(Opaque(text)[2] == 0);
    std::free(text);
    delete Opaque(new (std::nothrow) int);
  });
}

TWINS(null_pointer, "crash") {
  int value = 1;
  std::atomic<int*> shared = &value;
  Together({[&] { shared = nullptr; },
            [&] {
              if (int* const seen = shared)
                Opaque(*(faulty ? shared.load() : seen));  // <null_pointer_faulty>
            }});
}

// The two accesses come after the last event that a detailed execution has room for.
static void RaceAfterManyEvents() {
  static int shared = 0;
  std::atomic<int> steps = 0;
  std::thread other([&] {
    while (steps.fetch_add(1, kRelaxed) < 1'100'000) {
    }
    *Opaque(&shared) = 1;
  });
  *Opaque(&shared) = 2;
  other.join();
}

QQC_TEST(slow_late_race_allowed, .AllowRace("progress_cases.cc")) { RaceAfterManyEvents(); }

QQC_TEST(slow_deadlock_after_many_allocations, .Summary("deadlock")) {
  for (int i = 0; i < 1'100'000; ++i) delete Opaque(new int);
  std::mutex mutex;
  const std::lock_guard held(mutex);
  std::thread([&] { mutex.lock(); }).join();  // <slow_deadlock_after_many_allocations>
}

// No memory lies above a stack, so a write far past a local array cannot go unnoticed.
TWINS(overrun_of_a_stack, "crash") {
  std::array<int, 4> local{};
  Twice([] {});
  Opaque(local.data())[faulty ? 1000 : 3] = 1;  // <overrun_of_a_stack_faulty>
}

// The stack must fill at the same step when the execution is run again in detail.
[[gnu::noinline]] static int DescendInSteps(std::atomic<int>& levels) {
  std::array<char, 3000> frame{};
  return --levels == 0 ? 0 : DescendInSteps(levels) + *Opaque(frame.data());
}

TWINS(slow_recursion_in_steps, "stack-overflow") {
  std::atomic<int> levels = faulty ? 1 << 20 : 20;
  Together({[&] { DescendInSteps(levels); }, [] {}});
}

TWINS(slow_recursion, "stack-overflow") {
  Together({[&] { Descend(faulty ? 1 << 20 : 20); }});
}

QQC_TEST(aborts, .Summary("crash")) {
  Together({[] { std::abort(); }});  // <aborts>
}

QQC_TEST(exits, .Summary("crash")) {
  Together({[] { std::exit(0); }});  // <exits>
}

QQC_TEST(asks_for_too_much, .Summary("out-of-memory")) {
  Together({[] { std::free(Opaque(std::malloc(size_t{1} << 40))); }});  // <asks_for_too_much>
}

// These loops see nothing new for long, and still end.
QQC_TEST(slow_counting_under_a_safety_net) {
  const std::atomic<int> one = 1;
  WithSafetyNet([&] {
    std::mutex mutex;
    for (int sum = 0; sum < 40'000; sum += one) const std::lock_guard lock(mutex);
  });
}
