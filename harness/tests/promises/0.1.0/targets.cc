// Uses all of <qqc/qqc.h>. A target named *_faulty has a violation and no other has one. Each
// setting decides a verdict or a finding, so one that compiles and does nothing is noticed.
#include <fcntl.h>
#include <qqc/qqc.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <optional>
#include <string_view>
#include <thread>
#include <type_traits>
#include <utility>

#include "racy/statistic.h"

constexpr bool kCorrect = false;
constexpr bool kFaulty = true;

// ---- Specifications ----

// Changes a state under a lock. The faulty one lets go between reading and writing it.
template <class State, bool kFault>
class Guarded {
 public:
  auto Update(auto change) {
    std::unique_lock lock(mutex_);
    State copy = state_;
    if (kFault) {
      lock.unlock();
      lock.lock();
    }
    const auto result = change(copy);
    state_ = copy;
    return result;
  }

 private:
  std::mutex mutex_;
  State state_{};
};

// Values in the order of their addition.
struct Row {
  bool Add(int value) { return size < kCapacity && (values[size++] = value, true); }
  std::optional<int> Remove(int index) {
    if (size == 0) return std::nullopt;
    const int value = values[index];
    for (--size; index < size; ++index) values[index] = values[index + 1];
    return value;
  }
  int Least() const {
    int least = 0;
    for (int index = 1; index < size; ++index) {
      if (values[index] < values[least]) least = index;
    }
    return least;
  }

  static constexpr int kCapacity = 3;
  int values[kCapacity] = {};
  int size = 0;
};

template <bool kFault>
struct Collection : Guarded<Row, kFault> {
  bool Push(int value) {
    return this->Update([=](Row& row) { return row.Add(value); });
  }
  bool Enqueue(int value) { return Push(value); }
  bool Put(int value) { return Push(value); }
  std::optional<int> Pop() {
    return this->Update([](Row& row) { return row.Remove(row.size - 1); });
  }
  std::optional<int> Dequeue() {
    return this->Update([](Row& row) { return row.Remove(0); });
  }
  std::optional<int> PopMin() {
    return this->Update([](Row& row) { return row.Remove(row.Least()); });
  }
  std::optional<int> Take() {
    return this->Update([](Row& row) { return row.Remove(row.size / 2); });
  }
};

template <bool kFault>
struct UpDownCounter : Guarded<int64_t, kFault> {
  int64_t Increment() {
    return this->Update([](int64_t& count) { return count++; });
  }
  int64_t Decrement() {
    return this->Update([](int64_t& count) { return --count; });
  }
};

struct GrowingSet {
  bool Insert(int key) { return !members.at(key - 1).exchange(true); }
  bool Contains(int key) { return members.at(key - 1); }
  std::array<std::atomic<bool>, 4> members{};
};

template <bool kFault>
struct SmallSet : GrowingSet {
  bool Erase(int key) {
    if (kFault) return Contains(key) && (members.at(key - 1) = false, true);
    return members.at(key - 1).exchange(false);
  }
};

struct EmptyCell {
  void Write(int written) { value = written; }
  std::optional<int> Read() {
    const int read = value;
    return read == 0 ? std::nullopt : std::optional(read);
  }
  std::atomic<int> value = 0;
};

template <bool kFault>
struct Cell : EmptyCell {
  int Read() { return value; }
  bool CompareAndSet(int expected, int desired) {
    if (kFault) return value == expected && (value = desired, true);
    return value.compare_exchange_strong(expected, desired);
  }
};

struct Table {
  void Put(int key, int value) { cells.at(key - 1).Write(value); }
  int Get(int key) { return cells.at(key - 1).value; }
  std::array<EmptyCell, 3> cells;
};

template <bool kFault>
struct ErasingTable : Table {
  std::optional<int> Get(int key) { return cells.at(key - 1).Read(); }
  bool Erase(int key) {
    if (kFault) return Get(key) && (Put(key, 0), true);
    return cells.at(key - 1).value.exchange(0) != 0;
  }
};

