#include "checkers/internal/chronology.h"

#include <algorithm>

namespace qqc::internal {

Chronology::Chronology(std::span<const Operation> all)
    : operations(all), times(all.size()), by_return(2 * all.size(), kNone) {
  uint32_t period = 0;
  EventIndex period_end = 0;
  for (OperationId id = 0; id < all.size(); ++id) {
    const Operation& operation = all[id];
    if (operation.call > period_end) {
      ++period;
      before_open_period = id;
    }
    period_end = std::max(period_end, operation.ret);
    times[id].period = period;
    if (operation.pending()) {
      ++pending;
    } else {
      by_return[operation.ret] = id;
    }
  }
  std::erase(by_return, kNone);
  for (uint32_t returns = 0; returns < by_return.size(); ++returns) {
    times[by_return[returns]].deadline = all[by_return[returns]].ret - returns;
  }
  if (pending > 0) {
    open_period = period;
  } else {
    before_open_period = static_cast<OperationId>(all.size());
  }
}

Window Chronology::WindowOf(OperationId id, Condition condition) const {
  if (condition == Condition::kLinearizable) return {operations[id].call, operations[id].ret};
  if (condition == Condition::kSequential) return {};
  if (horizon) return {id, operations[id].pending() ? kNone : times[id].deadline + *horizon - 1};
  return {times[id].period, operations[id].pending() ? kNone : times[id].period};
}

}  // namespace qqc::internal
