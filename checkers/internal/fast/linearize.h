// Linearizability of stacks and queues whose added values are distinct.
#ifndef QQC_CHECKERS_INTERNAL_FAST_LINEARIZE_H_
#define QQC_CHECKERS_INTERNAL_FAST_LINEARIZE_H_

#include "checkers/internal/fast/contents.h"
#include "checkers/internal/fast/outcome.h"
#include "checkers/internal/fast/placement.h"

namespace qqc::internal::fast {

// FindImpossibleValue must have found nothing. A yes has no witness: if one is wanted, it fills in
// `placement`.
Outcome LinearizeQueue(const Timeline& timeline, const Contents& contents,
                       const FastRequest& request, Placement& placement);
Outcome LinearizeStack(const Timeline& timeline, const Contents& contents,
                       const FastRequest& request, Placement& placement);

}  // namespace qqc::internal::fast

#endif  // QQC_CHECKERS_INTERNAL_FAST_LINEARIZE_H_
