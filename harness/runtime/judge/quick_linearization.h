// A cheap first try for the short histories that fuzzing makes, most of which are linearizable.
//
// It searches depth first, earliest return first, with no memory and a small budget. A yes is
// certain, since it has placed every operation. Anything else is left to the full checker.
#ifndef QQC_HARNESS_RUNTIME_JUDGE_QUICK_LINEARIZATION_H_
#define QQC_HARNESS_RUNTIME_JUDGE_QUICK_LINEARIZATION_H_

#include "checkers/history.h"
#include "checkers/spec.h"

namespace qqc::runtime::judge {

// Handles counters, stacks and queues without pending calls, as a workload records them.
bool QuicklyLinearizes(const History& history, const Spec& spec);

}  // namespace qqc::runtime::judge

#endif  // QQC_HARNESS_RUNTIME_JUDGE_QUICK_LINEARIZATION_H_
