// Runs a stored counterexample again, and searches its scenario if the code has changed.
#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "harness/runtime/explain/explanation.h"
#include "harness/runtime/jobs/jobs.h"
#include "harness/runtime/jobs/not_covered.h"
#include "harness/runtime/jobs/realigner.h"
#include "harness/runtime/search/exhaustive/exhaustive_search.h"
#include "harness/runtime/search/minimize/minimizer.h"
#include "harness/runtime/search/random/environments.h"
#include "harness/runtime/search/random/schedule_edits.h"
#include "harness/runtime/search/random/walks.h"
#include "harness/runtime/workload/scenario.h"

namespace qqc::runtime::jobs {
namespace {

// Before the exhaustive search, which may be slow to reach a failure that is near the old one.
constexpr uint64_t kQuickTries = 2000;
// Once the scenario is known to fail in another way, for the recorded failure to show as well.
constexpr uint64_t kTriesAfterOtherFailure = 10'000;
// Of the time. Realigning comes first, and gets it all if nothing is to follow.
constexpr double kShareOfRealigning = 0.4;
constexpr double kShareOfExhaustive = 0.7;

// Judges what the file is about, and all that the target promises.
protocol::Request RequestFor(const protocol::Counterexample& recorded, protocol::Request request) {
  request.condition = protocol::ParseProperty(recorded.kind) ? recorded.kind : "";
  request.assume = recorded.assuming;
  request.volatile_is_atomic = recorded.schedule.volatile_is_atomic;
  request.keeps_claims = true;
  request.races |= recorded.kind == NameOf(FailureKind::kRace);
  return request;
}

// Reasons name source lines, which move.
bool SameBehaviour(protocol::Counterexample a, protocol::Counterexample b) {
  for (protocol::Counterexample* counterexample : {&a, &b}) {
    counterexample->version = protocol::kCounterexampleVersion;
    counterexample->source = {};
    counterexample->size = {};
    counterexample->severity = {};
    counterexample->cause = counterexample->reason = "";
    counterexample->culprits = {};
    counterexample->partial_witness = {};
  }
  return protocol::EncodeCounterexample(a) == protocol::EncodeCounterexample(b);
}

// qqc 0.1.0 instrumented optimized code, in which an access may have lost its line. Its causes then
// have the line 0, or no place at all. Nor did they say whether they were at a limit.
bool MatchesKnownLines(const std::string& name, const std::string& recorded) {
  const std::vector<std::string> words = absl::StrSplit(name, ' ');
  const std::string known = absl::StrReplaceAll(recorded, {{"an unknown line", ":0"}});
  return std::ranges::all_of(std::vector<std::string>(absl::StrSplit(known, ' ')),
                             [&](const std::string& word) {
                               return word.ends_with(":0") || std::ranges::count(words, word) > 0;
                             });
}

// How much a cause has to do with the recorded one.
enum class Relevance : uint8_t {
  kNone,
  kLimit,
  kOtherKind,
  kSameKind,
  kSameCause,
};

class Replayer {
 public:
  Replayer(const workload::Workload& workload, const protocol::Counterexample& recorded,
           const protocol::Request& request)
      : recorded_(recorded),
        request_(RequestFor(recorded, request)),
        plan_(workload::PlanOf(workload.target(), recorded)),
        judge_(workload, request_, true) {}

  protocol::Replayed Run(bool minimize) {
    Follower follower(plan_);
    Try(plan_.scenario, follower);
    const bool fails = failing_.has_value();
    const bool fitted = follower.fitted() || trial_.execution.traits.was_extended;
    std::string change = fails    ? "The recorded schedule now gives another execution"
                         : fitted ? "The recorded schedule no longer fails"
                                  : "The recorded schedule no longer fits the code";
    if (!minimize && fitted && relevance() >= Relevance::kSameKind) {
      protocol::Trace trace = Explain(*failing_);
      if (SameBehaviour(trace.counterexample, recorded_)) {
        return {protocol::ReplayOutcome::kReproduced, "The recorded schedule fails as recorded.",
                std::move(trace)};
      }
    }
    // Its writer saw other steps, and so counted other turns.
    if (recorded_.version == 1) {
      const Realignment found = FindRecordedExecution();
      if (found.plan && !minimize) return Realigned(found.executions);
      if (request_.verify) {
        absl::StrAppend(&change, ", and no other gives the recorded history and verdict",
                        found.covered_all ? "" : absl::StrCat(" in ", found.executions, " tries"));
      }
    }
    if (request_.verify) {
      return {protocol::ReplayOutcome::kDiffers, change + ".",
              failing_ ? Explain(*failing_) : AsRecorded()};
    }
    Search();
    if (!failing_) return WithoutFailure(change);
    const bool is_other_schedule = !fails || failing_->execution > 1;
    if (minimize || is_other_schedule)
      failing_->plan = search::minimize::Minimize(judge_, failing_->plan, failing_->cause);
    return WithFailure(change, is_other_schedule);
  }

