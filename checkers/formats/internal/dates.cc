#include "checkers/formats/internal/dates.h"

#include <algorithm>

#include "absl/time/civil_time.h"
#include "checkers/formats/internal/text.h"

namespace qqc::formats {
namespace {

constexpr std::string_view kDigits = "0123456789";

bool TakeOneOf(std::string_view& text, std::string_view letters) {
  if (text.empty() || !Contains(letters, text[0])) return false;
  text.remove_prefix(1);
  return true;
}

bool TakeNumber(std::string_view& text, size_t digits, int most, int& number) {
  if (text.size() < digits || text.substr(0, digits).find_first_not_of(kDigits) != text.npos) {
    return false;
  }
  number = 0;
  for (const char digit : text.substr(0, digits)) number = 10 * number + (digit - '0');
  text.remove_prefix(digits);
  return number <= most;
}

std::optional<int64_t> TakeDay(std::string_view& text) {
  int year = 0;
  int month = 0;
  int day = 0;
  if (!TakeNumber(text, 4, 9999, year) || !TakeOneOf(text, "-/") ||
      !TakeNumber(text, 2, 12, month) || !TakeOneOf(text, "-/") || !TakeNumber(text, 2, 31, day) ||
      !TakeOneOf(text, "Tt ")) {
    return std::nullopt;
  }
  const absl::CivilSecond midnight(year, month, day);
  if (midnight.month() != month || midnight.day() != day) return std::nullopt;
  return midnight - absl::CivilSecond(1970, 1, 1);
}

uint32_t TakeFraction(std::string_view& text) {
  if (text.size() < 2 || !Contains(kDigits, text[1]) || !TakeOneOf(text, ".,")) return 0;
  const std::string_view digits = text.substr(0, text.find_first_not_of(kDigits));
  text.remove_prefix(digits.size());
  uint32_t nanos = 0;
  for (size_t place = 0; place < 9; ++place) {
    nanos = 10 * nanos + (place < digits.size() ? static_cast<uint32_t>(digits[place] - '0') : 0);
  }
  return nanos;
}

// The seconds by which the zone is ahead of UTC.
int TakeZone(std::string_view& text) {
  std::string_view rest = text;
  TakePrefix(rest, " ");
  if (TakePrefix(rest, "UTC") || TakePrefix(rest, "GMT") || TakeOneOf(rest, "Zz")) text = rest;
  const bool is_behind = rest.starts_with('-');
  int hours = 0;
  int minutes = 0;
  if (!TakeOneOf(rest, "+-") || !TakeNumber(rest, 2, 23, hours)) return 0;
  text = rest;
  TakePrefix(rest, ":");
  if (TakeNumber(rest, 2, 59, minutes)) text = rest;
  // Go adds the zone's name.
  if (text.size() > 1 && text[0] == ' ' && text[1] >= 'A' && text[1] <= 'Z') {
    text.remove_prefix(std::min(text.find(' ', 1), text.size()));
  }
  return (is_behind ? -60 : 60) * (60 * hours + minutes);
}

std::optional<Date> TakeDate(std::string_view& text) {
  std::string_view rest = text;
  const std::optional<int64_t> day = TakeDay(rest);
  if (day) text = rest;
  int hour = 0;
  int minute = 0;
  int second = 0;
  if (!TakeNumber(text, text.find(':') == 1 ? 1 : 2, 23, hour) || !TakePrefix(text, ":") ||
      !TakeNumber(text, 2, 59, minute) || !TakePrefix(text, ":") ||
      !TakeNumber(text, 2, 59, second)) {
    return std::nullopt;
  }
  const uint32_t nanos = TakeFraction(text);
  return Date{day.value_or(0) + 3600 * hour + 60 * minute + second - TakeZone(text), nanos,
              day.has_value()};
}

}  // namespace

std::optional<Date> ReadDate(std::string_view text) {
  const std::optional<Date> date = TakeDate(text);
  return text.empty() ? date : std::nullopt;
}

std::string_view FindDate(std::string_view text) {
  for (size_t at = 0; (at = text.find_first_of(kDigits, at)) != text.npos; ++at) {
    std::string_view rest = text.substr(at);
    if (const std::optional<Date> date = TakeDate(rest); date && date->has_day) {
      return text.substr(at, text.size() - at - rest.size());
    }
  }
  return {};
}

}  // namespace qqc::formats
