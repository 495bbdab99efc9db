// Dates and times of day, exact to the nanosecond.
#ifndef QQC_CHECKERS_FORMATS_INTERNAL_DATES_H_
#define QQC_CHECKERS_FORMATS_INTERNAL_DATES_H_

#include <cstdint>
#include <optional>
#include <string_view>

namespace qqc::formats {

struct Date {
  int64_t seconds;
  uint32_t nanos;
  bool has_day;
};

// Reads ISO 8601 and its usual relatives: 2024-03-01T10:00:01.5+01:00, 2024/03/01 10:00:01,500 UTC,
// 10:00:01.5. A time without a zone is in UTC.
std::optional<Date> ReadDate(std::string_view text);

// The first date with a time in `text`, or nothing.
std::string_view FindDate(std::string_view text);

}  // namespace qqc::formats

#endif  // QQC_CHECKERS_FORMATS_INTERNAL_DATES_H_
