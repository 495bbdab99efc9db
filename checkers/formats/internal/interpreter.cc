#include "checkers/formats/internal/interpreter.h"

#include <algorithm>
#include <array>
#include <utility>

#include "checkers/formats/internal/answers.h"
#include "checkers/formats/internal/initial_value.h"
#include "checkers/formats/internal/refusal.h"
#include "checkers/formats/internal/text.h"
#include "checkers/support/spec_kinds.h"

namespace qqc::formats {
namespace {

class Interpreter {
 public:
  Interpreter(Draft& draft, SpecKind kind) : draft_(draft), spec_{.kind = kind} {}

  Spec Run(const ReadOptions& options) {
    AssignMethods();
    ReadWordsForNil();
    if (support::HasReads(spec_.kind) && options.initial) {
      spec_.initial = ReadInitial(draft_, spec_.kind, *options.initial);
    }
    SettleAnswers(draft_, spec_);
    if (!options.initial) spec_.initial = InferInitial(draft_, spec_.kind);
    if (spec_.kind != SpecKind::kRegister && !support::IsCollection(spec_.kind)) {
      ForEachKept([&] { Survey(); });
    }
    ForEachKept([&] { Normalize(); });
    if (support::IsCollection(spec_.kind) && draft_.has_keys) ForEachKept([&] { CheckKey(); });
    if (spec_.kind == SpecKind::kPriorityQueue) CheckPriorities();
    if (Appends()) SpellNumbers();
    if (spec_.kind == SpecKind::kTransactions) FoldKeysIntoTransactions();
    LeaveOutFailed(options);
    if (erase_gives_values_) {
      draft_.notes.emplace_back(
          "a removal that returns the value is shown as a cas, or as a get if it found none");
    }
    return spec_;
  }

 private:
  bool Appends() const { return draft_.Uses(Verb::kAppend); }
  bool IsAcknowledgement(Value result) const { return draft_.IsAcknowledgement(result); }

  void ForEachKept(auto action) {
    for (size_t i = 0; i < draft_.wordings.size(); ++i) {
      operation_ = &draft_.history.operations[i];
      wording_ = draft_.wordings[i];
      if (!wording_.failed) action();
    }
  }

  void AssignMethods() {
    std::array<std::optional<Method>, kVerbCount> methods;
    for (size_t i = 0; i < kVerbCount; ++i) methods[i] = MethodOf(static_cast<Verb>(i), spec_.kind);
    for (size_t i = 0; i < draft_.wordings.size(); ++i) {
      Operation& operation = draft_.history.operations[i];
      const Verb verb = draft_.wordings[i].verb;
      const std::optional<Method> method = methods[static_cast<size_t>(verb)];
      if (!method) {
        Refuse(operation.call_line, "unknown operation '", VerbName(verb), "' for ",
               spec_.kind == SpecKind::kAccumulator ? "an " : "a ", SpecName(spec_.kind));
      }
      operation.method = *method;
    }
  }

  // `empty` means nil unless something stores it. EDN's :empty does only for a collection.
  void ReadWordsForNil() {
    for (const Value word : draft_.words_for_nil) {
      const bool is_value =
          spec_.kind == SpecKind::kSet || spec_.kind == SpecKind::kTransactions ||
          (draft_.Text(word).starts_with(':') && !support::IsCollection(spec_.kind));
      if (is_value || draft_.Stores(word)) continue;
      for (Operation& operation : draft_.history.operations) {
        if (operation.argument == word) operation.argument = Value::Nil();
        if (operation.result == word) operation.result = Value::Nil();
      }
    }
  }

  // Whether the return's value is just the call's.
  bool RepeatsArgument() const {
    return !wording_.result_is_stated && operation_->result == operation_->argument;
  }
  bool Counts() const {
    return operation_->method == Method::kIncrement || operation_->method == Method::kDecrement;
  }

  void Survey() {
    const Operation& operation = *operation_;
    if (operation.pending()) return;
    const bool tells = !RepeatsArgument() && !IsAcknowledgement(operation.result);
    counts_give_values_ |= Counts() && tells;
    erase_gives_values_ |= operation.method == Method::kErase && tells && !IsBool(operation.result);
    has_elements_ |= IsBool(operation.result) ||
                     (!operation.argument.is_nil() && operation.argument != Value::Int(0) &&
                      operation.argument != Value::Int(1));
  }

