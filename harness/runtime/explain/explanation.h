#ifndef QQC_HARNESS_RUNTIME_EXPLAIN_EXPLANATION_H_
#define QQC_HARNESS_RUNTIME_EXPLAIN_EXPLANATION_H_

#include <optional>

#include "harness/protocol/trace.h"
#include "harness/runtime/judge/judge.h"

namespace qqc::internal {

// From a failing plan to a counterexample with its reason and steps. Nothing if the plan does not
// show that cause.
std::optional<protocol::Trace> Explain(Judge& judge, const Plan& plan, CauseId id);

}  // namespace qqc::internal

#endif  // QQC_HARNESS_RUNTIME_EXPLAIN_EXPLANATION_H_
