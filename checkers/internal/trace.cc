#include "checkers/internal/trace.h"

#include <cstdio>
#include <cstdlib>

namespace qqc::internal {

CutTrace CutTrace::Of(const History& history) {
  const std::vector<Operation>& all = history.operations;
  CutTrace trace;
  for (OperationId id = 0; id < all.size(); ++id) trace.Add(id, !all[id].pending());
  for (OperationId a = 0; a < all.size(); ++a) {
    for (OperationId b = 0; b < all.size(); ++b) {
      if (all[b].pending()) continue;
      if (all[a].call < all[b].ret) {
        trace.Order(CallOf(a), ReturnOf(b));
      } else {
        trace.Order(ReturnOf(b), CallOf(a));
      }
    }
  }
  return trace;
}

CutTrace CutTrace::Sequential(std::span<const OperationId> order) {
  CutTrace trace;
  for (size_t at = 0; at < order.size(); ++at) {
    trace.Add(order[at]);
    if (at > 0) trace.Order(ReturnOf(order[at - 1]), CallOf(order[at]));
  }
  return trace;
}

void CutTrace::Add(OperationId id, bool returns) {
  if (id >= kMostOperations) {
    std::fprintf(stderr, "qqc: a CutTrace holds %u operations, not %u\n", kMostOperations, id + 1);
    std::abort();
  }
  events_ |= Only(CallOf(id));
  if (!returns) return;
  events_ |= Only(ReturnOf(id));
  Order(CallOf(id), ReturnOf(id));
}

void CutTrace::Order(Event first, Event second) {
  const EventSet earlier = before_[first] | Only(first);
  AllEvents(events_, [&](Event event) {
    if (event == second || Precedes(second, event)) before_[event] |= earlier;
    return true;
  });
}

bool CutTrace::IsWellFormed() const {
  return AllEvents(events_, [&](Event second) {
    const EventSet alike = (Only(second) & kCalls) != 0 ? kCalls : kReturns;
    return !Precedes(second, second) && AllEvents(before_[second] & alike, [&](Event first) {
      return !AllEvents(before_[second] & ~alike,
                        [&](Event between) { return !Precedes(first, between); });
    });
  });
}

bool CutTrace::IsOperational() const {
  return AllEvents(events_ & kCalls, [&](Event call) {
    return AllEvents(events_ & kReturns,
                     [&](Event ret) { return Precedes(call, ret) || Precedes(ret, call); });
  });
}

}  // namespace qqc::internal
