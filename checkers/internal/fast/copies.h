// Linearizability of a collection to which some value is added more than once.
#ifndef QQC_CHECKERS_INTERNAL_FAST_COPIES_H_
#define QQC_CHECKERS_INTERNAL_FAST_COPIES_H_

#include "checkers/internal/fast/contents.h"
#include "checkers/internal/fast/outcome.h"

namespace qqc::internal::fast {

// The failure, if the history fails even without the values that are added more than once.
Outcome RefuteWithoutCopies(const Timeline& timeline, const ValueNumbers& numbers,
                            const FastRequest& request);

// For a stack or a priority queue. Nothing if there are too many ways to tell the copies apart.
Outcome MatchCopies(const Timeline& timeline, const ValueNumbers& numbers,
                    const FastRequest& request);

}  // namespace qqc::internal::fast

#endif  // QQC_CHECKERS_INTERNAL_FAST_COPIES_H_
