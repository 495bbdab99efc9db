#ifndef QQC_CHECKERS_INTERNAL_WEAK_QUIESCENCE_H_
#define QQC_CHECKERS_INTERNAL_WEAK_QUIESCENCE_H_

#include "checkers/check.h"

namespace qqc::internal {

// Decides weak-qc for a history of one object. A yes has no witness.
CheckResult CheckWeakQuiescence(const History& history, const Spec& spec,
                                const CheckOptions& options);

}  // namespace qqc::internal

#endif  // QQC_CHECKERS_INTERNAL_WEAK_QUIESCENCE_H_