 private:
  struct Failing {
    Plan plan;
    judge::CauseId cause;
    Relevance relevance;
    uint64_t execution;  // How many had been run.
  };

  protocol::Trace AsRecorded() const { return {recorded_, {}, {}}; }

  protocol::Replayed Realigned(uint64_t executions) {
    return {
        protocol::ReplayOutcome::kReproduced,
        absl::StrCat("The turns of this version 1 file no longer line up. A search of ", executions,
                     " executions found a schedule with the recorded history and verdict."),
        Explain(*failing_)};
  }

  protocol::Replayed WithFailure(const std::string& change, bool is_other_schedule) {
    protocol::Trace trace = Explain(*failing_);
    const std::string kind = trace.counterexample.kind;
    if (trace.counterexample.severity == protocol::Severity::kUndecided) {
      return {protocol::ReplayOutcome::kUndecided, change + ", and an execution ran into a limit.",
              std::move(trace), /*reached_limit=*/true};
    }
    return {protocol::ReplayOutcome::kStillFailing,
            absl::StrCat(change,
                         is_other_schedule ? ", but another schedule of its scenario fails"
                                           : ", which fails",
                         kind == recorded_.kind ? "." : " in another way: " + kind + "."),
            std::move(trace)};
  }

  protocol::Replayed WithoutFailure(const std::string& change) const {
    if (!completeness_.complete()) {
      return {protocol::ReplayOutcome::kUndecided,
              absl::StrCat(change, ". None of ", executions_,
                           " other schedules of its scenario failed, but there are more."),
              AsRecorded()};
    }
    const bool is_blind = MayHideFailures(request_);
    return {is_blind ? protocol::ReplayOutcome::kUndecided : protocol::ReplayOutcome::kFixed,
            absl::StrCat(change, ", and no schedule of its scenario fails (", executions_,
                         " executions covered them all).",
                         is_blind ? " But the scheduler cannot see all that the target does." : ""),
            AsRecorded()};
  }

  protocol::Trace Explain(const Failing& failing) {
    std::optional<protocol::Trace> trace = explain::Explain(judge_, failing.plan, failing.cause);
    if (!trace) throw UnusableError(recorded_.target + " fails, and does not repeat its failure");
    protocol::Counterexample& found = trace->counterexample;
    found.source = recorded_.source;
    // Whether a property was claimed depended on the campaign.
    if (!judge_.cause(failing.cause).failure && found.cause == recorded_.cause)
      found.severity = recorded_.severity;
    return *std::move(trace);
  }

  Relevance relevance() const { return failing_ ? failing_->relevance : Relevance::kNone; }

  Relevance RelevanceOf(const judge::Cause& cause) const {
    if (cause.name == recorded_.cause && cause.kind == recorded_.kind) return Relevance::kSameCause;
    if (cause.kind == recorded_.kind && cause.assuming == recorded_.assuming)
      return Relevance::kSameKind;
    return cause.severity == protocol::Severity::kUndecided ? Relevance::kLimit
                                                            : Relevance::kOtherKind;
  }

  void KeepMostRelevant(const judge::Trial& trial) {
    for (const judge::CauseId cause : trial.causes) {
      if (const Relevance found = RelevanceOf(judge_.cause(cause)); found > relevance())
        failing_ = {trial.execution.ToPlan(), cause, found, executions_};
    }
  }

  void Try(const Scenario& scenario, Strategy& strategy) {
    ++executions_;
    judge_.Try(scenario, strategy, trial_);
    KeepMostRelevant(trial_);
  }

