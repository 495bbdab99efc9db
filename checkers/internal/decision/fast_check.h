// Runs a fast checker, and explains its no with the help of the general search.
#ifndef QQC_CHECKERS_INTERNAL_DECISION_FAST_CHECK_H_
#define QQC_CHECKERS_INTERNAL_DECISION_FAST_CHECK_H_

#include <cstdint>
#include <optional>

#include "checkers/check.h"

namespace qqc::internal {

// Nothing if no special algorithm applies, so that the general search has to run. With
// CheckOptions::explain, a yes has its witness, and a no is explained in full: the shortest failing
// prefix, culprits that lie within it, and a reason. See FastRequest for `most_steps`.
std::optional<CheckResult> TryFastCheck(const History& one_object, const Spec& spec,
                                        Condition condition, const CheckOptions& options,
                                        uint64_t most_steps = UINT64_MAX);

}  // namespace qqc::internal

#endif  // QQC_CHECKERS_INTERNAL_DECISION_FAST_CHECK_H_
