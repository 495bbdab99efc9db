// Runs a stored counterexample again, and searches its scenario if the code has changed.
#include <algorithm>
#include <chrono>

#include "absl/strings/str_cat.h"
#include "harness/runtime/core/follower.h"
#include "harness/runtime/jobs/jobs.h"
#include "harness/runtime/memory/memory.h"
#include "harness/runtime/search/exhaustive/exhaustive_search.h"
#include "harness/runtime/search/minimize/minimizer.h"
#include "harness/runtime/search/random/randomized_strategy.h"
#include "harness/runtime/search/random/schedule_edits.h"
#include "harness/runtime/threads/watchdog.h"

namespace qqc::internal {
namespace {

// Before the exhaustive search, which may be slow to reach a failure that is near the old one.
constexpr uint64_t kQuickTries = 2000;

// Judges only what the file is about.
protocol::Request RequestFor(const protocol::Counterexample& recorded, protocol::Request request) {
  if (protocol::ParseProperty(recorded.kind)) request.condition = recorded.kind;
  request.assume = recorded.assuming;
  request.races = recorded.kind == "race";
  return request;
}

// Reasons name source lines, which move.
bool SameBehaviour(protocol::Counterexample a, protocol::Counterexample b) {
  for (protocol::Counterexample* counterexample : {&a, &b}) {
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
  Replayer(const Target& target, const protocol::Counterexample& recorded,
           const protocol::Request& request)
      : recorded_(recorded),
        plan_(PlanOf(target, recorded)),
        runner_(target, RequestFor(recorded, request), true),
        seconds_(request.seconds) {}

  protocol::Replayed Run(bool verify, bool minimize) {
    Follower follower(plan_.slices, plan_.choices);
    const bool fails = Fails(plan_.scenario, follower);
    const bool fitted = follower.fitted() || runner_.was_extended();
    if (fails && !minimize) {
      protocol::Trace trace = Explain();
      if (fitted && SameBehaviour(trace.counterexample, recorded_)) {
        return {protocol::ReplayOutcome::kReproduced, "The recorded schedule fails as recorded.",
                trace};
      }
    }
    const std::string change = fails    ? "The recorded schedule now gives another execution"
                               : fitted ? "The recorded schedule no longer fails"
                                        : "The recorded schedule no longer fits the code";
    if (verify)
      return {protocol::ReplayOutcome::kDiffers, change + ".", fails ? Explain() : AsRecorded()};
    if (!fails) Search();
    if (failing_) {
      if (minimize || !fails) failing_->plan = Minimize(runner_, failing_->plan, failing_->cause);
      const protocol::Trace trace = Explain();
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
    if (is_exhausted_) {
      return {protocol::ReplayOutcome::kFixed,
              absl::StrCat(change, ", and no schedule of its scenario fails (", executions_,
                           " executions covered them all",
                           cut_loops_ ? ", with waiting loops cut short" : "", ")."),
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
    CauseId cause;
  };

  protocol::Trace AsRecorded() const { return {recorded_, {}, {}}; }

  protocol::Trace Explain() {
    std::optional<protocol::Trace> trace = runner_.Explain(failing_->plan, failing_->cause);
    if (!trace) throw UnusableError(recorded_.target + " fails, and does not repeat its failure");
    protocol::Counterexample& found = trace->counterexample;
    found.source = recorded_.source;
    if (found.kind == recorded_.kind) found.severity = recorded_.severity;
    return *std::move(trace);
  }

  // The recorded cause is best. Any failure that ends an execution early counts too, since it may
  // hide the recorded one.
  int Relevance(const Cause& cause) const {
    if (cause.name == recorded_.cause) return 3;
    if (cause.kind == recorded_.kind) return 2;
    return cause.kind == "leak" || protocol::ParseProperty(cause.kind) ? 0 : 1;
  }

  bool Fails(const Scenario& scenario, Strategy& strategy) {
    ++executions_;
    int best = 0;
    for (const CauseId cause : runner_.Run(scenario, strategy)) {
      const int relevance = Relevance(runner_.cause(cause));
      if (relevance <= best) continue;
      best = relevance;
      failing_ = {runner_.LastPlan(scenario), cause};
    }
    return best > 0;
  }

  void TryAtRandom() {
    Plan varied = plan_;
    if (random_.OneIn(4)) varied.scenario.reuse_memory = !varied.scenario.reuse_memory;
    EditSchedule(varied.slices, random_);
    Truncate(varied.slices, random_.Below(2 * CountSteps(varied.slices) + 1));
    if (random_.OneIn(3)) varied = {varied.scenario, {}, {}};
    Follower follower(varied.slices, varied.choices,
                      strategies_[random_.Below(strategies_.size())].get());
    Fails(varied.scenario, follower);
  }

  // Returns whether it covered every schedule.
  bool TryAll(const Scenario& scenario, bool reduce, std::chrono::steady_clock::time_point end) {
    ExhaustiveSearch search({.reduce = reduce});
    bool has_gaps = false;
    do {
      if (Fails(scenario, search) || StopRequested()) return false;
      if (executions_ % 256 == 0 && std::chrono::steady_clock::now() > end) return false;
      if (reduce && runner_.saw_race()) return TryAll(scenario, false, end);
      has_gaps |= runner_.was_extended() || scheduler.traits().outran_log;
      cut_loops_ |= scheduler.traits().cut_a_loop;
      reuse_matters_ |= memory.heap().could_have_reused();
    } while (search.Advance());
    return !has_gaps && !search.skipped_choices();
  }

  void Search() {
    const auto end =
        std::chrono::steady_clock::now() + std::chrono::duration_cast<std::chrono::nanoseconds>(
                                               std::chrono::duration<double>(seconds_ * 0.7));
    while (!failing_ && !StopRequested() && executions_ < kQuickTries) TryAtRandom();
    if (failing_) return;
    Scenario scenario = plan_.scenario;
    scenario.reuse_memory = false;
    is_exhausted_ = TryAll(scenario, true, end);
    scenario.reuse_memory = true;
    if (is_exhausted_ && reuse_matters_) is_exhausted_ = TryAll(scenario, true, end);
    while (!failing_ && !is_exhausted_ && !StopRequested()) TryAtRandom();
  }

  const protocol::Counterexample& recorded_;
  const Plan plan_;
  Runner runner_;
  const double seconds_;
  Random random_;
  std::vector<std::unique_ptr<Strategy>> strategies_ = MakeRandomizedStrategies(random_);
  std::optional<Failing> failing_;
  uint64_t executions_ = 0;
  bool is_exhausted_ = false;
  bool cut_loops_ = false;
  bool reuse_matters_ = false;
};

}  // namespace

protocol::Replayed Replay(const Target& target, const protocol::Counterexample& recorded,
                          const protocol::Request& request, bool minimize) {
  return Replayer(target, recorded, request).Run(request.verify, minimize);
}

void RecoverJob(const Target& target, const protocol::Request& request, const EventSink& sink) {
  const Runner runner(target, request);
  const std::optional<Plan> plan = runner.flight_recorder().Recover(target);
  if (!plan) return;
  protocol::Finding finding;
  protocol::Counterexample& found = finding.trace.counterexample = runner.Outline(*plan);
  found.kind = found.cause = request.recovered_kind;
  found.reason = request.recovered_reason;
  found.size = runner.LastSize(plan->scenario);
  sink(finding);
}

}  // namespace qqc::internal
