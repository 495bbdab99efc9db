// Gives each addition and removal of a stack or a queue a time, so that the values' stays are in
// order and no more operations are ahead of their deadlines than there is room for.
#ifndef QQC_CHECKERS_INTERNAL_FAST_STAY_SOLVER_H_
#define QQC_CHECKERS_INTERNAL_FAST_STAY_SOLVER_H_

#include <cstdint>
#include <string>
#include <vector>

#include "checkers/check.h"
#include "checkers/internal/fast/placement.h"
#include "checkers/internal/fast/timeline.h"

namespace qqc::internal::fast {

struct StayProblem {
  // Where one of the two is kNoOperation, a pending call may stand in for it.
  struct Stay {
    OperationId add;
    OperationId remove;
  };

  // For each time up to Timeline::never(), how many operations may be ahead of their deadlines.
  std::vector<int32_t> room;
  std::vector<Stay> stays;
  std::vector<OperationId> empties;
};

struct StaySolution {
  Verdict verdict = Verdict::kUndecided;
  // No: stays that cannot be put in order, those at the heart of it first. An operation that finds
  // nothing is a removal without an addition.
  std::vector<StayProblem::Stay> core = {};
  std::string limit = {};  // Undecided: which limit was reached, and how far it got.

  // The operations of the first few stays of the core.
  std::vector<OperationId> Culprits() const;
};

// On a yes, appends to `placement` if a witness is wanted.
StaySolution SolveStays(const Timeline& timeline, const StayProblem& problem,
                        const FastRequest& request, Placement& placement);

}  // namespace qqc::internal::fast

#endif  // QQC_CHECKERS_INTERNAL_FAST_STAY_SOLVER_H_
