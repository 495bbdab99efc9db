// A specification as the search wants it: steps that can be undone, a fingerprint that ignores
// what the history cannot observe, and hints that cut the search without losing a witness.
#ifndef QQC_CHECKERS_INTERNAL_MACHINES_MACHINE_H_
#define QQC_CHECKERS_INTERNAL_MACHINES_MACHINE_H_

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <tuple>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "checkers/history.h"
#include "checkers/internal/chronology.h"
#include "checkers/internal/fingerprint.h"
#include "checkers/spec.h"

namespace qqc::internal {

// Stands for an operation that nobody called.
inline constexpr OperationId kAdded = kNone - 1;

struct MachineSetup {
  const History& history;  // For its strings.
  const Spec& spec;
  Condition condition;
  std::span<const Operation> operations;
  const Chronology* chronology = nullptr;  // Of `operations`. Absent under sc.
  uint32_t most_added = 0;
  bool may_add_decrements = false;
  uint32_t slack = 0;  // How many values a removal may skip.
};

class Machine {
 public:
  struct Hints {
    // If it can run now, then running it later has no advantage.
    bool eager = false;
    // Its result and its effect do not depend on the state.
    bool overwrites = false;
    // Operations of different groups commute.
    uint32_t group = 0;
    // Names, of the machine's choice, for the state that it needs and the one that it leaves. They
    // only decide which move is tried first.
    uint32_t needs = kNone;
    uint32_t leaves = kNone;
  };
  // Operations with equal likenesses can change places in any witness.
  using Likeness = std::tuple<Method, Value, Value, Value>;

  explicit Machine(const MachineSetup& setup) : operations_(setup.operations) {}
  virtual ~Machine() = default;

  // The number of ways in which `id`, which may be kAdded, might run in this state.
  virtual uint32_t Choices(OperationId id) const = 0;
  // Runs `id` if its result allows that and no failure is foreseen. If `as_run` is given, sets its
  // result, and for kAdded its call.
  virtual bool Apply(OperationId id, uint32_t choice, Operation* as_run) = 0;
  virtual void Undo(OperationId id) = 0;

  virtual Hints HintsFor(OperationId /*id*/) const { return {}; }
  virtual Likeness LikenessOf(OperationId id) const {
    const Operation& operation = operations_[id];
    return {operation.method, operation.argument, operation.argument2,
            operation.pending() ? Value::Nil() : operation.result};
  }
  // Whether all legal orders of the same completed operations end in the same state.
  virtual bool IsOrderFree() const { return false; }
  // Whether counting alone shows that no order works.
  virtual bool Hopeless() const { return false; }
  // Whether the choices for kAdded include every operation that could help.
  virtual bool KnowsAllAdded() const { return true; }

  Fingerprint fingerprint() const { return fingerprint_; }

 protected:
  std::span<const Operation> operations_;
  Fingerprint fingerprint_;
};

// Numbers values from 0, in the order in which they are first seen.
class ValueCodes {
 public:
  explicit ValueCodes(size_t expected) {
    if (expected > kFew) index_.reserve(expected / 2);
    values_.reserve(std::min(expected, kFew));
  }
  uint32_t Find(Value value) const;  // kNone if it is new.
  uint32_t Add(Value value);
  const std::vector<Value>& values() const { return values_; }
  uint32_t size() const { return static_cast<uint32_t>(values_.size()); }

 private:
  static constexpr size_t kFew = 32;  // This many are found faster without the index.
  std::vector<Value> values_;
  absl::flat_hash_map<Value, uint32_t> index_;
};

// For one object.
std::unique_ptr<Machine> MakeMachine(const MachineSetup& setup);
// For all of `setup.history`'s objects side by side.
std::unique_ptr<Machine> MakeProductMachine(const MachineSetup& setup);

std::unique_ptr<Machine> MakeLineMachine(const MachineSetup& setup);
std::unique_ptr<Machine> MakeBagMachine(const MachineSetup& setup);
std::unique_ptr<Machine> MakeRegisterMachine(const MachineSetup& setup);
std::unique_ptr<Machine> MakeLockMachine(const MachineSetup& setup);
std::unique_ptr<Machine> MakeAccumulatorMachine(const MachineSetup& setup);
std::unique_ptr<Machine> MakeTransactionsMachine(const MachineSetup& setup);
// For a collection whose operations include kDrain or kIsEmpty.
std::unique_ptr<Machine> MakeDrainMachine(const MachineSetup& setup);

// The calls that may be added to a history of a custom model.
std::vector<Operation> CustomAlphabet(std::span<const Operation> operations, const Spec& spec);

}  // namespace qqc::internal

#endif  // QQC_CHECKERS_INTERNAL_MACHINES_MACHINE_H_
