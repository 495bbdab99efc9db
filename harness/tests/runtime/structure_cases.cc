// Specifications and the settings of QQC_TARGET.
#include <algorithm>
#include <array>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <utility>

#include "harness/tests/runtime/cases.h"

namespace {

constexpr bool kFaulty = true;
constexpr bool kCorrect = false;

void Count(int& calls);

// A list under a lock. If it is faulty, it lets go of the lock between reading and writing.
template <bool kIsFaulty>
class LockedList {
 public:
  using Items = std::vector<int>;

  template <class Change>
  auto With(Change change) {
    std::unique_lock lock(mutex_);
    Items items = items_;
    const auto result = change(items);
    if (kIsFaulty) lock.unlock();
    if (kIsFaulty) lock.lock();
    items_ = items;
    return result;
  }

 private:
  std::mutex mutex_;
  Items items_;
};

// It has the methods of nearly every specification.
template <bool kIsFaulty, size_t kCapacity = 1000>
struct Everything : LockedList<kIsFaulty> {
  using Items = std::vector<int>;

  bool Push(int value) {
    return this->With([=](Items& items) {
      if (items.size() == kCapacity) return false;
      items.push_back(value);
      return true;
    });
  }
  std::optional<int> Remove(Items::iterator (*pick)(Items&)) {
    return this->With([=](Items& items) -> std::optional<int> {
      if (items.empty()) return std::nullopt;
      const int value = *pick(items);
      items.erase(pick(items));
      return value;
    });
  }
  auto Pop() {
    return Remove([](Items& items) { return items.end() - 1; });
  }
  auto Dequeue() {
    return Remove([](Items& items) { return items.begin(); });
  }
  auto PopMin() {
    return Remove([](Items& items) { return std::min_element(items.begin(), items.end()); });
  }
  auto Take() {
    return Remove([](Items& items) { return items.begin() + std::ssize(items) / 2; });
  }
  bool Enqueue(int value) { return Push(value); }
  void Put(int value) { Push(value); }
  int Increment() {
    return this->With(
        [](Items& items) { return items.empty() ? items.emplace_back(0) : ++items[0]; });
  }
};

// Small numbers, each with a value. 0 stands for none.
template <bool kIsFaulty>
struct Table {
  std::array<std::atomic<int>, 8> cells{};

  std::atomic<int>& At(int key) { return cells[static_cast<size_t>(key)]; }
  int Swap(int key, int value) {
    if (!kIsFaulty) return At(key).exchange(value);
    const int old = At(key);
    At(key) = value;
    return old;
  }

  bool Insert(int key) { return Swap(key, 1) == 0; }
  bool Erase(int key) { return Swap(key, 0) != 0; }
  bool Contains(int key) { return At(key) != 0; }
  void Put(int key, int value) { At(key) = value; }
  std::optional<int> Get(int key) {
    const int value = At(key);
    return value == 0 ? std::nullopt : std::optional(value);
  }
  int Read() { return At(0); }
  void Write(int value) { At(0) = value; }
  bool CompareAndSet(int expected, int desired) {
    if (!kIsFaulty) return At(0).compare_exchange_strong(expected, desired);
    return At(0) == expected && (At(0) = desired, true);
  }
  int Increment() { return kIsFaulty ? Swap(0, At(0) + 1) : At(0)++; }
  int Decrement() { return --At(0); }
};

struct SequentialTable {
  std::array<int, 8> cells{};
  int Swap(int key, int value) { return std::exchange(cells[static_cast<size_t>(key)], value); }
};

template <bool kIsFaulty>
struct BlockingQueue {
  std::mutex mutex;
  std::condition_variable changed;
  std::deque<int> items;

  // With one condition variable for both kinds of waiter, waking only one may wake the wrong one.
  void Notify() { kIsFaulty ? changed.notify_one() : changed.notify_all(); }
  void Enqueue(int value) {
    std::unique_lock lock(mutex);
    while (!items.empty()) changed.wait(lock);
    items.push_back(value);
    Notify();
  }
  int Dequeue() {
    std::unique_lock lock(mutex);
    while (items.empty()) changed.wait(lock);
    const int value = items.front();
    items.pop_front();
    Notify();
    return value;
  }
};

// For one producer and one consumer.
struct Ring {
  std::array<int, 2> slots{};
  std::atomic<size_t> head = 0;
  std::atomic<size_t> tail = 0;