QQC_TARGET(counter, UpDownCounter<kCorrect>, qqc::Counter).Summary("Counts up and down");
QQC_TARGET(counter_faulty, UpDownCounter<kFaulty>, qqc::Counter);
QQC_TARGET(stack, Collection<kCorrect>, qqc::Stack).Claims(qqc::kLinearizable);
QQC_TARGET(stack_faulty, Collection<kFaulty>, qqc::Stack).Claims(qqc::kLinearizable);
QQC_TARGET(queue, Collection<kCorrect>, qqc::Queue).Capacity(Row::kCapacity);
QQC_TARGET(queue_faulty, Collection<kFaulty>, qqc::Queue);
QQC_TARGET(capacity_faulty, Collection<kCorrect>, qqc::Queue).Capacity(Row::kCapacity + 1);
QQC_TARGET(priority_queue, Collection<kCorrect>, qqc::PriorityQueue);
QQC_TARGET(priority_queue_faulty, Collection<kFaulty>, qqc::PriorityQueue);
QQC_TARGET(pool, Collection<kCorrect>, qqc::Pool);
QQC_TARGET(pool_faulty, Collection<kFaulty>, qqc::Pool);
QQC_TARGET(set, SmallSet<kCorrect>, qqc::Set);
QQC_TARGET(set_without_erase, GrowingSet, qqc::Set);
QQC_TARGET(set_faulty, SmallSet<kFaulty>, qqc::Set);
QQC_TARGET(cell, Cell<kCorrect>, qqc::Register);
QQC_TARGET(cell_without_cas, EmptyCell, qqc::Register);
QQC_TARGET(cell_faulty, Cell<kFaulty>, qqc::Register);
QQC_TARGET(map, ErasingTable<kCorrect>, qqc::Map);
QQC_TARGET(map_without_erase, Table, qqc::Map);
QQC_TARGET(map_faulty, ErasingTable<kFaulty>, qqc::Map);

// ---- A user's own specification ----

struct PlainAccount {
  void Deposit(int amount) { balance += amount; }
  bool Withdraw(int amount) { return amount <= balance && (balance -= amount, true); }
  std::optional<int> Replace(int from, int to) {
    return balance == from ? std::optional(balance = to) : std::nullopt;
  }
  int Balance() const { return balance; }
  int balance = 0;
};

template <bool kFault>
struct Account : Guarded<PlainAccount, kFault> {
  void Deposit(int amount) {
    assert(amount >= 5 && amount <= 7);
    this->Update([=](PlainAccount& account) { return account.Deposit(amount), 0; });
  }
  bool Withdraw(int amount) {
    assert(amount >= 1 && amount <= 3);
    return this->Update([=](PlainAccount& account) { return account.Withdraw(amount); });
  }
  std::optional<int> Replace(int from, int to) {
    return this->Update([=](PlainAccount& account) { return account.Replace(from, to); });
  }
  int Balance() {
    return this->Update([](PlainAccount& account) { return account.Balance(); });
  }
};
using GoodAccount = Account<kCorrect>;
using BadAccount = Account<kFaulty>;

// Wrong on one thread too, which only a separate specification shows.
struct GenerousAccount : GoodAccount {
  bool Withdraw(int amount) { return GoodAccount::Withdraw(amount), true; }
};

constexpr qqc::Arguments kDeposits = {.min = 5, .max = 7};
static_assert(qqc::Arguments().min == 1 && qqc::Arguments().max == 3);
static_assert(std::is_same_v<qqc::SpecifiedBy<PlainAccount>::Class, PlainAccount>);

QQC_TARGET(account, GoodAccount, qqc::SpecifiedBy<PlainAccount>)
    .Operation<&GoodAccount::Deposit, &PlainAccount::Deposit>("deposit", kDeposits)
    .Operation<&GoodAccount::Withdraw, &PlainAccount::Withdraw>("withdraw")
    .Operation<&GoodAccount::Replace, &PlainAccount::Replace>("replace", {0, 5})
    .Operation<&GoodAccount::Balance, &PlainAccount::Balance>("balance");