  void Normalize() {
    Operation& operation = *operation_;
    if (wording_.has_pair != (operation.method == Method::kCompareAndSet)) {
      RefuseCall(wording_.has_pair ? "takes one value, not a list"
                                   : "takes two values, the expected and the new");
    }
    if (spec_.kind == SpecKind::kSet) return NormalizeSetOperation();
    switch (operation.method) {
      case Method::kIncrement:
      case Method::kDecrement:
        return NormalizeCount();
      case Method::kAdd:
      case Method::kAppend:
      case Method::kWrite:
        return NormalizeUpdate();
      case Method::kCompareAndSet:
        if (operation.pending()) return;
        if (!IsBool(operation.result) && !IsAcknowledgement(operation.result)) {
          RefuseResult("true or false");
        }
        operation.result = Value::Bool(operation.result != Value::Bool(false));
        return;
      case Method::kErase:
        return NormalizeErase();
      case Method::kAcquire:
      case Method::kRelease:
        return NormalizeLocking();
      case Method::kIsEmpty:
        if (!operation.pending() && !IsBool(operation.result)) RefuseResult("true or false");
        return;
      case Method::kTransact:
        if (operation.pending() && !wording_.has_argument) RefuseCall("has no value");
        return;
      case Method::kDrain:
        return;
      default:
        return NormalizeObservation();
    }
  }

  // A collection's key must plainly name the collection.
  void CheckKey() const {
    if (draft_.history.objects[operation_->object].is_nil()) {
      RefuseCall("has no key, though other operations have");
    }
    if (wording_.is_keyed && draft_.has_rows) {
      RefuseCall("has a pair that may be one value or [key value]; use a string, or `object`");
    }
    if (!wording_.is_keyed && spec_.kind == SpecKind::kPriorityQueue) {
      RefuseCall("has a key that may be its priority or its queue; call it `value` or `object`");
    }
  }

  // Text such as 09 or 0x9 sorts as its number does only among others of its length.
  void CheckPriorities() {
    if (draft_.history.strings.empty()) return;
    std::optional<size_t> length;
    bool lengths_differ = false;
    const Operation* numeral = nullptr;
    ForEachKept([&] {
      if (operation_->method != Method::kAdd) return;
      const Value value = operation_->argument;
      const std::string_view text = value.kind() == Value::Kind::kString ? draft_.Text(value) : "";
      lengths_differ |= length.value_or(text.size()) != text.size();
      length = text.size();
      if (numeral != nullptr || text.empty() || ReadWord(text).kind != Scalar::Kind::kText) return;
      if (text.starts_with("0x") || ReadNumber(text).kind != Scalar::Kind::kText) {
        numeral = operation_;
      }
    });
    if (numeral == nullptr || !lengths_differ) return;
    Refuse(numeral->call_line, "the priority ", Excerpt(draft_.Text(numeral->argument)),
           " is text, and would not sort as a number; write it as a plain integer");
  }

  // An integer, or a string that spells one.
  std::optional<Value> AsInteger(Value value) const {
    if (value.kind() == Value::Kind::kInt) return value;
    if (value.kind() != Value::Kind::kString) return std::nullopt;
    const Scalar number = ReadNumber(Trim(draft_.Text(value)));
    if (number.kind != Scalar::Kind::kInt) return std::nullopt;
    return Value::Int(number.number);
  }

  void NormalizeCount() {
    Operation& operation = *operation_;
    const bool is_sum = spec_.kind == SpecKind::kAccumulator;
    if (draft_.has_rows) {
      // A row has one value, which is a plain counter's result.
      const Value value = std::exchange(operation.argument, Value::Nil());
      const bool is_unclear = wording_.result_is_stated
                                  ? value.number() > 1 || value.number() < 0
                                  : !value.is_nil() || AsInteger(operation.result).has_value();
      if (is_sum && is_unclear) {
        RefuseCall(
            "has a value that may be its amount or its result; use 'add' for an amount, and the "
            "field `result` for a result");
      }
    }
    if (is_sum && !counts_give_values_) {
      operation.result = Value::Nil();
      if (operation.argument.is_nil()) return;
      if (operation.method == Method::kDecrement) {
        if (operation.argument.number() < 0) RefuseCall("has a negative amount; use 'add'");
        operation.argument = Value::Int(-operation.argument.number());
      }
      operation.method = Method::kAdd;
      return;
    }
    // Some logs give a call the result that it later has.
    const Value amount = std::exchange(operation.argument, Value::Nil());
    if (amount != operation.result && (amount.number() > 1 || amount.number() < -1)) {
      RefuseCall("has an amount, and so must not return a value; use 'add' and 'read'");
    }
    if (operation.pending()) return;
    if (is_sum && IsAcknowledgement(operation.result)) {
      operation.result = Value::Nil();
      return;
    }
    const std::optional<Value> result = AsInteger(operation.result);
    if (!result) RefuseResult("a 64-bit integer");
    operation.result = *result;
  }

