// Runs executions of one target, and says what is wrong with each.
//
// What is wrong is a *cause*: a broken claim, or a failure at some source line. The first time that
// a failure shows, its execution is run again with a journal to find those lines. That also proves
// that it repeats.
#ifndef QQC_HARNESS_RUNTIME_JUDGE_RUNNER_H_
#define QQC_HARNESS_RUNTIME_JUDGE_RUNNER_H_

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "harness/protocol/messages.h"
#include "harness/runtime/core/symbolizer.h"
#include "harness/runtime/judge/judge.h"
#include "harness/runtime/judge/race_level_picker.h"
#include "harness/runtime/memory/race_detector.h"
#include "harness/runtime/workload/executor.h"
#include "harness/runtime/workload/flight_recorder.h"

namespace qqc::internal {

using CauseId = uint32_t;

struct Cause {
  std::string name;
  std::string kind;
  std::string assuming;
  protocol::Severity severity = protocol::Severity::kViolation;
};

// What all executions so far have shown of the target.
struct TargetEvidence {
  uint64_t complete_executions = 0;
  bool synchronizes = false;
  bool marks_wires = false;
  bool emits = false;
};

// The claims that a request has judged. Throws UnusableError.
std::vector<Claim> ClaimsToJudge(const Target& target, const protocol::Request& request);

class Runner {
 public:
  // Any method may throw UnusableError. With `always_watch_races`, saw_race() works even if the
  // request has races off.
  Runner(const Target& target, const protocol::Request& request, bool always_watch_races = false);

  // The span lasts until the next run. The scheduler's log is then of this execution.
  std::span<const CauseId> Run(const Scenario& scenario, Strategy& strategy);
  std::span<const CauseId> Run(const Plan& plan);
  // From now on, whether the check of a long history stops early. That is then no cause, but shows
  // in hard_claims(), and the caller must settle it.
  void GiveUpEarly(bool early) { judge_.GiveUpEarly(early); }
  // Throws if the last execution, when run again, does anything else.
  void CheckThatItRepeats(const Scenario& scenario);

  // About the last run.
  const Execution& execution() const { return executor_.execution(); }
  bool judged() const { return judged_; }  // It came to an end, and satisfied the assumption.
  std::span<const CauseId> hard_claims() const { return hard_claims_; }
  bool saw_race() const { return saw_race_; }
  // Whether it had to be given more time, and then made decisions that the strategy did not see.
  bool was_extended() const { return was_extended_; }
  // How long it took to find the source lines of its failures.
  double naming_seconds() const { return naming_seconds_; }
  Plan LastPlan(const Scenario& scenario) const;
  protocol::Size LastSize(const Scenario& scenario) const;
  // These need judged(). For a test, its steps stand in for a history.
  uint64_t BehaviourHash() const;
  protocol::HistoryClass Classify(const Scenario& scenario);

  // Nothing if the plan does not show that cause.
  std::optional<protocol::Trace> Explain(const Plan& plan, CauseId id);
  // A counterexample that has only its target, scenario and schedule.
  protocol::Counterexample Outline(const Plan& plan) const;

  const Target& target() const { return target_; }
  const Cause& cause(CauseId id) const { return causes_[id]; }
  std::span<const Claim> claims() const { return claims_; }
  bool Judges(protocol::PropertyId property) const;
  const TargetEvidence& evidence() const { return evidence_; }
  const FlightRecorder& flight_recorder() const { return flight_; }

 private:
  static constexpr CauseId kAllowed = ~CauseId{0};

  void Execute(const Scenario& scenario, Strategy& strategy);
  void SettleRaces(const Scenario& scenario);
  // Runs the schedule in `schedule_` again. Returns whether it fitted.
  bool Rerun(const Scenario& scenario);
  void RerunWithJournal(const Scenario& scenario);
  void ConfirmEnding(const Scenario& scenario);
  void FindFailures(const Scenario& scenario);
  void JudgeClaims();
  CauseId CauseOfRace(const Race& race);
  CauseId AddCause(Cause cause);
  void Add(CauseId id);
  std::optional<uint32_t> FindCapacity();
  [[noreturn]] void FailToRepeat(uint32_t pc);

  const Target& target_;
  const std::vector<Claim> claims_;
  std::optional<protocol::PropertyId> assumed_;
  std::vector<std::string> allowed_races_;
  bool reports_races_;
  bool watches_races_ = false;
  RaceLevelPicker race_levels_;
  RunOptions usual_options_;
  RunOptions options_;  // Of the last execution.
  FlightRecorder flight_;
  Executor executor_;
  Judge judge_;
  Symbolizer symbolizer_;
  std::optional<uint32_t> capacity_;
  std::vector<Cause> causes_;  // The first are those of the claims, in their order.
  absl::flat_hash_map<uint64_t, CauseId> cause_of_symptom_;
  bool confirmed_livelock_ = false;
  bool confirmed_step_limit_ = false;
  TargetEvidence evidence_;

  std::vector<CauseId> found_;
  std::vector<CauseId> hard_claims_;
  Plan schedule_;  // Its scenario is unused,
  Plan in_doubt_;  // and so is this one's.
  double naming_seconds_ = 0;
  bool judged_ = false;
  bool saw_race_ = false;
  bool was_extended_ = false;
};

}  // namespace qqc::internal

#endif  // QQC_HARNESS_RUNTIME_JUDGE_RUNNER_H_
