// Linearizability of stacks, queues and priority queues whose added values are distinct.
#ifndef QQC_CHECKERS_INTERNAL_FAST_LINEARIZE_H_
#define QQC_CHECKERS_INTERNAL_FAST_LINEARIZE_H_

#include "checkers/internal/fast/contents.h"
#include "checkers/internal/fast/cores.h"
#include "checkers/internal/fast/outcome.h"
#include "checkers/internal/fast/placement.h"

namespace qqc::internal::fast {

// For these three, FindImpossibleValue must have found nothing.
Outcome LinearizeQueue(const Timeline& timeline, const Contents& contents,
                       const FastRequest& request);
CheckResult LinearizeStack(const Timeline& timeline, const Contents& contents,
                           const FastRequest& request);
// The items must be in the order of their priorities. Neighbours may have equal ones.
CheckResult LinearizePriorityQueue(const Timeline& timeline, const Contents& contents,
                                   const FastRequest& request);

// Only a queue's history can be left open.
inline Outcome Linearize(const Timeline& timeline, const Contents& contents,
                         const FastRequest& request) {
  if (Outcome failure = FindImpossibleValue(timeline, contents, request)) return failure;
  if (timeline.kind() == SpecKind::kQueue) return LinearizeQueue(timeline, contents, request);
  if (timeline.kind() == SpecKind::kStack) return LinearizeStack(timeline, contents, request);
  return LinearizePriorityQueue(timeline, contents, request);
}

}  // namespace qqc::internal::fast

#endif  // QQC_CHECKERS_INTERNAL_FAST_LINEARIZE_H_
