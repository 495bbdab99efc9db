// A time for each operation of a stack or a queue, from which a witness follows.
#ifndef QQC_CHECKERS_INTERNAL_FAST_PLACEMENT_H_
#define QQC_CHECKERS_INTERNAL_FAST_PLACEMENT_H_

#include <vector>

#include "checkers/internal/fast/contents.h"
#include "checkers/internal/fast/outcome.h"

namespace qqc::internal::fast {

// Operations may share a time. It is enough that no two stays are strictly out of order, and that
// no value stays strictly around an operation that finds nothing.
struct Placement {
  // A value's time in the object. Of two with equal times, the one listed first is added first.
  struct Stay {
    OperationId add;     // kNoOperation if the witness is to make one up.
    OperationId remove;  // Likewise.
    Time in;
    Time out;  // Timeline::never() if it is not removed.
  };
  // An operation that changes nothing.
  struct Look {
    OperationId id;
    Time time;
    uint32_t stay = kNoOperation;  // The one that it sees, if any.
  };

  std::vector<Stay> stays;
  std::vector<Look> looks;
};

// The placed operations, and each refused addition when it is due.
Witness WritePlacement(const Timeline& timeline, std::vector<OperationId> refused,
                       const Placement& placement);

// Gives a yes the placement's witness, if one is wanted.
inline Outcome WithWitness(Outcome outcome, const Timeline& timeline, const Contents& contents,
                           const FastRequest& request, const Placement& placement) {
  if (!outcome || outcome->verdict != Verdict::kYes || !request.wants_witness) return outcome;
  return Holds(WritePlacement(timeline, contents.refused, placement));
}

}  // namespace qqc::internal::fast

#endif  // QQC_CHECKERS_INTERNAL_FAST_PLACEMENT_H_
