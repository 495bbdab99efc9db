// Runs a stored counterexample again, and searches its scenario if the code has changed.
#include <algorithm>

#include "absl/strings/str_cat.h"
#include "harness/runtime/explain/explanation.h"
#include "harness/runtime/jobs/jobs.h"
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
constexpr double kShareOfExhaustive = 0.7;  // Of the time.

// Judges only what the file is about.
protocol::Request RequestFor(const protocol::Counterexample& recorded, protocol::Request request) {
  if (protocol::ParseProperty(recorded.kind)) request.condition = recorded.kind;
  request.assume = recorded.assuming;
  request.volatile_is_atomic = recorded.schedule.volatile_is_atomic;
  request.races = recorded.kind == NameOf(FailureKind::kRace);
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

class Replayer {
 public:
  Replayer(const workload::Workload& workload, const protocol::Counterexample& recorded,
           const protocol::Request& request)
      : recorded_(recorded),
        plan_(workload::PlanOf(workload.target(), recorded)),
        judge_(workload, RequestFor(recorded, request), true),
        seconds_(request.seconds) {}

  protocol::Replayed Run(bool verify, bool minimize) {
    Follower follower(plan_);
    const bool fails = Fails(plan_.scenario, follower);
    const bool fitted = follower.fitted() || trial_.execution.traits.was_extended;
    if (fails && !minimize) {
      protocol::Trace trace = ExplainFailing();
      if (fitted && SameBehaviour(trace.counterexample, recorded_)) {
        return {protocol::ReplayOutcome::kReproduced, "The recorded schedule fails as recorded.",
                trace};
      }
    }
    const std::string change = fails    ? "The recorded schedule now gives another execution"
                               : fitted ? "The recorded schedule no longer fails"
                                        : "The recorded schedule no longer fits the code";
    if (verify)
      return {protocol::ReplayOutcome::kDiffers, change + ".",
              fails ? ExplainFailing() : AsRecorded()};
    if (!fails) Search();
    if (failing_) {
      if (minimize || !fails)
        failing_->plan = search::minimize::Minimize(judge_, failing_->plan, failing_->cause);
      const protocol::Trace trace = ExplainFailing();
      const protocol::Counterexample& found = trace.counterexample;
      if (found.severity == protocol::Severity::kUndecided) {
        return {protocol::ReplayOutcome::kUndecided,
                change + ", and an execution ran into a limit.", trace};
      }
      return {protocol::ReplayOutcome::kStillFailing,
              absl::StrCat(change,
                           fails ? ", which fails" : ", but another schedule of its scenario fails",
                           found.kind == recorded_.kind ? "." : " in another way."),
              trace};
    }
    if (completeness_.complete()) {
      return {protocol::ReplayOutcome::kFixed,
              absl::StrCat(change, ", and no schedule of its scenario fails (", executions_,
                           " executions covered them all)."),
              AsRecorded()};
    }
    return {protocol::ReplayOutcome::kUndecided,
            absl::StrCat(change, ". None of ", executions_,
                         " other schedules of its scenario failed, but there are more."),
            AsRecorded()};
  }

 private:
  struct Failing {
    Plan plan;
    judge::CauseId cause;
  };

  protocol::Trace AsRecorded() const { return {recorded_, {}, {}}; }

  protocol::Trace ExplainFailing() {
    std::optional<protocol::Trace> trace =
        explain::Explain(judge_, failing_->plan, failing_->cause);
    if (!trace) throw UnusableError(recorded_.target + " fails, and does not repeat its failure");
    protocol::Counterexample& found = trace->counterexample;
    found.source = recorded_.source;
    if (found.kind == recorded_.kind) found.severity = recorded_.severity;
    return *std::move(trace);
  }

  // The recorded cause is best. Any failure that ends an execution early counts too, since it may
  // hide the recorded one.
  int Relevance(const judge::Cause& cause) const {
    if (cause.name == recorded_.cause) return 3;
    if (cause.kind == recorded_.kind) return 2;
    return !cause.failure || cause.failure == FailureKind::kLeak ? 0 : 1;
  }

  bool Fails(const Scenario& scenario, Strategy& strategy) {
    ++executions_;
    int best = 0;
    judge_.Try(scenario, strategy, trial_);
    for (const judge::CauseId cause : trial_.causes) {
      const int relevance = Relevance(judge_.cause(cause));
      if (relevance <= best) continue;
      best = relevance;
      failing_ = {trial_.execution.ToPlan(), cause};
    }
    return best > 0;
  }

  void TryAtRandom() {
    Plan varied = plan_;
    if (random_.OneIn(3))
      search::random::DrawEnvironment(judge_.context(), random_, varied.scenario.environment);
    search::random::EditSchedule(varied.slices, random_);
    search::random::Truncate(varied.slices,
                             random_.Below(2 * search::random::CountSteps(varied.slices) + 1));
    if (random_.OneIn(3)) varied = {varied.scenario, {}, {}};
    Follower follower(varied, &walks_.DrawEvenly());
    Fails(varied.scenario, follower);
  }

  search::exhaustive::Completeness TryAll(const base::Stopwatch& searching) {
    search::exhaustive::ExhaustiveSearch search(
        {plan_.scenario.calls, plan_.scenario.threads},
        {.widens_memory = true, .widens_switch_points = true, .widens_loop_turns = true});
    while (!search.completeness().finished) {
      if (Fails(search.scenario(), search) || StopRequested()) break;
      if (executions_ % 256 == 0 && searching.Seconds() > kShareOfExhaustive * seconds_) break;
      search.Advance(trial_.execution);
    }
    return search.completeness();
  }

  void Search() {
    const base::Stopwatch searching;
    while (!failing_ && !StopRequested() && executions_ < kQuickTries) TryAtRandom();
    if (failing_) return;
    completeness_ = TryAll(searching);
    while (!failing_ && !completeness_.complete() && !StopRequested()) TryAtRandom();
  }

  const protocol::Counterexample& recorded_;
  const Plan plan_;
  judge::Judge judge_;
  judge::Trial trial_;
  const double seconds_;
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
  return Replayer(workload, recorded, request).Run(request.verify, minimize);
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
  found.reason = request.recovered_reason;
  found.size = workload.SizeOf(*execution);
  sink(finding);
}

}  // namespace qqc::runtime::jobs
