#ifndef QQC_CHECKERS_INTERNAL_FAST_COLLECTION_H_
#define QQC_CHECKERS_INTERNAL_FAST_COLLECTION_H_

#include "checkers/internal/fast/contents.h"
#include "checkers/internal/fast/outcome.h"

namespace qqc::internal::fast {

// Under qqc, for an unbounded stack or queue. Otherwise it asks whether `timeline` is linearizable,
// and also takes a priority queue.
Outcome CheckCollection(const Timeline& timeline, const ValueNumbers& numbers,
                        const FastRequest& request);

}  // namespace qqc::internal::fast

#endif  // QQC_CHECKERS_INTERNAL_FAST_COLLECTION_H_
