#ifndef QQC_CHECKERS_INTERNAL_FAST_COUNTER_H_
#define QQC_CHECKERS_INTERNAL_FAST_COUNTER_H_

#include "checkers/internal/fast/outcome.h"

namespace qqc::internal::fast {

// Decides lin, qqc or qc for a counter that is only incremented.
Outcome CheckIncrements(const Timeline& timeline, const FastRequest& request);

// Decides qc for a counter that is decremented too.
Outcome CheckCounterTrails(const Timeline& timeline, const FastRequest& request);

}  // namespace qqc::internal::fast

#endif  // QQC_CHECKERS_INTERNAL_FAST_COUNTER_H_
