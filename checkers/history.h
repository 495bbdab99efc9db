// A history: the calls and returns that threads made on one or more objects, in time order.
#ifndef QQC_CHECKERS_HISTORY_H_
#define QQC_CHECKERS_HISTORY_H_

#include <cstdint>
#include <limits>
#include <string>
#include <vector>

#include "checkers/value.h"

namespace qqc {

// What an operation does. A result that is not listed is nil.
enum class Method : uint16_t {
  kIncrement,  // Counter: returns the value before.
  kDecrement,  // Counter: returns the value after.
  // Stack, queue, priority queue, pool: adds `argument`. The result is false if it was refused.
  // Set: the result tells whether `argument` was new. Accumulator: adds the integer `argument`.
  kAdd,
  // Stack, queue, priority queue (least first), pool: returns a value, or nil when empty.
  // Set: the result tells whether `argument` was there.
  kRemove,
  kPeek,           // Returns what kRemove would, and leaves it.
  kContains,       // Set: the result tells whether `argument` is there.
  kRead,           // Register, accumulator, or one key of a map: returns its value.
  kWrite,          // Stores `argument`.
  kCompareAndSet,  // Stores `argument2` if it holds `argument`; the result tells whether it did.
  kAppend,         // Appends the string `argument`.
  kErase,          // Removes the key; the result tells whether it was there.
  kAcquire,        // Lock: takes it. The result is false if it gave up because the lock was held.
  kRelease,        // Lock: frees it, whoever took it. If the result is false, it did nothing.
  kIsEmpty,        // Stack, queue, priority queue, pool: the result tells whether it is.
  // One kRemove of a series that a single call makes. Those with the same `argument` take effect
  // in the order of `argument2`, although they overlap.
  kDrain,
  kTransact,  // Makes all the accesses of History::transactions[argument] at one instant.
  // kCustom + i is the method History::custom_methods[i] of a user's specification.
  kCustom = 64,
};

// An index into History::operations.
using OperationId = uint32_t;

// A place in a history's one sequence of calls and returns, counted from 0 without gaps.
using EventIndex = uint32_t;
inline constexpr EventIndex kNeverReturns = std::numeric_limits<EventIndex>::max();

struct Operation {
  Method method = Method::kIncrement;
  Value argument = {};
  Value argument2 = {};
  Value result = {};  // Has no meaning while pending.
  EventIndex call = 0;
  EventIndex ret = kNeverReturns;
  int32_t process = 0;
  uint32_t object = 0;     // An index into History::objects; each key of a map is an object.
  uint32_t call_line = 0;  // In the file that it was read from, or 0.
  uint32_t return_line = 0;

  bool pending() const { return ret == kNeverReturns; }
  friend bool operator==(const Operation&, const Operation&) = default;
};

// A read or a write of one key. While its transaction is pending, a read's value has no meaning.
struct Access {
  bool writes = false;
  Value key = {};
  Value value = {};

  friend bool operator==(const Access&, const Access&) = default;
};

struct History {
  std::vector<Operation> operations;        // In the order of their calls.
  std::vector<std::string> strings;         // Distinct. See Value::String.
  std::vector<Value> objects;               // Names or keys. Empty if there is one, unnamed.
  std::vector<std::string> custom_methods;  // See Method::kCustom.
  // See Method::kTransact.
  std::vector<std::vector<Access>> transactions = {};

  friend bool operator==(const History&, const History&) = default;
};

}  // namespace qqc

#endif  // QQC_CHECKERS_HISTORY_H_