QQC_TARGET(account_faulty, BadAccount, qqc::SpecifiedBy<PlainAccount>)
    .Operation<&BadAccount::Replace, &PlainAccount::Replace>("replace", {0, 5});
QQC_TARGET(generous_account_faulty, GenerousAccount, qqc::SpecifiedBy<PlainAccount>)
    .Operation<&GenerousAccount::Withdraw, &PlainAccount::Withdraw>("withdraw");
QQC_TARGET(self_specified, GenerousAccount).Operation<&GenerousAccount::Withdraw>("withdraw");
QQC_TARGET(self_specified_faulty, BadAccount)
    .Operation<&BadAccount::Deposit>("deposit", kDeposits)
    .Operation<&BadAccount::Balance>("balance");

// ---- Waiting ----

// A queue of one value, whose addition waits for room.
struct Slot {
  void Enqueue(int value) {
    for (int seen = 0; !slot.compare_exchange_strong(seen, value); seen = 0) slot.wait(seen);
    slot.notify_all();
  }
  std::optional<int> Dequeue() {
    const int value = slot.exchange(0);
    slot.notify_all();
    return value == 0 ? std::nullopt : std::optional(value);
  }
  std::atomic<int> slot = 0;
};

// Its removal waits too. The faulty one may wake the wrong thread.
template <bool kFault>
struct Channel {
  void Enqueue(int value) { Swap(value); }
  int Dequeue() { return Swap(0); }
  int Swap(int value) {
    std::unique_lock lock(mutex);
    changed.wait(lock, [&] { return (slot == 0) != (value == 0); });
    std::swap(slot, value);
    kFault ? changed.notify_one() : changed.notify_all();
    return value;
  }

  std::mutex mutex;
  std::condition_variable changed;
  int slot = 0;
};

QQC_TARGET(blocking, Slot, qqc::Queue).Blocking();
QQC_TARGET(blocking_faulty, Slot, qqc::Queue);
QQC_TARGET(channel, Channel<kCorrect>, qqc::Queue).Capacity(1);
QQC_TARGET(channel_faulty, Channel<kFaulty>, qqc::Queue).Capacity(1);
QQC_TARGET(may_wait_forever, Channel<kFaulty>, qqc::Queue).Capacity(1).MayWaitForever();

// ---- Roles ----

// Correct for one producer and one consumer.
struct Ring {
  bool Enqueue(int value) {
    const unsigned at = tail;
    if (at - head >= slots.size()) return false;
    slots[at % slots.size()] = value;
    tail = at + 1;
    return true;
  }
  std::optional<int> Dequeue() {
    const unsigned at = head;
    if (at == tail) return std::nullopt;
    const int value = slots[at % slots.size()];
    head = at + 1;
    return value;
  }

  std::array<std::atomic<int>, 4> slots{};
  std::atomic<unsigned> head = 0;
  std::atomic<unsigned> tail = 0;
};

QQC_TARGET(ring, Ring, qqc::Queue).Producers(1).Consumers(1);
QQC_TARGET(two_producers_faulty, Ring, qqc::Queue).Producers(2).Consumers(1);
QQC_TARGET(two_consumers_faulty, Ring, qqc::Queue).Producers(1).Consumers(2);
QQC_TARGET(roles, Cell<kFaulty>, qqc::Register)
    .Role(1, {"write", "cas"})
    .Role(qqc::kAnyNumber, {"read"});
QQC_TARGET(roles_faulty, Cell<kFaulty>, qqc::Register)
    .Role(qqc::kAnyNumber, {"write", "cas"})
    .Role(1, {"read"});

// ---- Invariants, races, leaks and state for each thread ----

