#include "checkers/formats/internal/outcome.h"

#include "checkers/formats/internal/text.h"

namespace qqc::formats {
namespace {

constexpr const char* kHowToSay =
    "; say `fail` if the operation had no effect, and `info` if that is unknown";

Said SaidOf(bool truth) { return truth ? Said::kYes : Said::kNo; }

std::optional<StatusWord> WordOf(const Scalar& scalar) {
  return scalar.kind == Scalar::Kind::kText ? FindStatusWord(scalar.text) : std::nullopt;
}

// False if `scalar` is no such word. The first field to say fail or info decides.
bool TakeWord(const Scalar& scalar, uint32_t line, Outcome& outcome) {
  const std::optional<StatusWord> word = WordOf(scalar);
  if (!word || outcome.type != EventType::kOk) return word.has_value();
  if (word == StatusWord::kUnclear) {
    Refuse(line, Describe(scalar), " does not tell what happened", kHowToSay);
  }
  if (word == StatusWord::kFail) outcome.type = EventType::kFail;
  if (word == StatusWord::kInfo) outcome.type = EventType::kInfo;
  if (word == StatusWord::kFound || word == StatusWord::kNotFound) {
    outcome.found = SaidOf(word == StatusWord::kFound);
  }
  if (word == StatusWord::kFull) outcome.success = Said::kNo;
  return true;
}

void ReadStatus(const Record& record, Field field, Outcome& outcome) {
  const Scalar& status = record[field];
  if (SaysNothing(status) || outcome.type != EventType::kOk) return;
  if (status.kind == Scalar::Kind::kText) {
    if (const std::optional<EventType> type = FindEventType(status.text)) {
      if (type != EventType::kInvoke) outcome.type = *type;
      return;
    }
    if (TakeWord(status, record.line(), outcome)) return;
  } else if (field == Field::kStatus && status.kind == Scalar::Kind::kBool) {
    outcome.success = SaidOf(status.number != 0);
    return;
  } else if (field == Field::kStatus && status.kind == Scalar::Kind::kInt &&
             status.number / 100 == 2) {
    return;  // As in HTTP. But 0 and 1 each mean success to some.
  }
  Refuse(record.line(), field == Field::kType ? "unknown type " : "unknown status ",
         Describe(status), "; expected invoke, ok, fail or info");
}

void ReadTruth(const Record& record, Field field, Said& said, Outcome& outcome) {
  const Scalar& scalar = record[field];
  if (SaysNothing(scalar)) return;
  if (const std::optional<bool> truth = TruthOf(scalar)) {
    said = SaidOf(*truth);
  } else if (!TakeWord(scalar, record.line(), outcome)) {
    Refuse(record.line(), "a field such as `", field == Field::kSuccess ? "success" : "found",
           "` holds ", Describe(scalar), ", and not true or false; call a result `result`");
  }
}

}  // namespace

std::optional<bool> TruthOf(const Scalar& scalar) {
  if (scalar.kind == Scalar::Kind::kBool || scalar.is_zero_or_one()) return scalar.number != 0;
  if (scalar.kind != Scalar::Kind::kText) return std::nullopt;
  for (const std::string_view word : {"true", "t", "yes", "y", "1"}) {
    if (SameIgnoringCase(scalar.text, word)) return true;
  }
  for (const std::string_view word : {"false", "f", "no", "n", "0"}) {
    if (SameIgnoringCase(scalar.text, word)) return false;
  }
  return std::nullopt;
}

bool IsCall(const Record& record) {
  const Scalar& type = record[SaysNothing(record[Field::kType]) ? Field::kStatus : Field::kType];
  return type.kind == Scalar::Kind::kText && FindEventType(type.text) == EventType::kInvoke;
}

bool HasError(const Record& record) {
  const Scalar& error = record[Field::kError];
  return !SaysNothing(error) && TruthOf(error) != false && error.text != "<nil>" &&
         WordOf(error) != StatusWord::kOk;
}

Outcome OutcomeReader::Read(const Record& record, Verb verb) {
  Outcome outcome;
  ReadStatus(record, Field::kType, outcome);
  ReadStatus(record, Field::kStatus, outcome);
  if (outcome.type != EventType::kOk) return outcome;
  ReadTruth(record, Field::kSuccess, outcome.success, outcome);
  ReadTruth(record, Field::kFound, outcome.found, outcome);
  ReadResult(record, verb, outcome);
  // Jepsen's users put remarks such as :not-found in the error of an operation that is :ok.
  if (outcome.type == EventType::kOk && HasError(record) &&
      WordOf(record[Field::kType]) != StatusWord::kOk && SaysNothing(record[Field::kStatus]) &&
      !TakeWord(record[Field::kError], record.line(), outcome)) {
    Refuse(record.line(), "the operation has the error ", Describe(record[Field::kError]),
           " and no `status`", kHowToSay);
  }
  return outcome;
}

void OutcomeReader::ReadResult(const Record& record, Verb verb, Outcome& outcome) {
  const Scalar& result = record[Field::kResult];
  const Scalar& value = record[Field::kValue];
  if (result.blank() || SameValue(result, value)) return;
  const bool returns_value = TakesNoArgument(verb) || verb == Verb::kRemove;
  if (result.kind == Scalar::Kind::kBool) {
    // As from `bool try_pop(T& value)`.
    outcome.uses_up_result = TakesNoArgument(verb) && verb != Verb::kIsEmpty && !value.blank();
    if (outcome.uses_up_result) outcome.success = SaidOf(result.number != 0);
    return;
  }
  if (!WordOf(result)) return;
  if (returns_value && value.blank()) {
    const std::string word = Concat(result.is_keyword ? ":" : "", result.text);
    if (IsStored(word)) return;
    doubtful_lines_.try_emplace(word, record.line());
  }
  outcome.uses_up_result = TakeWord(result, record.line(), outcome);
}

bool OutcomeReader::IsStored(std::string_view text) {
  const std::optional<Value> value = draft_.strings.Find(text);
  return value && draft_.Stores(*value);
}

void OutcomeReader::Finish() {
  for (const auto& [word, line] : doubtful_lines_) {
    if (!IsStored(word)) continue;
    Refuse(line, "the result ", Excerpt(word),
           " may be a status, or a value that a later line stores; put values in `value`");
  }
}

}  // namespace qqc::formats
