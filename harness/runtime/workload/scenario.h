// Scenarios of one target: which are valid, and how they stand in a history and in a file.
#ifndef QQC_HARNESS_RUNTIME_WORKLOAD_SCENARIO_H_
#define QQC_HARNESS_RUNTIME_WORKLOAD_SCENARIO_H_

#include "harness/runtime/core/plan.h"
#include "harness/runtime/workload/target.h"

namespace qqc::runtime::workload {

// Whether each thread can be given a role that allows all its calls.
bool FitsRoles(const Target& target, const Scenario& scenario);
// How many threads the roles allow. Throws UnusableError if that is less than `wanted`.
uint32_t AllowedThreads(const Target& target, uint32_t wanted);

// Keeps the order within each lane.
void SortByLane(std::vector<Call>& calls);
// Puts calls in the order of their lanes, and drops the threads that have none.
void Tidy(Plan& plan);

// A counterexample that has only its target, specification, scenario and schedule.
protocol::Counterexample Outline(const Target& target, const Plan& plan);
// Throws UnusableError if the file does not suit the target.
Plan PlanOf(const Target& target, const protocol::Counterexample& counterexample);

// With no operations, but the names of a user's own.
History EmptyHistory(const Target& target);

// `used` counts the fresh values so far.
inline void WriteOutFreshValue(const TargetMethod& method, std::array<int32_t, 2>& arguments,
                               int32_t& used) {
  if (method.fresh_argument < 0) return;
  int32_t& value = arguments[static_cast<size_t>(method.fresh_argument)];
  if (value == kFreshValue) value = ++used;
}

// Fills in `operation` as a call of `method`, keeping a map's key in `history`.
[[gnu::always_inline]] inline void DescribeCall(const Target& target, const TargetMethod& method,
                                                const std::array<int32_t, 2>& arguments,
                                                History& history, Operation& operation) {
  operation.method = method.method;
  if (target.spec.kind == SpecKind::kKeyValue) {
    const Value key = Value::Int(arguments[0]);
    operation.object =
        static_cast<uint32_t>(std::ranges::find(history.objects, key) - history.objects.begin());
    if (operation.object == history.objects.size()) history.objects.push_back(key);
    if (method.arity > 1) operation.argument = Value::Int(arguments[1]);
    return;
  }
  if (method.arity > 0) operation.argument = Value::Int(arguments[0]);
  if (method.arity > 1) operation.argument2 = Value::Int(arguments[1]);
}

inline Value ToResult(const Target& target, Method method, internal::Returned returned) {
  if (returned.kind == internal::Returned::Kind::kInt) return Value::Int(returned.number);
  const bool was_added = method == Method::kAdd && returned.number != 0 && target.is_collection();
  if (returned.kind == internal::Returned::Kind::kNothing || was_added) return Value::Nil();
  return Value::Bool(returned.number != 0);
}

inline const TargetInvariant* FindBrokenInvariant(const Target& target, void* object) {
  for (const TargetInvariant& invariant : target.invariants) {
    if (!invariant.definition.holds(invariant.definition.predicate, object)) return &invariant;
  }
  return nullptr;
}

}  // namespace qqc::runtime::workload

#endif  // QQC_HARNESS_RUNTIME_WORKLOAD_SCENARIO_H_
