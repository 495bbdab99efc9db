#ifndef QQC_HARNESS_PROTOCOL_EXIT_STATUS_H_
#define QQC_HARNESS_PROTOCOL_EXIT_STATUS_H_

#include <cstdint>

namespace qqc::protocol {

enum class ExitStatus : uint8_t { kHolds = 0, kViolation = 1, kBadInput = 2, kUndecided = 3 };

// The status of a command that met both: bad input, else a violation, else undecided.
constexpr ExitStatus Worse(ExitStatus a, ExitStatus b) {
  using enum ExitStatus;
  if (a == kBadInput || b == kBadInput) return kBadInput;
  if (a == kViolation || b == kViolation) return kViolation;
  return a == kUndecided ? a : b;
}

}  // namespace qqc::protocol

#endif  // QQC_HARNESS_PROTOCOL_EXIT_STATUS_H_
