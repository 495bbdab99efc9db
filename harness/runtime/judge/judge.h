// Runs executions of one workload, and says what is wrong with each.
//
//   Trial trial;
//   judge.Try(scenario, strategy, trial);
//   for (const CauseId id : trial.causes) std::cout << judge.cause(id).name;
#ifndef QQC_HARNESS_RUNTIME_JUDGE_JUDGE_H_
#define QQC_HARNESS_RUNTIME_JUDGE_JUDGE_H_

#include <span>
#include <vector>

#include "harness/runtime/judge/failure_namer.h"
#include "harness/runtime/judge/properties.h"

namespace qqc::runtime::judge {

// An execution, and what is wrong with it.
struct Trial {
  bool Shows(CauseId cause) const { return std::ranges::count(causes, cause) > 0; }

  Execution execution;
  std::vector<CauseId> causes;
  // The claims whose check gave up early. They are no causes, and the caller must settle them.
  std::vector<CauseId> hard_claims;
  bool judged = false;  // It came to an end, and satisfied the assumption.
  // If judged, equal for equal histories. Without a history, the steps stand in for one.
  uint64_t behaviour = 0;
  bool known_linearizable = false;
  double naming_seconds = 0;  // How long it took to find the source lines of its failures.
};

class Judge {
 public:
  // Any method may throw UnusableError. Races that are not reported are looked for only now and
  // then, to learn the switch points, unless `always_watch_races` is set.
  Judge(const workload::Workload& workload, const protocol::Request& request,
        bool always_watch_races = false);

  // Fills in the rest of a trial from its execution. It runs others only to find source lines, and
  // to ask a user's specification.
  void Assess(Trial& trial);
  // Runs the workload, and assesses the execution.
  void Try(const Scenario& scenario, Strategy& strategy, Trial& trial);
  void Try(const Plan& plan, Trial& trial) {
    Follower follower(plan);
    Try(plan.scenario, follower, trial);
  }
  // For a trial that was judged.
  protocol::HistoryClass Classify(const Trial& trial);
  // Why its history shows this cause, which is a claim's or a check-limit.
  CheckResult ExplainHistory(const Trial& trial, CauseId cause);

  const workload::Workload& workload() const { return workload_; }
  const workload::Target& target() const { return workload_.target(); }
  std::span<const workload::Claim> claims() const { return claims_; }
  bool Judges(protocol::PropertyId property) const;
  const Cause& cause(CauseId id) const { return causes_[id]; }
  const RunContext& context() { return runner_.context(); }
  const Effort& effort() { return context().effort; }

  Runner& runner() { return runner_; }
  PropertyJudge& properties() { return properties_; }
  FailureNamer& failures() { return failures_; }
  Symbolizer& symbolizer() { return symbolizer_; }

 private:
  RunOptions UsualOptions(const protocol::Request& request) const;
  bool MayWait(const Execution& execution);
  void JudgeClaims(Trial& trial);

  const workload::Workload& workload_;
  const std::vector<workload::Claim> claims_;
  const std::optional<protocol::PropertyId> assumed_;
  const bool reports_races_;
  std::optional<uint32_t> capacity_;
  Symbolizer symbolizer_;
  CauseTable causes_;  // The first are those of the claims, in their order.
  Runner runner_;
  PropertyJudge properties_;
  FailureNamer failures_;
};

}  // namespace qqc::runtime::judge

#endif  // QQC_HARNESS_RUNTIME_JUDGE_JUDGE_H_
