// Checkers made for one type of object, which decide in about linear time what the general search
// would have to explore. docs/algorithms.md gives each algorithm and why it is exact.
#ifndef QQC_CHECKERS_INTERNAL_FAST_FAST_H_
#define QQC_CHECKERS_INTERNAL_FAST_FAST_H_

#include <optional>

#include "checkers/check.h"

namespace qqc::internal {

// With CheckOptions::explain, a yes has its witness, and a no is explained in full: the shortest
// failing prefix, culprits that lie within it, and a reason.
using FastResult = CheckResult;

// Nothing if no special algorithm applies, so that the general search has to run.
std::optional<FastResult> TryFastCheck(const History& one_object, const Spec& spec,
                                       Condition condition, const CheckOptions& options);

}  // namespace qqc::internal

#endif  // QQC_CHECKERS_INTERNAL_FAST_FAST_H_