struct AtomicCounter {
  int64_t Increment() { return count++; }
  std::atomic<int64_t> count = 0;
};

template <bool kFault>
struct MirroredCounter : AtomicCounter {
  int64_t Increment() {
    const int64_t before = count++;
    kFault ? mirror = before + 1 : ++mirror;
    return before;
  }
  static bool Agrees(MirroredCounter& counter) { return counter.mirror == counter.count; }
  std::atomic<int64_t> mirror = 0;
};

struct RacyCounter : AtomicCounter {
  int64_t Increment() { return calls.Count(), count++; }
  Statistic calls;
};

// Allocates a block, in a way that the compiler cannot leave out.
int* NewBlock() {
  std::atomic<int*> block = new int(0);
  asm volatile("" : : "r"(&block) : "memory");
  return block;
}

struct LeakyCounter : AtomicCounter {
  int64_t Increment() { return NewBlock(), count++; }
};

template <bool kFault>
struct RegisteringCounter : AtomicCounter {
  struct ThreadState {
    explicit ThreadState(RegisteringCounter& counter) : owner(counter) { ++owner.registered; }
    ~ThreadState() { owner.registered -= kFault ? 0 : 1; }
    RegisteringCounter& owner;
    std::thread::id thread = std::this_thread::get_id();
  };
  ~RegisteringCounter() { assert(registered == 0); }
  int64_t Increment(ThreadState& state) {
    assert(&state.owner == this && state.thread == std::this_thread::get_id());
    return count++;
  }
  std::atomic<int> registered = 0;
};

// Each thread counts alone.
struct PrivateCounter {
  struct ThreadState {
    int64_t count = 0;
  };
  int64_t Increment(ThreadState& state) { return ++calls, state.count++; }
  std::atomic<int> calls = 0;
};

// Wrong only when the main thread calls it both before and after another thread.
struct ReturningCounter : AtomicCounter {
  int64_t Increment() {
    const int64_t before = count++;
    return std::this_thread::get_id() == maker && calls_by_maker++ == 1 && before > 1 ? 0 : before;
  }
  const std::thread::id maker = std::this_thread::get_id();
  int calls_by_maker = 0;
};

struct ChoosingCounter : AtomicCounter {
  int64_t Increment() { return count++ + (qqc::Choose(3) == 2 ? 1 : 0); }
};

QQC_TARGET(invariant, MirroredCounter<kCorrect>, qqc::Counter)
    .Invariant("the mirror agrees", MirroredCounter<kCorrect>::Agrees);
QQC_TARGET(invariant_faulty, MirroredCounter<kFaulty>, qqc::Counter)
    .Invariant("the mirror agrees",
               [](MirroredCounter<kFaulty>& counter) { return counter.Agrees(counter); });
QQC_TARGET(race_faulty, RacyCounter, qqc::Counter).AllowRace("statistic.h:7");
QQC_TARGET(race_allowed_at_line, RacyCounter, qqc::Counter).AllowRace("statistic.h:6");
QQC_TARGET(race_allowed_in_file, RacyCounter, qqc::Counter).AllowRace("statistic.h");
QQC_TARGET(race_allowed_in_folder, RacyCounter, qqc::Counter).AllowRace("racy/");
QQC_TARGET(races_allowed, RacyCounter, qqc::Counter).AllowRaces();
QQC_TARGET(leak_faulty, LeakyCounter, qqc::Counter);
QQC_TARGET(leaks_allowed, LeakyCounter, qqc::Counter).AllowLeaks();
QQC_TARGET(thread_state, RegisteringCounter<kCorrect>, qqc::Counter);
QQC_TARGET(thread_state_faulty, RegisteringCounter<kFaulty>, qqc::Counter);
QQC_TARGET(private_state_faulty, PrivateCounter, qqc::Counter);
QQC_TARGET(prefix_and_drain_faulty, ReturningCounter, qqc::Counter);
QQC_TARGET(choosing_counter_faulty, ChoosingCounter, qqc::Counter);

