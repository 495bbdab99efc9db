#include "checkers/formats/internal/initial_value.h"

#include "checkers/formats/internal/refusal.h"

namespace qqc::formats {

Value ReadInitial(Draft& draft, SpecKind kind, std::string_view text) {
  if (kind == SpecKind::kAccumulator && ReadWord(text).kind != Scalar::Kind::kInt) {
    Refuse(0, "the initial value ", Excerpt(text), " is not a 64-bit integer");
  }
  if (text.size() >= 2 && text.starts_with('"') && text.ends_with('"')) {
    return draft.strings.Intern(text.substr(1, text.size() - 2));
  }
  const Scalar scalar = text.empty() ? Scalar::Text(text) : ReadWord(text);
  if (scalar.kind == Scalar::Kind::kNil) return Value::Nil();
  if (scalar.kind == Scalar::Kind::kBool) return Value::Bool(scalar.number != 0);
  if (scalar.kind == Scalar::Kind::kInt) return Value::Int(scalar.number);
  if (scalar.kind == Scalar::Kind::kText) {
    // A word also names the keyword, if the file has only that.
    const std::optional<Value> keyword = draft.strings.Find(Concat(":", text));
    return keyword && !draft.strings.Find(text) ? *keyword : draft.strings.Intern(text);
  }
  Refuse(0, "the initial value ", Excerpt(text), " is not a 64-bit integer or a string");
}

Value InferInitial(Draft& draft, SpecKind kind) {
  if (kind != SpecKind::kKeyValue) return Value::Nil();
  const auto is_empty_string = [&](Value value) {
    return value.kind() == Value::Kind::kString && draft.Text(value).empty();
  };
  bool reads_empty = false;
  bool writes_empty = false;
  for (size_t i = 0; i < draft.wordings.size(); ++i) {
    const Operation& operation = draft.history.operations[i];
    if (operation.method == Method::kWrite) writes_empty |= is_empty_string(operation.argument);
    if (operation.method != Method::kRead || !draft.wordings[i].has_result ||
        draft.wordings[i].failed)
      continue;
    if (operation.result.is_nil()) return Value::Nil();
    reads_empty |= is_empty_string(operation.result);
  }
  return draft.Uses(Verb::kAppend) || (reads_empty && !writes_empty) ? draft.strings.Intern("")
                                                                     : Value::Nil();
}

}  // namespace qqc::formats
