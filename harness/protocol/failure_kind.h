// What can go wrong with an execution, apart from a broken property (property.h).
#ifndef QQC_HARNESS_PROTOCOL_FAILURE_KIND_H_
#define QQC_HARNESS_PROTOCOL_FAILURE_KIND_H_

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

namespace qqc::protocol {

enum class FailureKind : uint8_t {
  kRace,
  kUseAfterFree,
  kDoubleFree,
  kOutOfBounds,
  kLeak,
  kDeadlock,
  kLivelock,
  kAssertion,
  kInvariant,
  kException,
  kCrash,
  kStackOverflow,
  kHang,
  kOutOfMemory,
  kStepLimit,
  kCheckLimit,
  kThreadLimit,
};

struct FailureKindInfo {
  FailureKind kind;
  std::string_view name;       // In files and JSON.
  std::string_view predicate;  // Follows the target's name in a headline.
};

inline constexpr auto kFailureKinds = std::to_array<FailureKindInfo>({
    {FailureKind::kRace, "race", "has a data race"},
    {FailureKind::kUseAfterFree, "use-after-free", "uses freed memory"},
    {FailureKind::kDoubleFree, "double-free", "frees memory twice"},
    {FailureKind::kOutOfBounds, "out-of-bounds", "goes past the end of a heap block"},
    {FailureKind::kLeak, "leak", "leaks memory"},
    {FailureKind::kDeadlock, "deadlock", "deadlocks"},
    {FailureKind::kLivelock, "livelock", "livelocks"},
    {FailureKind::kAssertion, "assertion", "fails an assertion"},
    {FailureKind::kInvariant, "invariant", "breaks an invariant"},
    {FailureKind::kException, "exception", "throws an exception"},
    {FailureKind::kCrash, "crash", "crashes"},
    {FailureKind::kStackOverflow, "stack-overflow", "overflows its stack"},
    {FailureKind::kHang, "hang", "hangs"},
    {FailureKind::kOutOfMemory, "out-of-memory", "runs out of memory"},
    {FailureKind::kStepLimit, "step-limit", "does not finish within the step limit"},
    {FailureKind::kCheckLimit, "check-limit", "has a history that could not be decided"},
    {FailureKind::kThreadLimit, "thread-limit", "starts more threads than can be scheduled"},
});

constexpr std::string_view NameOf(FailureKind kind) {
  return kFailureKinds[static_cast<size_t>(kind)].name;
}

constexpr std::optional<FailureKind> ParseFailureKind(std::string_view name) {
  for (const FailureKindInfo& info : kFailureKinds) {
    if (info.name == name) return info.kind;
  }
  return std::nullopt;
}

// Whether it is a limit of ours, which leaves the outcome undecided, and no fault of the target.
constexpr bool IsLimit(FailureKind kind) {
  return kind == FailureKind::kStepLimit || kind == FailureKind::kCheckLimit ||
         kind == FailureKind::kThreadLimit;
}

// A failure of another kind, such as a hang, may also show no more than that a limit was reached.
// It is then undecided, and its cause is its kind and this.
inline constexpr const char* kAtLimit = " at a limit";

}  // namespace qqc::protocol

#endif  // QQC_HARNESS_PROTOCOL_FAILURE_KIND_H_
