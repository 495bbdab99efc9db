#ifndef QQC_CHECKERS_INTERNAL_SPECS_ACCUMULATOR_H_
#define QQC_CHECKERS_INTERNAL_SPECS_ACCUMULATOR_H_

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "checkers/history.h"
#include "checkers/spec.h"

namespace qqc::internal {

// A 64-bit sum that wraps round, and starts at 0 or at Spec::initial. Increments and decrements
// return what a counter's do, or nil if that was not recorded.
class AccumulatorSpec {
 public:
  AccumulatorSpec(const History&, const Spec& spec)
      : nil_read_matches_any_(spec.nil_read_matches_any), sum_(spec.initial.number()) {}

  static int64_t Plus(int64_t a, int64_t b) {
    return static_cast<int64_t>(static_cast<uint64_t>(a) + static_cast<uint64_t>(b));
  }
  static int64_t Minus(int64_t a, int64_t b) {
    return static_cast<int64_t>(static_cast<uint64_t>(a) - static_cast<uint64_t>(b));
  }
  static int64_t Amount(const Operation& operation) {
    if (operation.method == Method::kAdd) return operation.argument.number();
    if (operation.method == Method::kIncrement) return 1;
    return operation.method == Method::kDecrement ? -1 : 0;
  }
  // The sum just before the operation, if its result tells. A read of nil saw no sum but 0.
  std::optional<int64_t> Needs(const Operation& operation) const {
    if (operation.pending() || operation.method == Method::kAdd) return std::nullopt;
    if (operation.result.is_nil() && (operation.method != Method::kRead || nil_read_matches_any_)) {
      return std::nullopt;
    }
    return Plus(operation.result.number(), operation.method == Method::kDecrement ? 1 : 0);
  }
  static Value ResultAt(int64_t sum, Method method) {
    if (method == Method::kAdd) return Value::Nil();
    return Value::Int(Minus(sum, method == Method::kDecrement ? 1 : 0));
  }

  std::optional<Value> Run(const Operation& call) {
    if (!EverAccepts(call)) return std::nullopt;
    const Value result = ResultAt(sum_, call.method);
    sum_ = Plus(sum_, Amount(call));
    return result;
  }
  bool Accept(const Operation& operation) {
    return Needs(operation).value_or(sum_) == sum_ && Run(operation);
  }

  static bool EverAccepts(const Operation& goal) {
    if (goal.method == Method::kAdd) return goal.argument.kind() == Value::Kind::kInt;
    return (goal.method == Method::kRead || goal.method == Method::kIncrement ||
            goal.method == Method::kDecrement) &&
           (goal.pending() || goal.result.is_nil() || goal.result.kind() == Value::Kind::kInt);
  }
  std::optional<Operation> StepToward(const Operation& goal) const {
    const int64_t gap = Minus(Needs(goal).value_or(sum_), sum_);
    if (gap == 0) return std::nullopt;
    return Operation{.method = Method::kAdd, .argument = Value::Int(gap)};
  }
  // The calls that prepare this object for `run`, if any do.
  std::vector<Operation> LeadIn(std::span<const Operation> run) const {
    AccumulatorSpec ahead = *this;
    for (const Operation& operation : run) {
      if (const std::optional<Operation> step = ahead.StepToward(operation)) return {*step};
      if (Needs(operation)) break;
      ahead.Run(operation);
    }
    return {};
  }

 private:
  bool nil_read_matches_any_;
  int64_t sum_;
};

}  // namespace qqc::internal

#endif  // QQC_CHECKERS_INTERNAL_SPECS_ACCUMULATOR_H_
