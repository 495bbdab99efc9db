// Failures that need a switch in a late round of a loop, or between two plain accesses.
#include <array>
#include <cstring>
#include <deque>
#include <mutex>
#include <optional>

#include "harness/tests/runtime/cases.h"

using namespace std::chrono_literals;

namespace {

// Each method locks, and so every round of a loop over the accounts takes the same steps.
class Bank {
 public:
  explicit Bank(size_t accounts) : accounts_(accounts, 1) {}

  size_t size() const { return accounts_.size(); }
  int Balance(size_t account) {
    const std::lock_guard lock(mutex_);
    return accounts_[account];
  }
  void Transfer(size_t from, size_t to, int amount) {
    const std::lock_guard lock(mutex_);
    accounts_[from] -= amount;
    accounts_[to] += amount;
  }

 private:
  std::mutex mutex_;
  std::vector<int> accounts_;
};

template <class Summer>
void Audit(size_t accounts, bool faulty, Summer sum) {
  Bank bank(accounts);
  const std::jthread mover([&] { bank.Transfer(accounts - 2, accounts - 1, faulty ? 1 : 0); });
  assert(sum(bank) == static_cast<int>(accounts));
}

int SumInRegisters(Bank& bank) {
  int total = 0;
  for (size_t i = 0; i < bank.size(); ++i) total += bank.Balance(i);
  return total;
}

struct Cursor {
  [[gnu::noinline]] bool Next(Bank& bank) {
    total += bank.Balance(index);
    return ++index < bank.size();
  }

  size_t index = 0;
  int total = 0;
};

struct BackOff {
  void Pause() {
    if (++rounds < 8) {
      for (unsigned i = 0; i < 1U << rounds; ++i) __builtin_ia32_pause();
    } else if (rounds < 12) {
      std::this_thread::yield();
    } else {
      std::this_thread::sleep_for(rounds * 1us);
    }
  }

  unsigned rounds = 0;
};

// Its removal returns an optional, and gives up after so many tries.
template <int kTries, int kThen>
struct Bounded {
  bool Enqueue(int value) {
    const std::lock_guard lock(mutex);
    return values.size() < 2 && (values.push_back(value), true);
  }
  std::optional<int> Dequeue() {
    for (int tries = 0; kTries == 0 || tries < kTries; ++tries) {
      const std::lock_guard lock(mutex);
      if (values.empty()) continue;
      const int value = values.front();
      values.pop_front();
      return value;
    }
    return kThen == 0 ? std::nullopt : std::optional(kThen);
  }

  std::mutex mutex;
  std::deque<int> values;
};

using Refusing = Bounded<1, 0>;
using Waiting = Bounded<0, 0>;
using Inventing = Bounded<1000, 77>;

}  // namespace

TWINS(sum_of_few, "assertion") { Audit(8, faulty, SumInRegisters); }
TWINS(sum_of_many, "assertion") { Audit(40, faulty, SumInRegisters); }

QQC_TEST(long_sum_of_more_than_a_slice, .Summary("assertion")) { Audit(300, true, SumInRegisters); }

TWINS(index_on_the_stack, "assertion") {
  Audit(12, faulty, [](Bank& bank) {
    Cursor cursor;
    while (cursor.Next(bank)) continue;
    return cursor.total;
  });
}

TWINS(index_in_the_c_library, "assertion") {
  Audit(6, faulty, [](Bank& bank) {
    int total = 0;
    std::array<char, 16> text = {"0 1 2 3 4 5"};
    for (char* rest = text.data(); rest != nullptr;)
      total += bank.Balance(static_cast<size_t>(*strsep(&rest, " ") - '0'));
    return total;
  });
}

TWINS(count_used_after_the_loop, "assertion") {
  std::atomic<bool> ready = false;
  const std::jthread setter([&] { ready = true; });
  int rounds = 0;
  while (!ready && rounds < 30) ++rounds;
  assert(!faulty || rounds != 17);
}

