// One object of any specification, used by one thread. It is a plain value: copy it to branch.
#ifndef QQC_CHECKERS_INTERNAL_SEQUENTIAL_OBJECT_H_
#define QQC_CHECKERS_INTERNAL_SEQUENTIAL_OBJECT_H_

#include <optional>
#include <variant>

#include "checkers/history.h"
#include "checkers/internal/specs/accumulator.h"
#include "checkers/internal/specs/collection.h"
#include "checkers/internal/specs/counter.h"
#include "checkers/internal/specs/custom.h"
#include "checkers/internal/specs/lock.h"
#include "checkers/internal/specs/register.h"
#include "checkers/internal/specs/set.h"
#include "checkers/internal/specs/transactions.h"
#include "checkers/spec.h"

namespace qqc::internal {

class SequentialObject {
 public:
  // `history` supplies the strings, and must outlive the object.
  SequentialObject(const History& history, const Spec& spec);

  // Runs `call` and gives its result. Nothing if the object has no such method, or would wait. A
  // pool hands out `call.result` if it holds that.
  std::optional<Value> Run(const Operation& call);
  // Runs `operation` and tells whether its result is allowed. If not, the state is unspecified.
  bool Accept(const Operation& operation);

  // Whether any state accepts `goal`.
  bool EverAccepts(const Operation& goal) const;
  // For such a goal, the next call on a way to such a state. Nothing once it is there.
  std::optional<Operation> StepToward(const Operation& goal) const;

 private:
  // In the order of SpecKind.
  using AnySpec = std::variant<CounterSpec, StackSpec, QueueSpec, SetSpec, RegisterSpec,
                               RegisterSpec, PriorityQueueSpec, PoolSpec, CustomSpec, LockSpec,
                               AccumulatorSpec, TransactionsSpec>;
  AnySpec spec_;
};

}  // namespace qqc::internal

#endif  // QQC_CHECKERS_INTERNAL_SEQUENTIAL_OBJECT_H_
