#ifndef QQC_HARNESS_RUNTIME_EXPLAIN_EXPLANATION_H_
#define QQC_HARNESS_RUNTIME_EXPLAIN_EXPLANATION_H_

#include <optional>

#include "harness/protocol/trace.h"
#include "harness/runtime/judge/judge.h"

namespace qqc::runtime::explain {

// From a failing plan to a counterexample with its reason and steps. Nothing if the plan does not
// show that cause.
std::optional<protocol::Trace> Explain(judge::Judge& judge, const Plan& plan, judge::CauseId id);

}  // namespace qqc::runtime::explain

#endif  // QQC_HARNESS_RUNTIME_EXPLAIN_EXPLANATION_H_
