#include "checkers/formats/internal/draft.h"

#include <algorithm>
#include <initializer_list>

#include "checkers/formats/internal/refusal.h"
#include "checkers/formats/internal/scalar.h"
#include "checkers/formats/internal/text.h"
#include "checkers/support/spec_kinds.h"

namespace qqc::formats {
namespace {

bool IsBool(Value value) { return value.kind() == Value::Kind::kBool; }

uint32_t FirstLineOf(const Draft& draft, Verb verb) {
  return draft.first_line[static_cast<size_t>(verb)];
}

// Whether a `remove` names what it removes and answers true or false, as only a set's does.
bool RemovesLikeASet(const Draft& draft) {
  for (size_t i = 0; i < draft.wordings.size(); ++i) {
    const Operation& operation = draft.history.operations[i];
    if (draft.wordings[i].verb == Verb::kRemove && !operation.argument.is_nil() &&
        IsBool(operation.result)) {
      return true;
    }
  }
  return false;
}

class Interpreter {
 public:
  Interpreter(Draft& draft, SpecKind kind) : draft_(draft), spec_{.kind = kind} {}

  Spec Run(const std::optional<std::string>& initial) {
    AssignMethods();
    if (spec_.kind == SpecKind::kRegister || spec_.kind == SpecKind::kKeyValue) {
      spec_.initial = initial ? ReadInitial(*initial) : InferInitial();
    }
    for (size_t i = 0; i < draft_.wordings.size(); ++i) {
      operation_ = &draft_.history.operations[i];
      wording_ = draft_.wordings[i];
      if (!wording_.failed) Normalize();
    }
    if (Appends()) SpellNumbers();
    return spec_;
  }

 private:
  bool Appends() const { return FirstLineOf(draft_, Verb::kAppend) != 0; }

  void AssignMethods() {
    std::array<std::optional<Method>, kVerbCount> methods;
    for (size_t i = 0; i < kVerbCount; ++i) methods[i] = MethodOf(static_cast<Verb>(i), spec_.kind);
    for (size_t i = 0; i < draft_.wordings.size(); ++i) {
      Operation& operation = draft_.history.operations[i];
      const Verb verb = draft_.wordings[i].verb;
      const std::optional<Method> method = methods[static_cast<size_t>(verb)];
      if (!method) {
        Refuse(operation.call_line, "unknown operation '", VerbName(verb), "' for a ",
               SpecName(spec_.kind));
      }
      operation.method = *method;
    }
  }

  Value ReadInitial(std::string_view text) {
    if (text.size() >= 2 && text.starts_with('"') && text.ends_with('"')) {
      return draft_.strings.Intern(text.substr(1, text.size() - 2));
    }
    const Scalar scalar = text.empty() ? Scalar::Text(text) : ReadWord(text);
    if (scalar.kind == Scalar::Kind::kNil) return Value::Nil();
    if (scalar.kind == Scalar::Kind::kBool) return Value::Bool(scalar.number != 0);
    if (scalar.kind == Scalar::Kind::kInt) return Value::Int(scalar.number);
    if (scalar.kind == Scalar::Kind::kText) return draft_.strings.Intern(text);
    Refuse(0, "the initial value ", Excerpt(text), " is not a 64-bit integer or a string");
  }

  // The keys of a map start as "" if a read gives "" that nobody wrote, and none gives nil.
  Value InferInitial() {
    if (spec_.kind != SpecKind::kKeyValue) return Value::Nil();
    const auto is_empty_string = [&](Value value) {
      return value.kind() == Value::Kind::kString && draft_.Text(value).empty();
    };
    bool reads_empty = false;
    bool writes_empty = false;
    for (size_t i = 0; i < draft_.wordings.size(); ++i) {
      const Operation& operation = draft_.history.operations[i];
      if (operation.method == Method::kWrite) writes_empty |= is_empty_string(operation.argument);
      if (operation.method != Method::kRead || !draft_.wordings[i].has_result) continue;
      if (operation.result.is_nil()) return Value::Nil();
      reads_empty |= is_empty_string(operation.result);
    }
    return Appends() || (reads_empty && !writes_empty) ? draft_.strings.Intern("") : Value::Nil();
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
        if (!draft_.has_keys && !operation.argument.is_nil()) RefuseCall("needs a `key` field");
        operation.argument = Value::Nil();
        if (!IsBool(operation.result)) operation.result = Value::Nil();  // It does not tell.
        return;
      default:
        return NormalizeObservation();
    }
  }

  void NormalizeCount() {
    Operation& operation = *operation_;
    operation.argument = Value::Nil();
    if (operation.pending() || operation.result.kind() == Value::Kind::kInt) return;
    const Scalar number = operation.result.kind() == Value::Kind::kString
                              ? ReadNumber(Trim(draft_.Text(operation.result)))
                              : Scalar();
    if (number.kind != Scalar::Kind::kInt) RefuseResult("a 64-bit integer");
    operation.result = Value::Int(number.number);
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
    if (operation.method == Method::kAdd && operation.result == Value::Bool(false)) return;
    if (operation.result != operation.argument && !IsAcknowledgement(operation.result)) {
      RefuseResult(Concat("nothing, or the value of its call on line ", operation.call_line));
    }
    operation.result = Value::Nil();
  }

