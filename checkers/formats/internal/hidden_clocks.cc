#include "checkers/formats/internal/hidden_clocks.h"

#include <algorithm>

#include "checkers/formats/internal/dates.h"
#include "checkers/formats/internal/refusal.h"
#include "checkers/formats/internal/scalar.h"
#include "checkers/formats/internal/text.h"

namespace qqc::formats {
namespace {

std::optional<HiddenClocks::Reading> ReadClock(const Scalar& value) {
  const Scalar number = value.kind == Scalar::Kind::kText ? ReadNumber(Trim(value.text)) : value;
  if (number.kind == Scalar::Kind::kInt) return HiddenClocks::Reading{number.number, 0};
  if (number.kind == Scalar::Kind::kFraction) {
    return HiddenClocks::Reading{number.number, number.nanos};
  }
  if (value.kind != Scalar::Kind::kText) return std::nullopt;
  const std::optional<Date> date = ReadDate(Trim(value.text));
  if (!date) return std::nullopt;
  return HiddenClocks::Reading{date->seconds, date->nanos};
}

}  // namespace

void HiddenClocks::Watch(const Record& record, int32_t process, bool is_call) {
  constexpr size_t kMostCandidates = 200;
  for (const auto& [name, value] : record.unknown()) {
    const std::optional<Reading> now = ReadClock(value);
    if (!now) continue;
    auto field = std::ranges::find(candidates_, name, &Candidate::name);
    if (field == candidates_.end()) {
      if (!is_call || candidates_.size() == kMostCandidates) continue;
      field = candidates_.insert(field, Candidate{std::string(name), *now, *now});
    }
    if (field->falls) continue;
    if (*now < std::exchange(field->last, *now) && field->backward_line == 0) {
      field->backward_line = record.line();
    }
    if (is_call) field->calls_are_alike &= *now == field->first;
    const auto [entry, is_new] = field->by_process.try_emplace(process, Latest{*now, is_call});
    const Latest before = std::exchange(entry->second, Latest{*now, is_call});
    // A return that failed or timed out is not seen here, and has had a number too.
    const uint64_t step =
        static_cast<uint64_t>(now->first) - static_cast<uint64_t>(before.reading.first);
    field->counts_per_process &=
        is_new ? *now == field->first : step == 1 || (step == 2 && is_call && before.is_call);
    if (is_call || !before.is_call) continue;
    field->falls = *now < before.reading;
    ++(*now == before.reading ? field->ties : field->rises);
  }
}

void HiddenClocks::Finish() const {
  for (const Candidate& field : candidates_) {
    if (field.backward_line == 0 || field.falls || field.calls_are_alike ||
        field.counts_per_process || field.rises == 0 || field.rises < field.ties) {
      continue;
    }
    Refuse(field.backward_line, "the field ", Excerpt(field.name),
           " seems to order the events, and goes backwards; call it `time` to order them by it, or "
           "remove it");
  }
}

}  // namespace qqc::formats