// ---- Properties and the probe ----

// A balancer in front of two cells.
struct BalancedCounter {
  int64_t Increment() { return Add(balancer++ & 1, 2); }
  int64_t Add(int cell, int amount) {
    qqc::Probe::EnterWire(&cells[cell], /*into_leaf=*/true);
    const int64_t before = cells[cell].fetch_add(amount);
    qqc::Probe::LeaveWire();
    return before;
  }
  std::atomic<int> balancer = 0;
  std::atomic<int64_t> cells[2] = {0, 1};
};

struct BalancedUpDownCounter : BalancedCounter {
  int64_t Decrement() { return Add(--balancer & 1, -2) - 2; }
};

template <class Guard>
struct EmittingCounter : AtomicCounter {
  int64_t Increment() {
    [[maybe_unused]] const Guard guard{};
    const int64_t before = count;
    count = before + 1;
    qqc::Probe::Emit(qqc::Probe::Operation());
    return before;
  }
};

// Emits each pair of operations in the wrong order, and never an odd one at the end.
struct SwappingEmitter : AtomicCounter {
  int64_t Increment() {
    const qqc::Probe::Indivisible guard;
    const int64_t before = count++;
    const int previous = last.exchange(qqc::Probe::Operation());
    if (before % 2 == 1) {
      qqc::Probe::Emit(qqc::Probe::Operation());
      qqc::Probe::Emit(previous);
    }
    return before;
  }
  std::atomic<int> last = 0;
};

constexpr qqc::Property kStrongest = qqc::kLinearizable;
static_assert(std::string_view(kStrongest.name) == "lin");

QQC_TARGET(balanced, BalancedCounter, qqc::Counter)
    .Claims(qqc::kCausalQqc, qqc::kQqc, qqc::kQuiescent, qqc::kWeakQuiescent)
    .Claims(qqc::kObstructionFree, qqc::kProperlyPopped, qqc::kNoOvertaking)
    .Breaks(kStrongest);
QQC_TARGET(balanced_up_down, BalancedUpDownCounter, qqc::Counter)
    .Claims(qqc::kWeakQuiescent)
    .ClaimsAssuming(qqc::kNoOvertaking, qqc::kQqc)
    .Breaks(qqc::kQuiescent, qqc::kProperlyPopped, qqc::kNoOvertaking)
    .BreaksAssuming(qqc::kNoOvertaking, qqc::kLinearizable);
QQC_TARGET(assuming_faulty, BalancedUpDownCounter, qqc::Counter)
    .ClaimsAssuming(qqc::kProperlyPopped, qqc::kLinearizable);
QQC_TARGET(every_condition_faulty, UpDownCounter<kFaulty>, qqc::Counter)
    .Claims(qqc::kCausalQqc, qqc::kQqc, qqc::kQuiescent, qqc::kWeakQuiescent, qqc::kSequential);
QQC_TARGET(locked, UpDownCounter<kCorrect>, qqc::Counter)
    .Claims(qqc::kSequential)
    .Breaks(qqc::kObstructionFree);
QQC_TARGET(indivisible, EmittingCounter<qqc::Probe::Indivisible>, qqc::Counter)
    .Claims(qqc::kLinearizable, qqc::kEmitsAll, qqc::kEmitsInTime, qqc::kEmitsLegally);
QQC_TARGET(divisible_faulty, EmittingCounter<int>, qqc::Counter);
QQC_TARGET(emitter_faulty, SwappingEmitter, qqc::Counter)
    .Claims(qqc::kEmitsAll, qqc::kEmitsInTime, qqc::kEmitsLegally);

using CounterSettings = qqc::TargetSettings<AtomicCounter, qqc::Counter>;
static_assert(
    std::is_same_v<decltype(std::declval<CounterSettings>().Blocking()), CounterSettings>);
