#include "checkers/formats/internal/unknown_fields.h"

#include <algorithm>
#include <functional>
#include <initializer_list>
#include <string_view>

#include "checkers/formats/internal/dates.h"
#include "checkers/formats/internal/intervals.h"
#include "checkers/formats/internal/outcome.h"
#include "checkers/formats/internal/text.h"
#include "checkers/support/spec_kinds.h"
#include "checkers/support/synonyms.h"

namespace qqc::formats {
namespace {

constexpr size_t kMostFields = 200;
constexpr size_t kMostNamed = 8;

// Fields that are known not to bear on a verdict.
constexpr std::string_view kCommonplaceNames[] = {
    "index id row seq line note notes comment comments node host latency duration elapsed final "
    "debug tags unnamed0"};

// What else a field's name may show that it holds.
enum class Subject : uint8_t {
  kObject,
  kPriority,
  kAmount,
  kUnit,
  kDay,
  kFraction,
  kCode,
  kCircumstance
};
constexpr std::string_view kSubjectNames[] = {
    "queue register map table bucket topic channel mutex account variable var address addr",
    "priority prio pri",
    "amount delta by increment",
    "unit units timeunit",
    "date day",
    "startnsec startusec endnsec endusec",
    "code errno errcode errorcode statuscode httpstatus httpcode",
    ("cpu core socket shard partition replica server leader retry retries attempt attempts run "
     "round trial phase epoch term"),
};

// For a name such as `aborted` or `is_committed`, the truth value that tells of a bad end.
std::optional<bool> BadTruthOf(std::string_view folded) {
  const auto find = [&](std::initializer_list<std::string_view> words) -> std::optional<bool> {
    for (const std::string_view word : words) {
      std::string_view rest = folded;
      if (!TakeSuffix(rest, word)) continue;
      return !rest.ends_with("un") && !rest.ends_with("not") && rest != "in" && rest != "no";
    }
    return std::nullopt;
  };
  if (const std::optional<bool> is_plain =
          find({"abort",    "aborted",       "fail",        "failed",    "failure",  "timeout",
                "timedout", "crash",         "crashed",     "cancelled", "canceled", "rejected",
                "refused",  "rollback",      "rolledback",  "error",     "errored",  "pending",
                "unknown",  "indeterminate", "interrupted", "dropped",   "skipped"})) {
    return *is_plain;
  }
  if (const std::optional<bool> is_plain = find(
          {"commit", "committed", "success", "successful", "succeeded", "complete", "completed",
           "done", "finished", "applied", "accepted", "acked", "acknowledged", "isok"})) {
    return !*is_plain;
  }
  return std::nullopt;
}

void KeepFirstLine(uint32_t& first, const Record& record) {
  if (first == 0) first = record.line();
}

bool SaysFailure(const Scalar& value) {
  if (value.kind != Scalar::Kind::kText || SameIgnoringCase(value.text, "unknown")) return false;
  const std::optional<StatusWord> word = FindStatusWord(value.text);
  return word == StatusWord::kFail || word == StatusWord::kInfo || word == StatusWord::kUnclear;
}

}  // namespace

UnknownFields::Seen* UnknownFields::Find(std::string_view name) {
  const auto found = std::ranges::find(seen_, name, &Seen::name);
  if (found != seen_.end()) return &*found;
  if (seen_.size() == kMostFields) return nullptr;
  const std::string folded = support::Fold(name);
  return &seen_.emplace_back(
      Seen{.name = std::string(name),
           .is_commonplace = support::FindFolded<kCommonplaceNames>(folded).has_value(),
           .bad_truth = BadTruthOf(folded)});
}

void UnknownFields::Watch(const Record& record, Wording* completed) {
  for (const Record::UnknownField& field : record.unknown()) {
    Seen* const seen = field.value.blank() ? nullptr : Find(field.name);
    if (seen == nullptr || seen->is_commonplace) continue;
    seen->may_hold_results &= completed != nullptr && field.value.kind == Scalar::Kind::kInt &&
                              record[Field::kValue].blank() && !record.Has(Field::kResult);
    WatchValues(record, field.value, *seen);
    const std::optional<bool> truth = seen->holds_truths ? TruthOf(field.value) : std::nullopt;
    seen->holds_truths &= truth.has_value() || SaysNothing(field.value);
    if (completed == nullptr) continue;
    if (truth) WatchTruth(record, *truth, completed->verb, *seen);
    if (seen->first_result_line == 0 && TakesNoArgument(completed->verb)) {
      seen->first_result_line = record.line();
    }
    if (field.value.kind == Scalar::Kind::kBool) NoteFlag(field, *completed);
    if (SaysFailure(field.value) && record[Field::kStatus].blank() &&
        !SameIgnoringCase(record[Field::kType].text, "ok")) {
      Refuse(record.line(), "the field ", Excerpt(field.name), " says ", Describe(field.value),
             "; call it `status` if it tells how the operation ended, or remove it");
    }
  }
}

void UnknownFields::WatchValues(const Record& record, const Scalar& value, Seen& seen) {
  seen.repeats_process &= SameValue(value, record[Field::kProcess]);
  seen.repeats_value &= SameValue(value, record[Field::kValue]);
  if (value.kind == Scalar::Kind::kBool || SaysNothing(value)) return;
  if (!SameValue(value, Scalar::Int(1))) KeepFirstLine(seen.not_one_line, record);
  if (seen.second_value_line != 0) return;
  const size_t hash = value.kind == Scalar::Kind::kText
                          ? std::hash<std::string_view>()(value.text)
                          : static_cast<size_t>(value.number) ^ (size_t{value.nanos} << 32);
  if (!seen.first_hash) seen.first_hash = hash;
  if (seen.first_hash == hash) return;
  seen.second_value_line = record.line();
  seen.is_beside_status = !record[Field::kType].blank() || !record[Field::kStatus].blank() ||
                          !record[Field::kSuccess].blank();
  const std::optional<Date> date =
      ReadDate(record[record.Has(Field::kStart) ? Field::kStart : Field::kTime].text);
  seen.is_beside_time_of_day = date && !date->has_day;
}

void UnknownFields::WatchTruth(const Record& record, bool truth, Verb verb, Seen& seen) {
  if (record.Has(Field::kStart) && record.Has(Field::kEnd) &&
      Intervals::IsOpenEnd(record[Field::kEnd]))
    return;
  if (seen.bad_truth == truth) KeepFirstLine(seen.bad_end_line, record);
  if (!record[Field::kResult].blank() || !record[Field::kSuccess].blank() ||
      !record[Field::kFound].blank() || record[Field::kValue].kind == Scalar::Kind::kBool) {
    return;
  }
  if (MethodOf(verb, SpecKind::kSet)) KeepFirstLine(seen.unanswered_line, record);
  const bool tries = verb == Verb::kCompareAndSet || verb == Verb::kAcquire ||
                     (verb == Verb::kDelete && record[Field::kValue].blank());
  if (tries && !truth && record[Field::kType].blank() && record[Field::kStatus].blank()) {
    KeepFirstLine(seen.unanswered_try_line, record);
  }
}

void UnknownFields::CheckMeaning(const Seen& seen, SpecKind spec) {
  const auto refuse_at = [&](uint32_t line, std::string_view cause) {
    if (line != 0) Refuse(line, "the field ", Excerpt(seen.name), " ", cause, ", or remove it");
  };
  const std::string folded = support::Fold(seen.name);
  std::string_view stem = folded;
  if (!TakeSuffix(stem, "id")) TakeSuffix(stem, "name");
  const std::optional<Subject> subject = support::FindName<Subject, kSubjectNames>(stem);
  if (seen.holds_truths) {
    refuse_at(seen.bad_end_line,
              "says that the operation may not have taken place; give a `status` of fail or info");
    if (subject != Subject::kCircumstance && !seen.repeats_process && seen.bad_truth != true) {
      refuse_at(spec == SpecKind::kSet ? seen.unanswered_line : seen.unanswered_try_line,
                "may hold the operation's answer; call it `success`");
    }
  }
  const std::optional<SpecKind> named = support::FindSpec(stem);
  const bool names_kind =
      named && spec != SpecKind::kTransactions &&
      (named == spec || (support::IsCollection(*named) && support::IsCollection(spec)) ||
       (named == SpecKind::kCounter && spec == SpecKind::kAccumulator));
  if (names_kind || subject == Subject::kObject) {
    refuse_at(seen.second_value_line, "seems to tell several objects apart; call it `object`");
  }
  if (subject == Subject::kUnit) {
    refuse_at(seen.second_value_line, "gives different units; give all times in one unit");
  }
  if (subject == Subject::kFraction || (subject == Subject::kDay && seen.is_beside_time_of_day)) {
    refuse_at(seen.second_value_line, "seems to be a part of a time; join the parts in one field");
  }
  if (subject == Subject::kCode && !seen.is_beside_status) {
    refuse_at(seen.second_value_line, "may tell how operations ended; give each a `status`");
  }
  if (seen.repeats_value) return;
  if (subject == Subject::kPriority && support::IsCollection(spec)) {
    refuse_at(seen.second_value_line,
              "seems to order the values, and a priority queue goes by `value`; call it that");
  }
  if (subject == Subject::kAmount &&
      (spec == SpecKind::kCounter || spec == SpecKind::kAccumulator)) {
    refuse_at(seen.not_one_line, "seems to hold an amount; make it the `value` of an `add`");
  }
}

void UnknownFields::NoteFlag(const Record::UnknownField& field, Wording& wording) {
  if (wording.flag_is_false) return;
  std::vector<std::string>& names = draft_.flag_names;
  const auto place = static_cast<size_t>(std::ranges::find(names, field.name) - names.begin());
  if (place == names.size()) names.emplace_back(field.name);
  wording.flag = static_cast<uint8_t>(place + 1);
  wording.flag_is_false = field.value.number == 0;
}

void UnknownFields::Finish(SpecKind spec) {
  std::string names;
  size_t count = 0;
  for (const Seen& seen : seen_) {
    if (seen.is_commonplace) continue;
    CheckMeaning(seen, spec);
    if (seen.may_hold_results && seen.first_result_line != 0) {
      Refuse(seen.first_result_line, "the field ", Excerpt(seen.name),
             " seems to hold what operations return; call it `result`, or remove it");
    }
    if (seen.name.empty()) continue;
    if (++count <= kMostNamed) Append(names, count > 1 ? ", " : "", Excerpt(seen.name));
  }
  if (count == 0) return;
  draft_.notes.push_back(Concat("ignored the field", count > 1 ? "s " : " ", names,
                                count > kMostNamed ? " and others" : ""));
}

}  // namespace qqc::formats
