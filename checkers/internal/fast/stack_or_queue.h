#ifndef QQC_CHECKERS_INTERNAL_FAST_STACK_OR_QUEUE_H_
#define QQC_CHECKERS_INTERNAL_FAST_STACK_OR_QUEUE_H_

#include "checkers/internal/fast/contents.h"
#include "checkers/internal/fast/outcome.h"

namespace qqc::internal::fast {

// Decides lin, qqc or qc for an unbounded stack or queue whose added values are distinct.
Outcome CheckStackOrQueue(const Timeline& timeline, const ValueNumbers& numbers,
                          const FastRequest& request);

}  // namespace qqc::internal::fast

#endif  // QQC_CHECKERS_INTERNAL_FAST_STACK_OR_QUEUE_H_