static_assert(std::is_base_of_v<qqc::CommonSettings<qqc::TestSettings>, qqc::TestSettings>);

// ---- Tests: one for each kind of failure, and for each thing that a schedule records ----

void Together(auto first, auto second) {
  std::thread other(first);
  second();
  other.join();
}

void Race() {
  Statistic calls;
  Together([&] { calls.Count(); }, [&] { calls.Count(); });
}
void Leak() { Together(NewBlock, NewBlock); }

QQC_TEST(test_race_faulty) { Race(); }
QQC_TEST(test_race_allowed, .AllowRace("statistic.h").Summary("Counts without a lock")) { Race(); }
QQC_TEST(test_leak_faulty) { Leak(); }
QQC_TEST(test_all_allowed, .AllowRaces().AllowLeaks()) { Race(), Leak(); }

QQC_TEST(use_after_free_faulty) {
  std::atomic<std::atomic<int>*> shared = new std::atomic<int>;
  Together([&] { delete shared.exchange(nullptr); },
           [&] {
             if (std::atomic<int>* const seen = shared) ++*seen;
           });
}

QQC_TEST(double_free_faulty, .AllowRaces()) {
  std::atomic<int*> shared = NewBlock();
  const auto release = [&] {
    delete shared.load();
    shared = nullptr;
  };
  Together(release, release);
}

QQC_TEST(out_of_bounds_faulty) {
  std::atomic<int> next = 0;
  int* const slots = new int[1];
  const auto fill = [&] {
    if (next == 0) slots[next++] = 1;
  };
  Together(fill, fill);
  delete[] slots;
}

QQC_TEST(crash_faulty) {
  int value = 1;
  std::atomic<volatile int*> shared = &value;
  Together([&] { shared = nullptr; }, [&] { value = shared ? *shared : 0; });
}

QQC_TEST(exception_faulty) {
  std::atomic<bool> ready = false;
  Together([&] { ready = true; },
           [&] {
             if (ready) throw 1;
           });
}

QQC_TEST(deadlock_faulty) {
  std::mutex first, second;
  Together([&] { const std::lock_guard outer(first), inner(second); },
           [&] { const std::lock_guard outer(second), inner(first); });
}

QQC_TEST(livelock_faulty) {
  std::atomic<bool> wants[2] = {false, false};
  const auto enter = [&](int self) {
    wants[self] = true;
    while (wants[1 - self]) std::this_thread::yield();
    wants[self] = false;
  };
  Together([&] { enter(0); }, [&] { enter(1); });
}

// Spins on a variable of the main thread's stack, and gives up after `rounds`.
void Spin(int rounds) {
  std::atomic<bool> ready = false;
  Together([&] { ready = true; },
           [&] {
             for (int round = 0; !ready; round += rounds > 0) assert(round != rounds);
           });
}
QQC_TEST(spin) { Spin(-1); }
QQC_TEST(spin_faulty) { Spin(20); }

void Choose(int forbidden) {
  std::atomic<int> sum = 0;
  Together([&] { sum += 10 * qqc::Choose(3); }, [&] { sum += qqc::Choose(4); });
  assert(sum >= 0 && sum < forbidden);
}
QQC_TEST(choose) { Choose(24); }
QQC_TEST(choose_faulty) { Choose(23); }

// The schedule holds only a seed, so the numbers that follow from it are part of the format.
QQC_TEST(random_faulty) {
  std::atomic<int> drawn = 0;
  Together([&] { drawn = std::rand() % 16; }, [] {});
  assert(drawn != 11 || std::rand() % 4 != 2);
}

QQC_TEST(notify_one_faulty) {
  std::mutex mutex;
  std::condition_variable arrived, served;
  int waiting = 0, tokens = 0, first_served = -1;
  const auto wait = [&] {
    std::unique_lock lock(mutex);
    const int place = waiting++;
    arrived.notify_all();
    served.wait(lock, [&] { return tokens > 0; });
    if (first_served < 0) first_served = place;
    served.notify_one();
  };
  std::thread first(wait), second(wait);
  {
    std::unique_lock lock(mutex);
    arrived.wait(lock, [&] { return waiting == 2; });
    tokens = 2;
    served.notify_one();
  }
  first.join();
  second.join();
  assert(first_served == 0);
}

