// Sequential specifications: what an object does when one thread uses it.
#ifndef QQC_CHECKERS_SPEC_H_
#define QQC_CHECKERS_SPEC_H_

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "checkers/history.h"

namespace qqc {

// A user's own deterministic specification. It names its states by numbers of its choice. The
// search is faster when equal states have equal numbers, and exact either way.
class SequentialModel {
 public:
  using State = uint64_t;
  struct Transition {
    State next;
    Value result;
  };

  virtual ~SequentialModel() = default;
  virtual State Initial() = 0;
  // Runs `call`, whose result is to be ignored. Nothing if the call would wait in `state`.
  virtual std::optional<Transition> Apply(State state, const Operation& call) = 0;
  // Every call that the object has, if they are few. qqc, qc and weak-qc may add operations that
  // nobody called. Without this list only the history's own calls are tried, and where that is not
  // enough the verdict is undecided.
  virtual std::vector<Operation> AllCalls() { return {}; }
};

enum class SpecKind : uint8_t {
  kCounter,
  kStack,
  kQueue,
  kSet,
  kRegister,
  kKeyValue,
  kPriorityQueue,
  kPool,
  kCustom,
  kLock,
  kAccumulator,   // A counter that has kAdd and kRead too, and whose results may be left out.
  kTransactions,  // A whole map as one object. Besides kTransact, kWrite sets the key `argument2`.
};

struct Spec {
  SpecKind kind = SpecKind::kCounter;
  // Stack, queue, priority queue, pool: with a capacity, an addition is refused exactly when the
  // object is full. Without one, any addition may be refused, and then has no effect.
  std::optional<uint32_t> capacity = std::nullopt;
  Value initial = Value::Nil();       // Of a register, an accumulator, each key of a map.
  bool nil_read_matches_any = false;  // A read that returns nil says nothing.
  SequentialModel* model = nullptr;   // For kCustom. Not owned.
};

// "counter", "stack", "queue", "set", "register", "kv", "priority-queue", "pool", "custom",
// "lock", "accumulator", "txn".
std::string_view SpecName(SpecKind kind);
std::optional<SpecKind> ParseSpecKind(std::string_view name);

// The method's name in the native format: "inc", "push", "deq", "cas", ...
std::string MethodName(const History& history, SpecKind kind, Method method);
// A value or an operation as people read it: `push(3)`, `pop → 1`, `pop → empty`, `inc → ?`.
std::string DescribeValue(const History& history, Value value);
std::string DescribeOperation(const History& history, SpecKind kind, const Operation& operation);

}  // namespace qqc

#endif  // QQC_CHECKERS_SPEC_H_