  // A removal, a peek or a read.
  void NormalizeObservation() {
    Operation& operation = *operation_;
    operation.argument = Value::Nil();
    if (operation.pending()) return;
    if (!wording_.has_result || (operation.method != Method::kRead && IsBool(operation.result))) {
      RefuseResult("a value, or null if there is none");
    }
  }

  void NormalizeSetOperation() {
    Operation& operation = *operation_;
    if (operation.argument.is_nil() && draft_.has_keys) {
      operation.argument = draft_.history.objects[operation.object];
    }
    if (operation.argument.is_nil() || IsBool(operation.argument)) RefuseCall("names no element");
    if (operation.pending() || IsBool(operation.result)) return;
    // An addition or a removal need not tell whether it changed the set.
    if (operation.method == Method::kContains ||
        (operation.result != operation.argument && !IsAcknowledgement(operation.result))) {
      RefuseResult("true or false");
    }
    operation.result = Value::Nil();
  }

  // Whether a result only says that the operation is over.
  bool IsAcknowledgement(Value result) const {
    if (result.kind() != Value::Kind::kString) {
      return result.is_nil() || result == Value::Bool(true);
    }
    const std::string_view text = draft_.Text(result);
    return text.empty() || text == "-" || SameIgnoringCase(text, "void") ||
           FindEventType(text) == EventType::kOk;
  }

  // Where values are appended to they are strings, even those that a table shows as numbers.
  void SpellNumbers() {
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
};

}  // namespace

SpecKind InferSpec(const Draft& draft) {
  using enum Verb;
  // The earliest name that tells decides, so that a stray name later on is the one to be refused.
  std::optional<SpecKind> spec;
  uint32_t spec_line = 0;
  const auto suggest = [&](SpecKind kind, std::initializer_list<Verb> verbs) {
    for (const Verb verb : verbs) {
      const uint32_t line = FirstLineOf(draft, verb);
      if (line == 0 || (spec && line >= spec_line)) continue;
      spec = kind;
      spec_line = line;
    }
  };
  const auto uses = [&](Verb verb) { return FirstLineOf(draft, verb) != 0; };
  const bool is_map =
      uses(kAppend) || (draft.has_keys && (uses(kPut) || uses(kGet) || uses(kDelete)));
  const SpecKind queue = uses(kRemoveLeast) ? SpecKind::kPriorityQueue : SpecKind::kQueue;

  suggest(SpecKind::kCounter, {kIncrement, kDecrement});
  suggest(uses(kRemoveLeast) ? queue : SpecKind::kStack, {kPush, kPop});
  suggest(queue, {kEnqueue, kDequeue, kRemoveLeast});
  suggest(SpecKind::kSet, {kContains});
  suggest(is_map ? SpecKind::kKeyValue : SpecKind::kRegister,
          {kRead, kWrite, kCompareAndSet, kAppend});
  if (spec == SpecKind::kQueue && (uses(kPush) || uses(kPop))) {
    Refuse(std::max(FirstLineOf(draft, kPush), FirstLineOf(draft, kPop)),
           "a stack's operation among a queue's; if it is a queue, give --spec queue");
  }
  if (spec) return *spec;
  if (uses(kOffer)) return SpecKind::kQueue;
  if (is_map && !uses(kAdd)) return SpecKind::kKeyValue;
  if (RemovesLikeASet(draft)) return SpecKind::kSet;
  if (draft.wordings.empty()) return SpecKind::kRegister;  // Any would do.
  Refuse(draft.history.operations.front().call_line, "names such as '",
         VerbName(draft.wordings.front().verb),
         "' do not show what kind of object this is; give --spec");
}

bool UsesMinusOneForEmpty(const History& history, SpecKind kind) {
  if (!support::IsCollection(kind)) return false;
  bool comes_out = false;
  for (const Operation& operation : history.operations) {
    if (operation.argument == Value::Int(-1)) return false;
    comes_out |= !operation.pending() && operation.result == Value::Int(-1);
  }
  return comes_out;
}

bool MixesNumbersAndDigits(const History& history) {
  if (history.strings.empty()) return false;
  bool has_number = false;
  bool has_digits = false;
  for (const Operation& operation : history.operations) {
    for (const Value value : {operation.argument, operation.argument2, operation.result}) {
      has_number |= value.kind() == Value::Kind::kInt;
      if (has_digits || value.kind() != Value::Kind::kString) continue;
      const std::string& text = history.strings[static_cast<size_t>(value.number())];
      has_digits = ReadNumber(text).kind == Scalar::Kind::kInt;
    }
  }
  return has_number && has_digits;
}

Spec Interpret(Draft& draft, SpecKind kind, const std::optional<std::string>& initial) {
  return Interpreter(draft, kind).Run(initial);
}

}  // namespace qqc::formats