TWINS(polling_takes_time, "assertion") {
  std::atomic<bool> ready = false;
  const std::jthread setter([&] { ready = true; });
  const auto deadline = std::chrono::steady_clock::now() + (faulty ? 500ms : 1000ms);
  while (!ready) {
    assert(std::chrono::steady_clock::now() < deadline);
    std::this_thread::sleep_for(1ms);
  }
}

[[clang::disable_sanitizer_instrumentation, gnu::always_inline]] static inline bool CountDown(
    int& left) {
  return --left > 0;
}

// Neither loop takes a step, or changes anything that the pass can see.
QQC_TEST(loops_with_unseen_counts) {
  Twice([] {
    pthread_mutex_t mutex = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
    for (int i = 0; i < 5; ++i) pthread_mutex_lock(&mutex);
    while (pthread_mutex_unlock(&mutex) == 0) continue;
    int left = 5;
    for (int* const pointer = Opaque(&left); CountDown(*pointer);) continue;
  });
}

TWINS(back_off_is_no_progress, "livelock") {
  std::atomic<bool> locked = false;
  Twice([&] {
    for (BackOff back_off; locked.exchange(true);) back_off.Pause();
    locked = faulty;
  });
}

TWINS(two_pollers_under_a_lock, "livelock") {
  std::mutex mutex;
  bool ready = false;
  const auto poll = [&] {
    while (true) {
      const std::lock_guard lock(mutex);
      if (ready) return;
    }
  };
  const std::jthread first(poll);
  const std::jthread second(poll);
  const std::lock_guard lock(mutex);
  ready = !faulty;
}

QQC_TARGET(capacity_with_refusal, Refusing, qqc::Queue).Capacity(2);
QQC_TARGET(capacity_with_blocking, Waiting, qqc::Queue).Capacity(2).Blocking();
QQC_TARGET(capacity_alone_lets_none_wait, Waiting, qqc::Queue).Capacity(2).Summary("livelock");
QQC_TARGET(slow_giving_up_is_no_waiting, Inventing, qqc::Queue)
    .Capacity(2)
    .Blocking()
    .Summary("lin");

// One body as two tests whose races are allowed.
#define RACY_TWINS(name, kinds)                                                \
  static void Body_##name(bool faulty);                                        \
  QQC_TEST(name, .AllowRaces()) { Body_##name(false); }                        \
  QQC_TEST(name##_faulty, .AllowRaces().Summary(kinds)) { Body_##name(true); } \
  static void Body_##name(bool faulty)

RACY_TWINS(lost_update, "assertion") {
  int count = 0;
  Twice([&] { ++count; });
  assert(count >= (faulty ? 2 : 1));
}

// The optimizer would read it once.
RACY_TWINS(checked_and_read_again, "crash") {
  int value = 1;
  int* pointer = &value;
  Together({[&] { pointer = nullptr; },
            [&] {
              if (const int* const seen = pointer) Opaque(*(faulty ? pointer : seen));
            }});
}

RACY_TWINS(torn_copy, "assertion") {
  std::array<long, 4> shared{};
  const std::array<long, 4> ones = {1, 1, 1, 1};
  Together({[&] { shared = ones; },
            [&] {
              const std::array<long, 4> seen = shared;
              assert(faulty ? seen[0] == seen[3] : seen[0] <= 1);
            }});
}

RACY_TWINS(freed_after_the_check, "use-after-free") {
  int* const block = new int(1);
  bool is_gone = false;
  std::thread reader([&] { Opaque(!is_gone && *block == 1); });
  if (!faulty) reader.join();
  is_gone = true;
  delete block;
  if (faulty) reader.join();
}

RACY_TWINS(volatile_on_its_own_stack, "assertion") {
  volatile int first = 0;
  volatile int second = 0;
  const std::jthread reader([&] { assert(second == 0 || first == 1); });
  (faulty ? second : first) = 1;
  (faulty ? first : second) = 1;
}

RACY_TWINS(spin_on_a_plain_flag, "livelock") {
  bool ready = false;
  Together({[&] {
              while (!ready) asm volatile("");
            },
            [&] { ready = !faulty; }});
}

QQC_TEST(crash_behind_a_race, .Summary("assertion race")) { Body_lost_update(true); }