QQC_TEST(spurious_wakeup_faulty) {
  std::mutex mutex;
  std::condition_variable changed;
  bool ready = false;
  Together(
      [&] {
        const std::lock_guard lock(mutex);
        ready = true;
        changed.notify_all();
      },
      [&] {
        std::unique_lock lock(mutex);
        if (!ready) changed.wait(lock);
        assert(ready);
      });
}

void WaitFor(std::chrono::milliseconds timeout) {
  std::mutex mutex;
  std::condition_variable changed;
  bool ready = false;
  Together(
      [&] {
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
        const std::lock_guard lock(mutex);
        ready = true;
        changed.notify_all();
      },
      [&] {
        std::unique_lock lock(mutex);
        assert(changed.wait_for(lock, timeout, [&] { return ready; }));
      });
}
QQC_TEST(timeout) { WaitFor(std::chrono::hours(1)); }
QQC_TEST(timeout_faulty) { WaitFor(std::chrono::milliseconds(100)); }

bool ReusesMemory() {
  int* const first = NewBlock();
  const std::atomic<uintptr_t> address = reinterpret_cast<uintptr_t>(first);
  delete first;
  int* const second = NewBlock();
  const bool is_same = address == reinterpret_cast<uintptr_t>(second);
  delete second;
  return is_same;
}
QQC_TEST(reuse_memory_faulty) { assert(!ReusesMemory()); }

// Fails in every execution, and so on the first input that libFuzzer tries.
QQC_TEST(at_once_faulty) {
  std::atomic<int> count = 0;
  assert(++count == 0);
}

// ---- Targets that show how a fuzz input was decoded ----

// Each execution adds a line to the file $EXECUTIONS, with its calls, choices and order of steps.
const char* const log_path = std::getenv("EXECUTIONS");
const int log_file = log_path ? open(log_path, O_WRONLY | O_APPEND | O_CREAT, 0644) : -1;

void Log(const char* format, auto... values) {
  if (log_file < 0) return;
  char text[64];
  const int size = std::snprintf(text, sizeof text, format, values...);
  if (write(log_file, text, static_cast<size_t>(size)) != size) std::abort();
}

struct LoggedMap {
  struct ThreadState {
    explicit ThreadState(LoggedMap& map) : number(map.threads++) {}
    int number;
  };
  LoggedMap() { Log("\nreuse=%d", ReusesMemory()); }
  void Put(ThreadState& state, int key, int value) {
    map.Put(key, value);
    Log(" %d:put(%d,%d)", state.number, key, value);
  }
  std::optional<int> Get(ThreadState& state, int key) {
    const std::optional<int> value = map.Get(key);
    Log(" %d:get(%d)", state.number, key);
    return value;
  }
  bool Erase(ThreadState& state, int key) {
    const bool erased = map.Erase(key);
    Log(" %d:erase(%d)?%d", state.number, key, qqc::Choose(3));
    return erased;
  }

  std::atomic<int> threads = 0;
  ErasingTable<kCorrect> map;
};
QQC_TARGET(logged_map, LoggedMap, qqc::Map);

// Its choices need two bytes, and its threads can run for more steps than one byte counts.
QQC_TEST(logged_test) {
  Log("\nreuse=%d", ReusesMemory());
  std::atomic<int> clock = 0;
  const auto run = [&](char name) {
    Log(" %c?%d", name, qqc::Choose(1000));
    for (int step = 0; step <= 300; ++step) {
      if (const int time = clock++; step % 60 == 0) Log(" %c@%d", name, time);
    }
  };
  Together([&] { run('a'); }, [&] { run('b'); });
}
