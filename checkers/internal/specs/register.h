#ifndef QQC_CHECKERS_INTERNAL_SPECS_REGISTER_H_
#define QQC_CHECKERS_INTERNAL_SPECS_REGISTER_H_

#include <cstddef>
#include <optional>
#include <string>

#include "checkers/history.h"
#include "checkers/spec.h"

namespace qqc::internal {

// What a value counts as when it is appended, or appended to.
inline std::string AsText(const History& history, Value value) {
  if (value.kind() == Value::Kind::kString) {
    return history.strings[static_cast<size_t>(value.number())];
  }
  return value.is_nil() ? "" : std::to_string(value.number());
}

// A register, or one key of a map. A key is there once something has been stored under it, and
// reads as Spec::initial while it is not. A compare-and-set with a nil result succeeded; an erase
// with a nil result matches either answer.
class RegisterSpec {
 public:
  RegisterSpec(const History& history, const Spec& spec)
      : history_(&history),
        initial_(spec.initial),
        nil_read_matches_any_(spec.nil_read_matches_any),
        value_(spec.initial) {}

  // A read gives nothing if appends have made a string that is not in History::strings.
  std::optional<Value> Run(const Operation& call) {
    switch (call.method) {
      case Method::kRead:
        return Read();
      case Method::kWrite:
        Store(call.argument, true);
        return Value::Nil();
      case Method::kCompareAndSet:
        if (!Holds(call.argument)) return Value::Bool(false);
        Store(call.argument2, true);
        return Value::Bool(true);
      case Method::kAppend:
        if (!text_) text_ = AsText(*history_, value_);
        *text_ += AsText(*history_, call.argument);
        there_ = true;
        return Value::Nil();
      case Method::kErase: {
        const bool was_there = there_;
        Store(initial_, false);
        return Value::Bool(was_there);
      }
      default:
        return std::nullopt;
    }
  }
  bool Accept(const Operation& operation) {
    if (operation.method == Method::kRead) return SaysNothing(operation) || Holds(operation.result);
    const std::optional<Value> result = Run(operation);
    if (operation.method == Method::kCompareAndSet) {
      return result == Value::Bool(operation.result != Value::Bool(false));
    }
    return result && (result->is_nil() || operation.result.is_nil() || result == operation.result);
  }

  static bool EverAccepts(const Operation& goal) {
    if (goal.method == Method::kErase) {
      return goal.result.is_nil() || goal.result.kind() == Value::Kind::kBool;
    }
    return goal.method == Method::kRead || goal.method == Method::kWrite ||
           goal.method == Method::kCompareAndSet || goal.method == Method::kAppend;
  }
  std::optional<Operation> StepToward(const Operation& goal) const {
    if (RegisterSpec(*this).Accept(goal)) return std::nullopt;
    const bool failed = goal.result == Value::Bool(false);
    if (goal.method == Method::kErase && failed) return Operation{.method = Method::kErase};
    Value value = Value::Int(goal.argument == Value::Int(0) ? 1 : 0);
    if (goal.method == Method::kRead) value = goal.result;
    if (goal.method == Method::kCompareAndSet && !failed) value = goal.argument;
    return Operation{.method = Method::kWrite, .argument = value};
  }

 private:
  bool SaysNothing(const Operation& read) const {
    return nil_read_matches_any_ && read.result.is_nil();
  }
  bool Holds(Value value) const {
    if (!text_) return value == value_;
    return value.kind() == Value::Kind::kString &&
           history_->strings[static_cast<size_t>(value.number())] == *text_;
  }
  std::optional<Value> Read() const {
    if (!text_) return value_;
    for (uint32_t index = 0; index < history_->strings.size(); ++index) {
      if (history_->strings[index] == *text_) return Value::String(index);
    }
    return std::nullopt;
  }
  void Store(Value value, bool there) {
    value_ = value;
    text_.reset();
    there_ = there;
  }

  const History* history_;
  Value initial_;
  bool nil_read_matches_any_;
  Value value_;
  std::optional<std::string> text_;  // Replaces `value_` after an append.
  bool there_ = false;
};

}  // namespace qqc::internal

#endif  // QQC_CHECKERS_INTERNAL_SPECS_REGISTER_H_
