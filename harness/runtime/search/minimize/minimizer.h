// Shrinks a failing plan: fewest operations first, then threads, then preemptions, then steps.
//
// After each cut to the scenario it looks for a schedule that still fails: the old one without the
// steps that were cut, then variations of it, then all schedules if they are few, then random ones.
// It stops when no single cut succeeds. Such a minimum may be only local, so it also tries pairs of
// cuts, and smaller scenarios, nearby and fresh. Its effort is counted in steps, so a plan always
// shrinks alike.
#ifndef QQC_HARNESS_RUNTIME_SEARCH_MINIMIZE_MINIMIZER_H_
#define QQC_HARNESS_RUNTIME_SEARCH_MINIMIZE_MINIMIZER_H_

#include "harness/runtime/judge/judge.h"

namespace qqc::runtime::search::minimize {

// `plan` must show `cause`, and so does the result. It returns early if a stop is requested.
// A plan that has it only among Trial::hard_claims comes back as it is, unless a part shows it.
Plan Minimize(judge::Judge& judge, const Plan& plan, judge::CauseId cause);

}  // namespace qqc::runtime::search::minimize

#endif  // QQC_HARNESS_RUNTIME_SEARCH_MINIMIZE_MINIMIZER_H_
