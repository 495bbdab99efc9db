// Records a history from real threads.
//
//   qqc::Recorder recorder;
//   // In each thread:
//   qqc::Recorder::Log& log = recorder.NewThread();
//   log.Call(qqc::Method::kAdd, qqc::Value::Int(7));
//   stack.Push(7);
//   log.Return();
//   // After joining them:
//   qqc::History history = recorder.Finish();
//
// A timestamp is a ticket from one atomic counter, not a reading of a clock. Tickets are taken
// with acquire and release, so if a return has a lower ticket than a call, the first operation
// really happens before the second, on any hardware. A recorded interval therefore contains the
// true one, and widening intervals breaks no condition: a correct structure never looks wrong.
#ifndef QQC_CHECKERS_RECORDER_H_
#define QQC_CHECKERS_RECORDER_H_

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "checkers/history.h"

namespace qqc {

class Recorder {
  static constexpr size_t kCacheLinePair = 128;  // Processors prefetch lines in pairs.

 public:
  // One thread's operations. Only that thread may use it. Calls and returns alternate; a last
  // call without a return is pending.
  class alignas(kCacheLinePair) Log {
   public:
    // Call this just before the operation. `object` comes from Object(), if there are several.
    void Call(Method method, Value argument = {}, Value argument2 = {}, uint32_t object = 0) {
      Require(!busy(), "Call() while the thread's last call has not returned");
      Operation& operation = operations_.emplace_back();
      operation.method = method;
      operation.argument = argument;
      operation.argument2 = argument2;
      operation.process = process_;
      operation.object = object;
      operation.call = TakeTicket();  // Last, so that the interval is tight.
    }

    // Call this just after the operation. Method says what each result is.
    void Return(Value result = {}) {
      Require(busy(), "Return() without a call");
      operations_.back().ret = TakeTicket();
      operations_.back().result = result;
    }

   private:
    friend class Recorder;
    Log(std::atomic<EventIndex>& clock, int32_t process) : clock_(clock), process_(process) {}

    bool busy() const { return !operations_.empty() && operations_.back().pending(); }
    EventIndex TakeTicket() {
      const EventIndex ticket = clock_.fetch_add(1, std::memory_order_acq_rel);
      Require(ticket != kNeverReturns, "a history holds fewer than 2^32 calls and returns");
      return ticket;
    }

    std::atomic<EventIndex>& clock_;
    const int32_t process_;
    std::vector<Operation> operations_;
  };

  // A log for one more thread, numbered from 0. It lives until Finish(), and does not allocate
  // during its first `expected_operations`. Thread-safe, as are String() and Object().
  Log& NewThread(size_t expected_operations = 0) {
    const std::lock_guard lock(mutex_);
    logs_.emplace_back(new Log(clock_, static_cast<int32_t>(logs_.size())));
    // Unlike reserving, this takes the page faults now, and not between operations.
    logs_.back()->operations_.resize(expected_operations);
    logs_.back()->operations_.clear();
    return *logs_.back();
  }

  // The value that stands for `text`. It takes a lock.
  Value String(std::string_view text) {
    const std::lock_guard lock(mutex_);
    return Value::String(Number(strings_, std::string(text)));
  }

  // The number of the object, or of the map's key, called `name`. It takes a lock.
  uint32_t Object(Value name) {
    const std::lock_guard lock(mutex_);
    return Number(objects_, name);
  }

  // Gives the history and starts an empty one. No thread may be using a log: join them first.
  History Finish() {
    const std::lock_guard lock(mutex_);
    History history;
    history.operations = MergeLogs();
    history.strings = InOrder(std::exchange(strings_, {}));
    history.objects = InOrder(std::exchange(objects_, {}));
    for (const Operation& operation : history.operations) {
      Require(operation.object < std::max<size_t>(history.objects.size(), 1),
              "an operation names an object that did not come from Object()");
    }
    logs_.clear();
    clock_ = 0;
    return history;
  }

 private:
  static void Require(bool condition, const char* misuse) {
    if (condition) return;
    std::fprintf(stderr, "qqc::Recorder: %s\n", misuse);
    std::abort();
  }

  template <typename Key>
  static uint32_t Number(std::map<Key, uint32_t>& numbers, Key key) {
    return numbers.try_emplace(std::move(key), static_cast<uint32_t>(numbers.size())).first->second;
  }

  template <typename Key>
  static std::vector<Key> InOrder(const std::map<Key, uint32_t>& numbers) {
    std::vector<Key> keys(numbers.size());
    for (const auto& [key, number] : numbers) keys[number] = key;
    return keys;
  }

  // Tickets have no gaps, so each operation can be filed under its call without sorting.
  std::vector<Operation> MergeLogs() const {
    std::vector<const Operation*> by_call(clock_.load());
    size_t count = 0;
    for (const std::unique_ptr<Log>& log : logs_) {
      for (const Operation& operation : log->operations_) by_call[operation.call] = &operation;
      count += log->operations_.size();
    }
    std::vector<Operation> operations;
    operations.reserve(count);
    for (const Operation* operation : by_call) {
      if (operation != nullptr) operations.push_back(*operation);
    }
    return operations;
  }

  alignas(kCacheLinePair) std::atomic<EventIndex> clock_ = 0;
  alignas(kCacheLinePair) std::mutex mutex_;
  std::vector<std::unique_ptr<Log>> logs_;
  std::map<std::string, uint32_t> strings_;
  std::map<Value, uint32_t> objects_;
};

}  // namespace qqc

#endif  // QQC_CHECKERS_RECORDER_H_
