#include "checkers/internal/chronology.h"

#include <algorithm>

namespace qqc::internal {

Chronology::Chronology(std::span<const Operation> all)
    : operations(all), times(all.size()), by_return(2 * all.size(), kNone) {
  uint32_t burst = 0;
  EventIndex burst_end = 0;
  for (OperationId id = 0; id < all.size(); ++id) {
    const Operation& operation = all[id];
    if (operation.call > burst_end) {
      ++burst;
      before_open_burst = id;
    }
    burst_end = std::max(burst_end, operation.ret);
    times[id].burst = burst;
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
    open_burst = burst;
  } else {
    before_open_burst = static_cast<OperationId>(all.size());
  }
}

Window Chronology::WindowOf(OperationId id, Condition condition) const {
  if (condition == Condition::kLinearizable) return {operations[id].call, operations[id].ret};
  if (condition == Condition::kSequential) return {};
  if (horizon) return {id, operations[id].pending() ? kNone : times[id].deadline + *horizon - 1};
  return {times[id].burst, operations[id].pending() ? kNone : times[id].burst};
}

}  // namespace qqc::internal
