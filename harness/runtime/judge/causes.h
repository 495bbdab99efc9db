// A cause is what is wrong with an execution: a broken claim, or a failure at some source line.
// Executions with one cause show one bug.
#ifndef QQC_HARNESS_RUNTIME_JUDGE_CAUSES_H_
#define QQC_HARNESS_RUNTIME_JUDGE_CAUSES_H_

#include <optional>
#include <string>
#include <vector>

#include "harness/protocol/messages.h"
#include "harness/runtime/core/execution.h"
#include "harness/runtime/workload/target.h"

namespace qqc::runtime::judge {

struct Cause {
  static Cause Of(const workload::Claim& claim);
  // `place`, such as " queue.h:12", tells it from others of its kind.
  static Cause Of(FailureKind kind, const std::string& place = "");
  // See Failure::at_limit.
  static Cause AtLimit(FailureKind kind);
  // Sets the fields of a verdict that say what is wrong.
  void Describe(protocol::Counterexample& counterexample) const;

  std::string name;
  std::string kind;
  std::string assuming;
  protocol::Severity severity = protocol::Severity::kViolation;
  std::optional<FailureKind> failure = std::nullopt;  // Unless it is a broken claim.
};

using CauseId = uint32_t;

class CauseTable {
 public:
  // Or finds the one of that name.
  CauseId Add(Cause cause);
  const Cause& operator[](CauseId id) const { return causes_[id]; }

 private:
  std::vector<Cause> causes_;
};

// The claims that a request has judged. Throws UnusableError.
std::vector<workload::Claim> ClaimsToJudge(const workload::Target& target,
                                           const protocol::Request& request);

}  // namespace qqc::runtime::judge

#endif  // QQC_HARNESS_RUNTIME_JUDGE_CAUSES_H_
