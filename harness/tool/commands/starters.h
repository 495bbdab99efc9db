// The text of the targets that `qqc new` writes. $name stands for the target, $Name for a class.
#ifndef QQC_HARNESS_TOOL_COMMANDS_STARTERS_H_
#define QQC_HARNESS_TOOL_COMMANDS_STARTERS_H_

#include <array>

namespace qqc::tool::commands {

// A sequential container behind a lock, as a stand-in for the user's structure.
struct LockedStarter {
  const char* spec;
  const char* spec_class;
  const char* header;
  const char* member;
  const char* methods;  // Each $lock becomes a line that takes the lock.
};

inline constexpr const char* kLockedStarterFrame = R"(#include <qqc/qqc.h>

#include <$header>
#include <mutex>
#include <optional>

// Include your header, make your structure the member, and call it from these methods, without the
// lock. qqc makes a fresh object for each execution, and calls it from threads of its own.
struct $Name {
  std::mutex mutex;
  $member;
$methods};

// Weaker claims are qqc::kQqc and qqc::kQuiescent.
QQC_TARGET($name, $Name, qqc::$Spec).Claims(qqc::kLinearizable);
)";

inline constexpr std::array<LockedStarter, 8> kLockedStarters = {{
    {"counter", "Counter", "cstdint", "int64_t count = 0", R"(
  // Returns the old value.
  int64_t Increment() {
    $lock
    return count++;
  }
  // Optional. Returns the new value.
  int64_t Decrement() {
    $lock
    return --count;
  }
)"},
    {"stack", "Stack", "vector", "std::vector<int> values", R"(
  // A bounded stack returns bool: whether it took the value.
  void Push(int value) {
    $lock
    values.push_back(value);
  }
  std::optional<int> Pop() {
    $lock
    if (values.empty()) return std::nullopt;
    const int value = values.back();
    values.pop_back();
    return value;
  }
)"},
    {"queue", "Queue", "deque", "std::deque<int> values", R"(
  // A bounded queue returns bool: whether it took the value.
  void Enqueue(int value) {
    $lock
    values.push_back(value);
  }
  std::optional<int> Dequeue() {
    $lock
    if (values.empty()) return std::nullopt;
    const int value = values.front();
    values.pop_front();
    return value;
  }
)"},
    {"priority-queue", "PriorityQueue", "set", "std::multiset<int> values", R"(
  void Push(int value) {
    $lock
    values.insert(value);
  }
  std::optional<int> PopMin() {
    $lock
    if (values.empty()) return std::nullopt;
    return values.extract(values.begin()).value();
  }
)"},
    {"pool", "Pool", "list", "std::list<int> values", R"(
  void Put(int value) {
    $lock
    values.push_back(value);
  }
  // May return any of the values.
  std::optional<int> Take() {
    $lock
    if (values.empty()) return std::nullopt;
    const int value = values.back();
    values.pop_back();
    return value;
  }
)"},
    {"set", "Set", "set", "std::set<int> keys", R"(
  // Returns whether the key was new.
  bool Insert(int key) {
    $lock
    return keys.insert(key).second;
  }
  // Optional. Returns whether the key was there.
  bool Erase(int key) {
    $lock
    return keys.erase(key) == 1;
  }
  bool Contains(int key) {
    $lock
    return keys.contains(key);
  }
)"},
    {"register", "Register", "cstdint", "int stored = 0", R"(
  void Write(int value) {
    $lock
    stored = value;
  }
  int Read() {
    $lock
    return stored;
  }
  // Optional.
  bool CompareAndSet(int expected, int desired) {
    $lock
    if (stored != expected) return false;
    stored = desired;
    return true;
  }
)"},
    {"kv", "Map", "map", "std::map<int, int> values", R"(
  void Put(int key, int value) {
    $lock
    values[key] = value;
  }
  std::optional<int> Get(int key) {
    $lock
    const auto found = values.find(key);
    if (found == values.end()) return std::nullopt;
    return found->second;
  }
  // Optional. Returns whether the key was there.
  bool Erase(int key) {
    $lock
    return values.erase(key) == 1;
  }
)"},
}};

inline constexpr const char* kCustomStarter = R"(#include <qqc/qqc.h>

#include <atomic>

// Replace this with your structure. An operation takes up to two ints, and returns void, bool, an
// integer or an optional integer.
struct $Name {
  std::atomic<int> total{0};

  void Add(int amount) { total.fetch_add(amount); }
  int Drain() { return total.exchange(0); }
};

// The structure itself, run on one thread, is the specification. For another one, add
// qqc::SpecifiedBy<SequentialClass> as a third argument.
QQC_TARGET($name, $Name)
    .Operation<&$Name::Add>("add", {.min = 1, .max = 3})
    .Operation<&$Name::Drain>("drain")
    .Claims(qqc::kLinearizable);
)";

inline constexpr const char* kTestStarter = R"(#include <qqc/qqc.h>

#include <atomic>
#include <cassert>
#include <thread>

// Ordinary threaded C++, run under many schedules. Keep its state local, so that each run starts
// afresh.
QQC_TEST($name) {
  std::atomic<int> count{0};
  std::thread first([&] { count.fetch_add(1); });
  std::thread second([&] { count.fetch_add(1); });
  first.join();
  second.join();
  assert(count.load() == 2);
}
)";

}  // namespace qqc::tool::commands

#endif  // QQC_HARNESS_TOOL_COMMANDS_STARTERS_H_
