#ifndef QQC_CHECKERS_INTERNAL_SPECS_COUNTER_H_
#define QQC_CHECKERS_INTERNAL_SPECS_COUNTER_H_

#include <cstdint>
#include <optional>

#include "checkers/history.h"
#include "checkers/spec.h"

namespace qqc::internal {

// Starts at 0. An increment returns the value before, a decrement the value after.
class CounterSpec {
 public:
  CounterSpec(const History&, const Spec&) {}

  std::optional<Value> Run(const Operation& call) {
    if (call.method == Method::kIncrement) return Value::Int(count_++);
    if (call.method == Method::kDecrement) return Value::Int(--count_);
    return std::nullopt;
  }
  bool Accept(const Operation& operation) { return Run(operation) == operation.result; }

  static bool EverAccepts(const Operation& goal) {
    return (goal.method == Method::kIncrement || goal.method == Method::kDecrement) &&
           goal.result.kind() == Value::Kind::kInt;
  }
  std::optional<Operation> StepToward(const Operation& goal) const {
    const int64_t would_return = goal.method == Method::kIncrement ? count_ : count_ - 1;
    if (would_return == goal.result.number()) return std::nullopt;
    return Operation{.method = would_return < goal.result.number() ? Method::kIncrement
                                                                   : Method::kDecrement};
  }

 private:
  int64_t count_ = 0;
};

}  // namespace qqc::internal

#endif  // QQC_CHECKERS_INTERNAL_SPECS_COUNTER_H_
