#ifndef QQC_CHECKERS_INTERNAL_FAST_DEADLINES_H_
#define QQC_CHECKERS_INTERNAL_FAST_DEADLINES_H_

#include "checkers/internal/fast/contents.h"
#include "checkers/internal/fast/outcome.h"
#include "checkers/internal/fast/placement.h"

namespace qqc::internal::fast {

// For each time up to Timeline::never(), the number of calls that are open after it.
std::vector<int32_t> RoomAhead(const Timeline& timeline);

// Decides qqc for a stack or a queue whose added values are distinct. With peeks that see a value,
// it can only say no. A yes has no witness: if one is wanted, it fills in `placement`.
Outcome MeetDeadlines(const Timeline& timeline, const Contents& contents,
                      const FastRequest& request, Placement& placement);

}  // namespace qqc::internal::fast

#endif  // QQC_CHECKERS_INTERNAL_FAST_DEADLINES_H_
