#ifndef QQC_CHECKERS_INTERNAL_DECISION_EXPLAIN_H_
#define QQC_CHECKERS_INTERNAL_DECISION_EXPLAIN_H_

#include "checkers/check.h"
#include "checkers/internal/search.h"

namespace qqc::internal {

// Turns the search's no into a result with the shortest failing prefix, culprits and a reason. The
// work is bounded, and the verdict stays a no whatever limit is reached.
CheckResult ExplainFailure(const History& history, const Spec& spec, Condition condition,
                           const CheckOptions& options, SearchResult failure);

}  // namespace qqc::internal

#endif  // QQC_CHECKERS_INTERNAL_DECISION_EXPLAIN_H_