  bool Enqueue(int value) {
    const size_t at = tail.load(kRelaxed);
    if (at - head.load(kAcquire) == slots.size()) return false;
    slots[at % slots.size()] = value;
    tail.store(at + 1, kRelease);
    return true;
  }
  std::optional<int> Dequeue() {
    const size_t at = head.load(kRelaxed);
    if (at == tail.load(kAcquire)) return std::nullopt;
    const int value = slots[at % slots.size()];
    head.store(at + 1, kRelease);
    return value;
  }
};

// No other block has this size, so a stale pointer to one never leads into another.
struct alignas(32) Node {
  int value = 0;
  Node* next = nullptr;
};

// Treiber's stack with hazard pointers, which each thread finds through a thread_local.
template <bool kIsFaulty>
struct HazardStack {
  std::atomic<Node*> top = nullptr;
  std::array<std::atomic<Node*>, 10> hazards{};
  std::atomic<size_t> threads = 0;

  ~HazardStack() {
    while (Pop()) continue;
  }
  void Push(int value) {
    auto* const node = new Node{value, top};
    while (!top.compare_exchange_weak(node->next, node)) continue;
  }
  std::optional<int> Pop() {
    thread_local std::atomic<Node*>& hazard = hazards.at(threads++);
    Node* node = nullptr;
    do {
      do {
        hazard = node = top;
      } while (!kIsFaulty && node != top);
    } while (node != nullptr && !top.compare_exchange_strong(node, node->next));
    hazard = nullptr;
    if (node == nullptr) return std::nullopt;
    for (size_t i = 0; i < threads; ++i) {
      while (hazards[i] == node) continue;
    }
    const int value = node->value;
    delete node;  // <hazard_stack_faulty>
    return value;
  }
};

// It counts the threads' tokens too.
template <bool kIsFaulty>
struct TokenCounter {
  struct ThreadState {
    explicit ThreadState(TokenCounter& owner) : counter(owner) { ++counter.tokens; }
    ~ThreadState() { --counter.tokens; }
    TokenCounter& counter;
    std::thread::id thread = std::this_thread::get_id();
  };
  std::atomic<int> tokens = 0;
  std::atomic<int> count = 0;

  ~TokenCounter() { assert(tokens == 0); }
  int Increment(ThreadState& state) {
    assert(state.thread == std::this_thread::get_id());
    assert(!kIsFaulty || tokens < 3);  // <thread_state_faulty>
    return count++;
  }
};

// It keeps a second count beside the true one.
template <bool kIsFaulty>
struct MirroredCounter {
  std::atomic<int> count = 0;
  std::atomic<int> mirror = 0;

  int Increment() {
    const int before = count++;
    kIsFaulty ? mirror.store(before + 1) : void(++mirror);
    return before;
  }
  static bool Agrees(MirroredCounter& counter) { return counter.count == counter.mirror; }
};

struct SpinLockedCounter {
  std::atomic<bool> locked = false;
  int count = 0;

  int Increment() {
    while (locked.exchange(true)) continue;  // <obstruction_faulty>
    const int before = count++;
    locked = false;
    return before;
  }
};

struct RetryingCounter {
  std::atomic<int> count = 0;

  int Increment() {
    int before = count;
    while (!count.compare_exchange_weak(before, before + 1)) continue;
    return before;
  }
};

template <bool kIsFaulty>
struct CounterWithStatistics : Table<kIsFaulty> {
  int calls = 0;

  int Increment() {
    Count(calls);
    return Table<kIsFaulty>::Increment();
  }
};

}  // namespace

