// What the conditions need to know about when a history's operations ran.
#ifndef QQC_CHECKERS_INTERNAL_CHRONOLOGY_H_
#define QQC_CHECKERS_INTERNAL_CHRONOLOGY_H_

#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <vector>

#include "checkers/condition.h"
#include "checkers/history.h"

namespace qqc::internal {

inline constexpr uint32_t kNone = std::numeric_limits<uint32_t>::max();

// Every witness has `a` before `b` if a.latest < b.earliest.
struct Window {
  uint32_t earliest = 0;
  uint32_t latest = kNone;
};

struct Chronology {
  // The events of `operations` must be numbered without gaps.
  explicit Chronology(std::span<const Operation> operations);

  // Event numbers under lin, period numbers under qqc and qc, and ids with a horizon. Says nothing
  // under sc.
  Window WindowOf(OperationId id, Condition condition) const;

  struct Times {
    uint32_t deadline = kNone;  // The number of calls before the return.
    uint32_t period = 0;        // A busy period is the operations between two quiescent points.
  };
  std::span<const Operation> operations;
  std::vector<Times> times;
  std::vector<OperationId> by_return;  // Without the pending calls.
  uint32_t pending = 0;
  // The period that pending calls keep open, or kNone, and the number of operations before it.
  uint32_t open_period = kNone;
  OperationId before_open_period = 0;
  std::optional<uint32_t> horizon;  // See SearchSettings.
};

}  // namespace qqc::internal

#endif  // QQC_CHECKERS_INTERNAL_CHRONOLOGY_H_
