#ifndef QQC_CHECKERS_INTERNAL_SPECS_SET_H_
#define QQC_CHECKERS_INTERNAL_SPECS_SET_H_

#include <optional>
#include <set>

#include "checkers/history.h"
#include "checkers/spec.h"

namespace qqc::internal {

// Starts empty. A nil result was not recorded, and matches either answer.
class SetSpec {
 public:
  SetSpec(const History&, const Spec&) {}

  std::optional<Value> Run(const Operation& call) {
    if (call.method == Method::kAdd) return Value::Bool(members_.insert(call.argument).second);
    if (call.method == Method::kRemove) return Value::Bool(members_.erase(call.argument) == 1);
    if (call.method == Method::kContains) return Value::Bool(members_.contains(call.argument));
    return std::nullopt;
  }
  bool Accept(const Operation& operation) {
    const std::optional<Value> result = Run(operation);
    return result && (operation.result.is_nil() || result == operation.result);
  }

  // Whether the operation found its argument in the set, if its result tells.
  static std::optional<bool> Found(const Operation& operation) {
    if (operation.pending() || operation.result.is_nil()) return std::nullopt;
    return (operation.result == Value::Bool(true)) != (operation.method == Method::kAdd);
  }
  static bool EverAccepts(const Operation& goal) {
    return (goal.method == Method::kAdd || goal.method == Method::kRemove ||
            goal.method == Method::kContains) &&
           (goal.result.is_nil() || goal.result.kind() == Value::Kind::kBool);
  }
  std::optional<Operation> StepToward(const Operation& goal) const {
    const std::optional<bool> found = Found(goal);
    if (!found || *found == members_.contains(goal.argument)) return std::nullopt;
    return Operation{.method = *found ? Method::kAdd : Method::kRemove, .argument = goal.argument};
  }

 private:
  std::set<Value> members_;
};

}  // namespace qqc::internal

#endif  // QQC_CHECKERS_INTERNAL_SPECS_SET_H_
