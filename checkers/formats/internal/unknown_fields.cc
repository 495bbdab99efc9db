#include "checkers/formats/internal/unknown_fields.h"

#include <algorithm>

#include "checkers/formats/internal/text.h"
#include "checkers/support/synonyms.h"

namespace qqc::formats {
namespace {

constexpr size_t kMostFields = 200;
constexpr size_t kMostNamed = 8;

// Fields that are known not to bear on a verdict.
constexpr std::string_view kCommonplaceNames[] = {
    "index id row seq line note notes comment comments node host latency duration elapsed final "
    "debug tags unnamed0"};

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
  const bool is_commonplace =
      support::FindFolded<kCommonplaceNames>(support::Fold(name)).has_value();
  return &seen_.emplace_back(Seen{std::string(name), is_commonplace});
}

void UnknownFields::Watch(const Record& record, Wording* completed) {
  for (const Record::UnknownField& field : record.unknown()) {
    Seen* const seen = field.value.blank() ? nullptr : Find(field.name);
    if (seen == nullptr || seen->is_commonplace) continue;
    seen->may_hold_results &= completed != nullptr && field.value.kind == Scalar::Kind::kInt &&
                              record[Field::kValue].blank() && !record.Has(Field::kResult);
    if (completed == nullptr) continue;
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

void UnknownFields::NoteFlag(const Record::UnknownField& field, Wording& wording) {
  if (wording.flag_is_false) return;
  std::vector<std::string>& names = draft_.flag_names;
  const auto place = static_cast<size_t>(std::ranges::find(names, field.name) - names.begin());
  if (place == names.size()) names.emplace_back(field.name);
  wording.flag = static_cast<uint8_t>(place + 1);
  wording.flag_is_false = field.value.number == 0;
}

void UnknownFields::Finish() {
  std::string names;
  size_t count = 0;
  for (const Seen& seen : seen_) {
    if (seen.is_commonplace) continue;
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
