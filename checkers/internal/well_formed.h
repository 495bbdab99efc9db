#ifndef QQC_CHECKERS_INTERNAL_WELL_FORMED_H_
#define QQC_CHECKERS_INTERNAL_WELL_FORMED_H_

#include "checkers/history.h"
#include "checkers/spec.h"

namespace qqc::internal {

// Which of History's and Spec's invariants is broken, or null. The checkers rely on them all.
const char* FindFlaw(const History& history, const Spec& spec);

// Whether no process makes a call while it has one open that later returns.
bool ThreadsAreSequential(const History& history);

}  // namespace qqc::internal

#endif  // QQC_CHECKERS_INTERNAL_WELL_FORMED_H_
