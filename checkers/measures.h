// How far a history is from linearizable, in two senses.
#ifndef QQC_CHECKERS_MEASURES_H_
#define QQC_CHECKERS_MEASURES_H_

#include <cstdint>
#include <optional>

#include "checkers/check.h"
#include "checkers/history.h"
#include "checkers/spec.h"

namespace qqc {

// The least k for which the history is linearizable once a removal may skip k values, and may say
// "empty" with k values left: Henzinger et al.'s out-of-order relaxation. 0 means linearizable.
struct OutOfOrder {
  // kYes: k is `at_least`. kNo: no k will do, as when a value comes out that never went in.
  // kUndecided: only the bounds are known. Besides the options' limits, the search has one of its
  // own, of a few seconds for a short history.
  Verdict verdict = Verdict::kUndecided;
  uint32_t at_least = 0;
  std::optional<uint32_t> at_most;
};

// Nothing unless `spec` is a stack, a queue or a priority queue. Several objects give the worst.
std::optional<OutOfOrder> MeasureOutOfOrder(const History& history, const Spec& spec,
                                            const CheckOptions& options = {});

struct CounterDrift {
  // The furthest that a result lies outside the range of values that an atomic counter could have
  // held during the call. 0 for a linearizable history.
  uint64_t off_by = 0;
  std::optional<OperationId> worst;  // An operation that is off by that much, unless that is 0.
  // The furthest that a result lies from an atomic counter's, had each operation taken effect as
  // it returned. A linearizable history may have this above 0.
  uint64_t off_return_order = 0;
  uint32_t most_open_calls = 0;
};

// For a counter's history. Several objects give the worst of each figure.
CounterDrift MeasureCounterDrift(const History& history);

// The most calls that are open at once, over all objects.
uint32_t MostOpenCalls(const History& history);

}  // namespace qqc

#endif  // QQC_CHECKERS_MEASURES_H_
