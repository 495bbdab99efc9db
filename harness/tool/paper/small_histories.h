// Every complete history up to a small size, for the statements that speak of all histories.
#ifndef QQC_HARNESS_TOOL_PAPER_SMALL_HISTORIES_H_
#define QQC_HARNESS_TOOL_PAPER_SMALL_HISTORIES_H_

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "checkers/history.h"
#include "checkers/spec.h"

namespace qqc::tool::paper {

// All ways to interleave the calls and returns of 1 to `operations` operations, with all results.
// A counter only increments, and its results are a permutation of 0, 1, 2, ... on each object. A
// stack or a queue adds distinct values, and a removal gets any of them, or nothing.
struct HistorySpace {
  SpecKind kind = SpecKind::kCounter;
  uint32_t operations = 0;
  uint32_t objects = 1;  // More than one only for counters.
  // Otherwise a call goes to the lowest idle thread, as in bracket notation.
  bool thread_each = false;

  // "counter histories of up to 5 operations"
  std::string Describe() const;
};

struct HistorySearch {
  uint64_t visited = 0;
  std::optional<History> found;
};

// Visits the histories, shorter ones first, until one is `wanted`.
HistorySearch FindHistory(const HistorySpace& space,
                          const std::function<bool(const History&)>& wanted);

}  // namespace qqc::tool::paper

#endif  // QQC_HARNESS_TOOL_PAPER_SMALL_HISTORIES_H_
