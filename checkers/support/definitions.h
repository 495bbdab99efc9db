// The paper's definitions, word for word, so that its theorems can be tested on small histories.
#ifndef QQC_CHECKERS_SUPPORT_DEFINITIONS_H_
#define QQC_CHECKERS_SUPPORT_DEFINITIONS_H_

#include <optional>

#include "checkers/check.h"

namespace qqc::support {

// Whether a complete history meets lin, qqc or qc by the definition with cuts. The cost is
// exponential. The specification must be deterministic, so not a pool.
bool HoldsByCuts(const History& history, const Spec& spec, Condition condition);

// Checks each object alone, and joins their witnesses by the paper's `merge`. Nothing if an object
// breaks the condition.
std::optional<Witness> MergedWitness(const History& history, const Spec& spec, Condition condition);

}  // namespace qqc::support

#endif  // QQC_CHECKERS_SUPPORT_DEFINITIONS_H_
