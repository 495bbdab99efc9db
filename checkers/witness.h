// Confirms a yes without trusting the search that gave it.
#ifndef QQC_CHECKERS_WITNESS_H_
#define QQC_CHECKERS_WITNESS_H_

#include "absl/status/status.h"
#include "checkers/check.h"

namespace qqc {

// OK if `witness` shows that `history` meets `condition`, which is lin, causal-qqc, qqc, qc or sc.
// Otherwise the error names the first entry that is wrong.
absl::Status ValidateWitness(const History& history, const Spec& spec, Condition condition,
                             const Witness& witness);

}  // namespace qqc

#endif  // QQC_CHECKERS_WITNESS_H_
