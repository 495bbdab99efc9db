// The paper's traces: calls and returns in a partial order. For a dozen operations or so.
#ifndef QQC_CHECKERS_INTERNAL_TRACE_H_
#define QQC_CHECKERS_INTERNAL_TRACE_H_

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>

#include "checkers/history.h"

namespace qqc::internal {

// Operation i has the events CallOf(i) and ReturnOf(i). Labels stay in the History.
class CutTrace {
 public:
  using Event = uint32_t;
  using EventSet = uint64_t;  // A bit for each event.
  static constexpr uint32_t kMostOperations = 32;
  static constexpr EventSet kCalls = 0x5555555555555555;
  static constexpr EventSet kReturns = ~kCalls;

  static constexpr Event CallOf(OperationId id) { return 2 * id; }
  static constexpr Event ReturnOf(OperationId id) { return 2 * id + 1; }
  static constexpr EventSet Only(Event event) { return EventSet{1} << event; }

  // The operational trace, in which each call is ordered with each return.
  static CutTrace Of(const History& history);
  static CutTrace Sequential(std::span<const OperationId> order);

  // Adds an operation that is ordered with no other.
  void Add(OperationId id, bool returns = true);
  // Puts `first` before `second`, with all that follows by transitivity.
  void Order(Event first, Event second);

  EventSet events() const { return events_; }
  EventSet Before(Event event) const { return before_[event]; }
  bool Precedes(Event first, Event second) const { return (before_[second] & Only(first)) != 0; }
  // The calls in `prefix` whose returns are not.
  static constexpr EventSet Open(EventSet prefix) { return prefix & kCalls & ~(prefix >> 1); }

  // The order is strict, and only through a return are two calls ordered, and the reverse.
  bool IsWellFormed() const;
  // False for an underspecified trace.
  bool IsOperational() const;

 private:
  EventSet events_ = 0;
  std::array<EventSet, size_t{2} * kMostOperations> before_ = {};
};

// Whether `test` is true of each event in the set.
template <typename Test>
bool AllEvents(CutTrace::EventSet set, Test test) {
  for (; set != 0; set &= set - 1) {
    if (!test(static_cast<CutTrace::Event>(std::countr_zero(set)))) return false;
  }
  return true;
}

}  // namespace qqc::internal

#endif  // QQC_CHECKERS_INTERNAL_TRACE_H_
