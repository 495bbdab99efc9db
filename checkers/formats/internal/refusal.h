// How readers and writers refuse their input, and the limits past which they do.
#ifndef QQC_CHECKERS_FORMATS_INTERNAL_REFUSAL_H_
#define QQC_CHECKERS_FORMATS_INTERNAL_REFUSAL_H_

#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <string>

#include "absl/status/status.h"
#include "checkers/formats/internal/text.h"

namespace qqc::formats {

inline constexpr size_t kMaxRecordBytes = size_t{1} << 20;
inline constexpr size_t kMaxNesting = 64;
inline constexpr size_t kMaxOperations = 1'000'000'000;
inline constexpr uint32_t kMaxLines = 4'000'000'000;

// Thrown within this library only: history_file.cc turns it into a Status.
struct Refusal : std::runtime_error {
  Refusal(uint32_t line, const std::string& cause,
          absl::StatusCode code = absl::StatusCode::kInvalidArgument)
      : std::runtime_error(cause), line(line), code(code) {}

  uint32_t line;  // 0 if no line is to blame.
  absl::StatusCode code;
};

template <typename... Parts>
[[noreturn, gnu::cold, gnu::noinline]] void Refuse(uint32_t line, const Parts&... cause) {
  throw Refusal(line, Concat(cause...));
}

}  // namespace qqc::formats

#endif  // QQC_CHECKERS_FORMATS_INTERNAL_REFUSAL_H_
