// The paper's definitions of lin, qqc and qc, word for word and at exponential cost. They are here
// to be compared with each other and with Check(), on a handful of operations.
#ifndef QQC_CHECKERS_INTERNAL_CUTS_H_
#define QQC_CHECKERS_INTERNAL_CUTS_H_

#include <cstdint>
#include <span>
#include <vector>

#include "checkers/condition.h"
#include "checkers/history.h"
#include "checkers/internal/trace.h"
#include "checkers/spec.h"

namespace qqc::internal {

// The first characterization: at each cut of `trace`, `specification` keeps the order from returns
// to calls, as far as `condition` demands. Both may be any partial order of the same events.
bool MeetsAtEveryCut(const CutTrace& trace, const CutTrace& specification, Condition condition);

// The second: enough calls precede each return. `trace` must be operational, and may lack events
// of the operations in `order`.
bool MeetsByCounting(const CutTrace& trace, std::span<const OperationId> order,
                     Condition condition);

enum class Characterization : uint8_t { kCuts, kCounting };

// Whether `trace`, whose labels are in `history`, meets some sequential trace of `spec` once it is
// extended by the missing returns and up to `most_added` new operations. For lin none are needed,
// and for qqc one per pending call. The specification must be deterministic, so not a pool.
bool HoldsByDefinition(const History& history, const CutTrace& trace, const Spec& spec,
                       Condition condition, Characterization characterization, uint32_t most_added);

// The history's own calls, and those that could supply or take away a value that it mentions.
std::vector<Operation> PlausibleCalls(const History& history, const Spec& spec);

}  // namespace qqc::internal

#endif  // QQC_CHECKERS_INTERNAL_CUTS_H_