  // Without the schedule, only the cause tells the recorded failure from another of its kind. But
  // its lines may have moved, so a failure that has the recorded message counts too.
  bool IsRecordedVerdict(const judge::Trial& trial, judge::CauseId id) const {
    const judge::Cause& cause = judge_.cause(id);
    if (RelevanceOf(cause) != Relevance::kSameKind)
      return RelevanceOf(cause) > Relevance::kSameKind;
    if (MatchesKnownLines(cause.name, recorded_.cause)) return true;
    return (cause.failure == FailureKind::kAssertion || cause.failure == FailureKind::kException) &&
           recorded_.reason.ends_with(": " + trial.execution.failure.message + ".");
  }

  // If there is one, it becomes `failing_`.
  Realignment FindRecordedExecution() {
    const auto has_verdict = [this](const judge::Trial& trial) {
      const auto cause = std::ranges::find_if(
          trial.causes, [&](judge::CauseId id) { return IsRecordedVerdict(trial, id); });
      if (cause == trial.causes.end()) return false;
      const Failing candidate = {trial.execution.ToPlan(), *cause, Relevance::kSameCause, 0};
      protocol::Counterexample found = Explain(candidate).counterexample;
      found.schedule = recorded_.schedule;
      if (!SameBehaviour(found, recorded_)) return false;
      failing_ = candidate;
      return true;
    };
    return Realign(judge_, plan_, recorded_.history, has_verdict,
                   request_.seconds * (request_.verify ? 1 : kShareOfRealigning));
  }

  // A limit is slow to reach, so one is enough.
  bool HasAnswer() const {
    return failing_ && (failing_->relevance != Relevance::kOtherKind ||
                        executions_ > failing_->execution + kTriesAfterOtherFailure ||
                        clock_.Seconds() > kShareOfRealigning * request_.seconds);
  }
  bool IsOver() const { return HasAnswer() || StopRequested(); }

  void TryAtRandom() {
    Plan varied = plan_;
    if (random_.OneIn(3))
      search::random::DrawEnvironment(judge_.context(), random_, varied.scenario.environment);
    search::random::EditSchedule(varied.slices, random_);
    search::random::Truncate(varied.slices,
                             random_.Below(2 * search::random::CountSteps(varied.slices) + 1));
    if (random_.OneIn(3)) varied = {varied.scenario, {}, {}};
    Follower follower(varied, &walks_.DrawEvenly());
    Try(varied.scenario, follower);
  }

  search::exhaustive::Completeness TryAll() {
    search::exhaustive::ExhaustiveSearch search(
        {plan_.scenario.calls, plan_.scenario.threads},
        {.widens_memory = true, .widens_switch_points = true, .widens_loop_turns = true});
    while (!search.completeness().finished) {
      Try(search.scenario(), search);
      if (IsOver()) break;
      if (executions_ % 256 == 0 && clock_.Seconds() > kShareOfExhaustive * request_.seconds) break;
      search.Advance(trial_.execution);
    }
    return search.completeness();
  }

  void Search() {
    while (!IsOver() && executions_ < kQuickTries) TryAtRandom();
    if (IsOver()) return;
    completeness_ = TryAll();
    while (!IsOver() && !completeness_.complete()) TryAtRandom();
  }

  const protocol::Counterexample& recorded_;
  const protocol::Request request_;
  const Plan plan_;
  const base::Stopwatch clock_;
  judge::Judge judge_;
  judge::Trial trial_;
  Random random_;
  search::random::Walks walks_{random_};
  std::optional<Failing> failing_;
  uint64_t executions_ = 0;
  search::exhaustive::Completeness completeness_;
};

}  // namespace

protocol::Replayed Replay(const workload::Workload& workload,
                          const protocol::Counterexample& recorded,
                          const protocol::Request& request, bool minimize) {
  return Replayer(workload, recorded, request).Run(minimize);
}

void RecoverJob(const workload::Workload& workload, const protocol::Request& request,
                const ReplySink& sink) {
  const std::optional<Execution> execution =
      workload::FlightRecorder(request.flight_file).Recover(workload.target());
  if (!execution) return;
  protocol::Finding finding;
  protocol::Counterexample& found = finding.trace.counterexample =
      workload::Outline(workload.target(), execution->ToPlan());
  found.schedule.volatile_is_atomic = request.volatile_is_atomic;
  found.kind = found.cause = request.recovered_kind;
  if (request.recovered_at_limit) {
    found.cause += protocol::kAtLimit;
    found.severity = protocol::Severity::kUndecided;
  }
  found.reason = request.recovered_reason;
  found.size = workload.SizeOf(*execution);
  sink(finding);
}

}  // namespace qqc::runtime::jobs
