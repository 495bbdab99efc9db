#ifndef QQC_HARNESS_RUNTIME_CORE_FAILURE_H_
#define QQC_HARNESS_RUNTIME_CORE_FAILURE_H_

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

#include "harness/runtime/core/address_space.h"
#include "harness/runtime/core/call_stack.h"

namespace qqc::internal {

// How an execution ended.
enum class Ending : uint8_t {
  kFinished,
  kAbandoned,  // By the strategy, or because the job was stopped.
  kWaiting,    // Every thread waits, in a target that may block.
  kUnusable,   // It did something that the harness cannot run.
  // The rest are findings.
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
};

constexpr bool IsFailure(Ending ending) { return ending >= Ending::kUseAfterFree; }

constexpr std::string_view KindOf(Ending ending) {
  constexpr std::array<std::string_view, 14> kKinds = {
      "use-after-free", "double-free", "out-of-bounds", "leak",      "deadlock",
      "livelock",       "assertion",   "invariant",     "exception", "crash",
      "stack-overflow", "hang",        "out-of-memory", "step-limit"};
  return kKinds[static_cast<size_t>(ending) - static_cast<size_t>(Ending::kUseAfterFree)];
}

inline constexpr Site kNoSite = ~Site{0};

struct Failure {
  Ending ending = Ending::kFinished;
  std::string message = {};
  // The scheduler fills these in, unless they are set.
  Site site = kNoSite;
  CallStack stack{};
  // Of the heap block that it concerns.
  Site allocated = kNoSite;
  Site freed = kNoSite;
};

inline Failure StackOverflow() {
  return {.ending = Ending::kStackOverflow,
          .message = "its stack of " + std::to_string(kStackBytes >> 20) + " MiB is full"};
}

}  // namespace qqc::internal

#endif  // QQC_HARNESS_RUNTIME_CORE_FAILURE_H_