  // An addition, a write or an append.
  void NormalizeUpdate() {
    Operation& operation = *operation_;
    if (operation.argument.is_nil() && !IsBool(operation.result) &&
        !IsAcknowledgement(operation.result)) {
      operation.argument = operation.result;
    }
    const bool is_write = operation.method == Method::kWrite;
    if (operation.argument.is_nil() && !(is_write && wording_.has_argument)) {
      RefuseCall("has no value");
    }
    if (!is_write && IsBool(operation.argument)) RefuseCall("takes an integer or a string");
    if (support::IsCollection(spec_.kind) && operation.result == Value::Bool(false)) return;
    // A field of its own may hold the sum, even if that equals the amount.
    if (spec_.kind == SpecKind::kAccumulator && wording_.result_is_stated &&
        !IsAcknowledgement(operation.result)) {
      RefuseResult("nothing; only 'read' gives the sum");
    }
    if (operation.result != operation.argument && !IsAcknowledgement(operation.result)) {
      RefuseResult(Concat("nothing, or the value of its call on line ", operation.call_line));
    }
    operation.result = Value::Nil();
    if (spec_.kind != SpecKind::kAccumulator) return;
    const std::optional<Value> amount = AsInteger(operation.argument);
    if (!amount) RefuseCall("takes a 64-bit integer");
    operation.argument = *amount;
  }

  // A removal, a peek or a read.
  void NormalizeObservation() {
    Operation& operation = *operation_;
    operation.argument = Value::Nil();
    if (operation.pending()) return;
    if (!wording_.has_result || (operation.method != Method::kRead && IsBool(operation.result))) {
      RefuseResult("a value, or null if there is none");
    }
    if (spec_.kind != SpecKind::kAccumulator || operation.result.is_nil()) return;
    const std::optional<Value> sum = AsInteger(operation.result);
    if (!sum) RefuseResult("a 64-bit integer");
    operation.result = *sum;
  }

  void NormalizeErase() {
    Operation& operation = *operation_;
    if (!draft_.has_keys && !operation.argument.is_nil()) RefuseCall("needs a `key` field");
    const bool repeats = RepeatsArgument() && !operation.argument.is_nil();
    if (repeats && draft_.has_rows && !IsBool(operation.result)) {
      RefuseCall("takes no value; if this is the one that it removed, put it in `result`");
    }
    operation.argument = Value::Nil();
    if (operation.pending()) return;
    if (!erase_gives_values_ || repeats || !wording_.has_result) {
      if (!IsBool(operation.result)) operation.result = Value::Nil();  // It does not tell.
    } else if (IsBool(operation.result)) {
      RefuseResult("the value that it removed, as others do");
    } else if (operation.result.is_nil()) {
      operation.method = Method::kRead;
      operation.result = spec_.initial;
    } else {
      // Nothing here asks whether a key is there, so removing it is storing its first value.
      operation.method = Method::kCompareAndSet;
      operation.argument = std::exchange(operation.result, Value::Bool(true));
      operation.argument2 = spec_.initial;
    }
  }

  void NormalizeLocking() {
    Operation& operation = *operation_;
    if (!operation.argument.is_nil() && !IsBool(operation.argument)) {
      const Value first =
          lock_values_.try_emplace(operation.object, operation.argument).first->second;
      if (first != operation.argument || (draft_.has_rows && first == Value::Int(0))) {
        RefuseCall(
            "has a value that may name the lock, its owner or the result; call it `key` or "
            "`success`, or remove it");
      }
    }
    if (operation.result != Value::Bool(false)) {
      if (!RepeatsArgument() && !IsAcknowledgement(operation.result)) RefuseResult("true or false");
      operation.result = Value::Nil();
    }
    operation.argument = Value::Nil();
  }

