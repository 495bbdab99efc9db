#ifndef QQC_CHECKERS_INTERNAL_FAST_QUEUE_SEARCH_H_
#define QQC_CHECKERS_INTERNAL_FAST_QUEUE_SEARCH_H_

#include "checkers/internal/fast/contents.h"
#include "checkers/internal/fast/outcome.h"

namespace qqc::internal::fast {

// Linearizability of any unbounded queue. Nothing only past FastRequest::most_steps.
Outcome SearchQueue(const Timeline& timeline, const ValueNumbers& numbers,
                    const FastRequest& request);

}  // namespace qqc::internal::fast

#endif  // QQC_CHECKERS_INTERNAL_FAST_QUEUE_SEARCH_H_
