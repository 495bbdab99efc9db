#include "checkers/formats/internal/draft.h"

#include <algorithm>
#include <initializer_list>

#include "checkers/formats/internal/refusal.h"
#include "checkers/formats/internal/scalar.h"
#include "checkers/formats/internal/text.h"
#include "checkers/support/spec_kinds.h"

namespace qqc::formats {
namespace {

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

}  // namespace

Value Draft::ReadValue(const Scalar& scalar, uint32_t line) {
  switch (scalar.kind) {
    case Scalar::Kind::kAbsent:
    case Scalar::Kind::kNil:
      return Value::Nil();
    case Scalar::Kind::kBool:
      return Value::Bool(scalar.number != 0);
    case Scalar::Kind::kInt:
      if (decimal_line == 0 && Contains(scalar.text, '.')) decimal_line = line;
      return Value::Int(scalar.number);
    case Scalar::Kind::kText:
      return ReadText(scalar, line);
    case Scalar::Kind::kOutOfRange:
      Refuse(line, "the value ", Describe(scalar), " is out of range for a 64-bit integer");
    default:
      Refuse(line, "the value ", Describe(scalar), " is not a 64-bit integer or a string",
             MayGroupThousands(scalar.text) ? "; write numbers without thousands separators" : "");
  }
}

Value Draft::ReadText(const Scalar& scalar, uint32_t line) {
  const Value value =
      scalar.is_keyword ? strings.Intern(Concat(":", scalar.text)) : strings.Intern(scalar.text);
  if (Text(value).starts_with(':') &&
      is_keyword_.try_emplace(value, scalar.is_keyword).first->second != scalar.is_keyword) {
    Refuse(line, Excerpt(Text(value)), " is used as a keyword and as a string; rename one of them");
  }
  if (scalar.may_be_nil && std::ranges::count(words_for_nil, value) == 0) {
    words_for_nil.push_back(value);
  }
  return value;
}

bool Draft::IsAcknowledgement(Value result) const {
  if (result.kind() != Value::Kind::kString) return result.is_nil() || result == Value::Bool(true);
  const std::string_view text = Text(result);
  return text.empty() || text == "-" || SameIgnoringCase(text, "void") ||
         FindEventType(text) == EventType::kOk || FindStatusWord(text) == StatusWord::kOk;
}

bool Draft::Stores(Value value) {
  for (size_t& i = operations_in_stored_; i < wordings.size(); ++i) {
    const Operation& operation = history.operations[i];
    const Verb verb = wordings[i].verb;
    if (verb == Verb::kCompareAndSet) stored_.insert(operation.argument2);
    if (MethodOf(verb, SpecKind::kQueue) == Method::kAdd || verb == Verb::kWrite ||
        verb == Verb::kAppend) {
      stored_.insert(operation.argument.is_nil() ? operation.result : operation.argument);
    }
  }
  return stored_.contains(value);
}

SpecKind InferSpec(const Draft& draft, std::optional<SpecKind> stated) {
  using enum Verb;
  const auto uses = [&](auto... verbs) { return (draft.Uses(verbs) || ...); };
  if (stated == SpecKind::kCounter && uses(kAdd, kRead, kGet) && !uses(kWrite, kCompareAndSet)) {
    return SpecKind::kAccumulator;
  }
  if (uses(kTransact) &&
      (!stated || stated == SpecKind::kKeyValue || stated == SpecKind::kRegister)) {
    return SpecKind::kTransactions;
  }
  if (stated) return *stated;
  const bool is_sum =
      uses(kIncrement, kDecrement) ? uses(kAdd, kRead, kGet) : uses(kAdd) && uses(kRead);

  // The earliest name that tells decides, so that a stray name later on is the one to be refused.
  std::optional<SpecKind> spec;
  uint32_t spec_line = 0;
  const auto suggest = [&](SpecKind kind, std::initializer_list<Verb> verbs) {
    for (const Verb verb : verbs) {
      const uint32_t line = draft.FirstLineOf(verb);
      if (line == 0 || (spec && line >= spec_line)) continue;
      spec = kind;
      spec_line = line;
    }
  };
  const bool is_map = uses(kAppend) || (draft.has_keys && (uses(kPut, kGet, kDelete)));
  const SpecKind queue = uses(kRemoveLeast) ? SpecKind::kPriorityQueue : SpecKind::kQueue;

  if (is_sum) suggest(SpecKind::kAccumulator, {kIncrement, kDecrement, kAdd, kRead});
  suggest(SpecKind::kCounter, {kIncrement, kDecrement});
  suggest(SpecKind::kLock, {kAcquire, kRelease});
  suggest(uses(kRemoveLeast) ? queue : SpecKind::kStack, {kPush, kPop});
  suggest(queue, {kEnqueue, kDequeue, kRemoveLeast});
  suggest(SpecKind::kSet, {kContains});
  suggest(is_map ? SpecKind::kKeyValue : SpecKind::kRegister,
          {kRead, kWrite, kCompareAndSet, kAppend});
  if (spec == SpecKind::kQueue && (uses(kPush) || uses(kPop))) {
    Refuse(std::max(draft.FirstLineOf(kPush), draft.FirstLineOf(kPop)),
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

}  // namespace qqc::formats
