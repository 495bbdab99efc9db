#ifndef QQC_CHECKERS_INTERNAL_DECISION_DRAIN_ORDER_H_
#define QQC_CHECKERS_INTERNAL_DECISION_DRAIN_ORDER_H_

#include <optional>

#include "checkers/check.h"
#include "checkers/history.h"
#include "checkers/spec.h"

namespace qqc::internal {

// Tries to decide, without a search, whether one stack or queue with drains or tests for emptiness
// is linearizable. A yes has a witness. A no does not have the shortest failing prefix.
std::optional<CheckResult> LinearizeByDrainOrder(const History& one_object, const Spec& spec,
                                                 const CheckOptions& options);

}  // namespace qqc::internal

#endif  // QQC_CHECKERS_INTERNAL_DECISION_DRAIN_ORDER_H_