  void NormalizeSetOperation() {
    Operation& operation = *operation_;
    if (draft_.has_keys && draft_.has_rows && !has_elements_ && !operation.argument.is_nil()) {
      RefuseCall(
          "has a key, and a value that may be its element or its answer; call that `result`");
    }
    // Beside a key, a row's true or false is the result.
    if (draft_.has_keys && (operation.argument.is_nil() || IsBool(operation.argument))) {
      operation.argument = draft_.history.objects[operation.object];
    }
    if (operation.argument.is_nil() || IsBool(operation.argument)) RefuseCall("names no element");
    if (operation.pending() || IsBool(operation.result)) return;
    // An addition or a removal need not tell whether it changed the set.
    if (operation.method == Method::kContains ||
        (!RepeatsArgument() && !IsAcknowledgement(operation.result))) {
      RefuseResult("true or false");
    }
    operation.result = Value::Nil();
  }

  // A read or a write of one key, among transactions, is a transaction too.
  void FoldKeysIntoTransactions() {
    History& history = draft_.history;
    bool has_plain = false;
    ForEachKept([&] {
      Operation& operation = *operation_;
      if (operation.method == Method::kTransact) return;
      has_plain = true;
      const Value key = history.objects.empty() ? Value::Nil() : history.objects[operation.object];
      if (key.is_nil()) RefuseCall("needs a key");
      const bool writes = operation.method == Method::kWrite;
      history.transactions.push_back(
          {{writes, key, writes ? operation.argument : operation.result}});
      operation.method = Method::kTransact;
      operation.argument = Value::Int(std::ssize(history.transactions) - 1);
      operation.result = Value::Nil();
    });
    if (!has_plain) return;
    ForEachKept([&] {
      if (wording_.verb == Verb::kTransact && !history.objects[operation_->object].is_nil()) {
        RefuseCall("has a key of its own, so it cannot be mixed with plain reads and writes");
      }
      operation_->object = 0;
    });
    history.objects.clear();
  }

  void LeaveOutFailed(const ReadOptions& options) {
    size_t failed = 0;
    bool has_cas = false;
    for (size_t i = 0; i < draft_.wordings.size(); ++i) {
      if (!draft_.wordings[i].failed) continue;
      ++failed;
      has_cas |= draft_.wordings[i].verb == Verb::kCompareAndSet && !options.failed_cas_compared;
      draft_.history.operations[i].method = kLeftOut;
    }
    if (failed == 0) return;
    draft_.notes.push_back(Concat(
        "left out ", failed, failed == 1 ? " operation" : " operations", " that failed",
        has_cas ? "; --failed-cas compared takes a failed cas to have seen another value" : ""));
  }

  // Where values are appended to they are strings, even those that a table shows as numbers.
  void SpellNumbers() {
    const auto has_point = [](const std::string& text) { return Contains(text, '.'); };
    if (draft_.decimal_line != 0 && std::ranges::any_of(draft_.history.strings, has_point)) {
      Refuse(
          draft_.decimal_line,
          "a value such as 7.0 may be the number 7 or text to append; use a format with strings");
    }
    const auto spell = [&](Value& value) {
      if (value.kind() != Value::Kind::kInt) return;
      value = draft_.strings.Intern(Concat(value.number()));
    };
    spell(spec_.initial);
    for (Operation& operation : draft_.history.operations) {
      for (Value* value : {&operation.argument, &operation.argument2, &operation.result}) {
        spell(*value);
      }
    }
  }

  [[noreturn]] void RefuseCall(std::string_view fault) const {
    Refuse(operation_->call_line, "'", VerbName(wording_.verb), "' ", fault);
  }

  [[noreturn]] void RefuseResult(std::string_view expected) const {
    const std::string found = wording_.has_result
                                  ? Excerpt(DescribeValue(draft_.history, operation_->result))
                                  : "no value";
    Refuse(operation_->return_line, "'", VerbName(wording_.verb), "' returns ", found,
           ", but must return ", expected);
  }

  Draft& draft_;
  Spec spec_;
  Operation* operation_ = nullptr;  // The one at hand, and its wording.
  Wording wording_ = {};
  bool counts_give_values_ = false;  // Some increment or decrement returns more than its amount.
  bool erase_gives_values_ = false;
  bool has_elements_ = false;  // Something shows that a set's values are not answers of 0 and 1.
  absl::flat_hash_map<uint32_t, Value> lock_values_;
};

}  // namespace

Spec Interpret(Draft& draft, SpecKind kind, const ReadOptions& options) {
  return Interpreter(draft, kind).Run(options);
}

}  // namespace qqc::formats