#define SPEC_TWINS(name, Adapter, Spec)      \
  QQC_TARGET(name, Adapter<kCorrect>, Spec); \
  QQC_TARGET(name##_faulty, Adapter<kFaulty>, Spec).Summary("lin")

SPEC_TWINS(counter, Table, qqc::Counter);
SPEC_TWINS(locked_counter, Everything, qqc::Counter);
SPEC_TWINS(stack, Everything, qqc::Stack);
SPEC_TWINS(queue, Everything, qqc::Queue);
SPEC_TWINS(priority_queue, Everything, qqc::PriorityQueue);
SPEC_TWINS(pool, Everything, qqc::Pool);
SPEC_TWINS(set, Table, qqc::Set);
SPEC_TWINS(cell, Table, qqc::Register);
SPEC_TWINS(map, Table, qqc::Map);

QQC_TARGET(own_class, Table<kCorrect>, qqc::SpecifiedBy<SequentialTable>)
    .Operation<&Table<kCorrect>::Swap, &SequentialTable::Swap>("swap", {1, 2});
QQC_TARGET(own_class_faulty, Table<kFaulty>, qqc::SpecifiedBy<SequentialTable>)
    .Operation<&Table<kFaulty>::Swap, &SequentialTable::Swap>("swap", {1, 2})
    .Summary("lin");
QQC_TARGET(itself, Table<kCorrect>)
    .Operation<&Table<kCorrect>::Insert>("insert")
    .Operation<&Table<kCorrect>::Get>("get");
QQC_TARGET(itself_faulty, Table<kFaulty>)
    .Operation<&Table<kFaulty>::Insert>("insert")
    .Operation<&Table<kFaulty>::Get>("get")
    .Summary("lin");
QQC_TARGET(itself_blocking, BlockingQueue<kCorrect>)
    .Operation<&BlockingQueue<kCorrect>::Enqueue>("put")
    .Operation<&BlockingQueue<kCorrect>::Dequeue>("take")
    .Blocking();

using SmallStack = Everything<kCorrect, 2>;
QQC_TARGET(capacity, SmallStack, qqc::Stack).Capacity(2);
QQC_TARGET(capacity_faulty, SmallStack, qqc::Stack).Capacity(3).Summary("lin");
QQC_TARGET(capacity_unstated, SmallStack, qqc::Stack);

QQC_TARGET(blocking, BlockingQueue<kCorrect>, qqc::Queue).Capacity(1);
QQC_TARGET(blocking_unstated, BlockingQueue<kCorrect>, qqc::Queue);
QQC_TARGET(blocking_faulty, BlockingQueue<kFaulty>, qqc::Queue).Capacity(1).Summary("deadlock");

QQC_TARGET(roles, Ring, qqc::Queue).Producers(1).Consumers(1).Capacity(2);
QQC_TARGET(named_roles, Ring, qqc::Queue).Role(1, {"enq"}).Role(1, {"deq"});
QQC_TARGET(roles_faulty, Ring, qqc::Queue).Producers(1).AllowRaces().Summary("lin");

QQC_TARGET(hazard_stack, HazardStack<kCorrect>, qqc::Stack);
QQC_TARGET(hazard_stack_faulty, HazardStack<kFaulty>, qqc::Stack)
    .AllowRaces()
    .Summary("among others: use-after-free");

// It takes an unchanged pointer for an unchanged value, which is right only while it is not freed.
TWINS(aba, "assertion") {
  std::atomic<Node*> current = new Node{1};
  std::atomic<int> version = 1;
  const Node* const first = current;
  Together({[&] {
              Node* const old = current.exchange(nullptr);
              if (faulty) delete old;
              current = new Node{++version};
              if (!faulty) delete old;
            },
            [&] {
              const int seen = version;
              if (current == first) assert(seen == 1);  // <aba_faulty>
            }});
  delete current;
}

QQC_TARGET(thread_state, TokenCounter<kCorrect>, qqc::Counter);
QQC_TARGET(thread_state_faulty, TokenCounter<kFaulty>, qqc::Counter).Summary("assertion");

QQC_TARGET(invariant, MirroredCounter<kCorrect>, qqc::Counter)
    .Invariant("the counts agree", MirroredCounter<kCorrect>::Agrees);
QQC_TARGET(invariant_faulty, MirroredCounter<kFaulty>, qqc::Counter)
    .Invariant("the counts agree", MirroredCounter<kFaulty>::Agrees)
    .Summary("invariant");

QQC_TARGET(obstruction, RetryingCounter, qqc::Counter)
    .Claims(qqc::kLinearizable, qqc::kObstructionFree);
QQC_TARGET(obstruction_faulty, SpinLockedCounter, qqc::Counter)
    .Claims(qqc::kLinearizable, qqc::kObstructionFree)
    .Summary("obstruction-free");
QQC_TARGET(obstruction_unclaimed, SpinLockedCounter, qqc::Counter);

QQC_TARGET(allowed_race, CounterWithStatistics<kCorrect>, qqc::Counter).AllowRace("statistics.h:1");
QQC_TARGET(allowed_race_faulty, CounterWithStatistics<kFaulty>, qqc::Counter)
    .AllowRace("statistics.h:2")
    .Summary("lin race");

QQC_TARGET(no_operations, Ring).Summary("error: needs a specification");
QQC_TARGET(unknown_role, Ring, qqc::Queue).Role(1, {"push"}).Summary("error: names no operation");

namespace {
#line 1 "statistics.h"
void Count(int& calls) { ++calls; }
}  // namespace
