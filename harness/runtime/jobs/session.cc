#include "harness/runtime/jobs/session.h"

#include <algorithm>
#include <bit>

#include "absl/strings/str_cat.h"
#include "harness/runtime/core/blind_spots.h"
#include "harness/runtime/explain/explanation.h"
#include "harness/runtime/jobs/not_covered.h"
#include "harness/runtime/search/minimize/minimizer.h"
#include "harness/runtime/search/random/scenario_generator.h"
#include "harness/runtime/workload/probe_marks.h"

namespace qqc::runtime::jobs {
namespace {

constexpr double kSecondsBetweenProgress = 0.25;
constexpr uint64_t kStepsBetweenLooksAtClock = 4096;
// The first executions, and then ever fewer, are run twice to see that the target repeats.
constexpr uint64_t kFirstRepeatedExecutions = 16;
constexpr uint64_t kExecutionsBetweenRepeats = 1 << 12;
// A target that has taken no step in this many executions will never take one.
constexpr uint64_t kExecutionsToShowAStep = 2000;
// One missing lock can race at dozens of pairs of lines.
constexpr uint32_t kMostRacesReported = 16;

}  // namespace

Session::Session(const workload::Workload& workload, const protocol::Request& request,
                 ReplySink sink, bool always_watch_races)
    : request_(request), sink_(std::move(sink)), judge_(workload, request, always_watch_races) {
  // A search that chooses large sizes itself must not spend its time on a few hard histories.
  judge_.properties().GiveUpEarly(request.job == protocol::Job::kFuzz && request.ops == 0 &&
                                  request.threads <= search::random::kMostVariedThreads);
}

bool Session::Account(const judge::Trial& trial, std::string_view strategy) {
  const double found_at = trial.causes.empty() ? 0 : stopwatch_.Seconds() - trial.naming_seconds;
  auto& by_strategy = progress_.executions_by_strategy;
  if (strategy_ == by_strategy.end() || strategy_->first != strategy)
    strategy_ = by_strategy.try_emplace(std::string(strategy)).first;
  Count(trial);
  const uint64_t count = progress_.executions;
  if (count <= kFirstRepeatedExecutions || count % kExecutionsBetweenRepeats == 0 ||
      std::has_single_bit(count)) {
    judge_.runner().CheckThatItRepeats(trial.execution);
  }
  if (!trial.causes.empty() ||
      progress_.steps + count - steps_at_last_look_ > kStepsBetweenLooksAtClock) {
    steps_at_last_look_ = progress_.steps + count;
    if (stopwatch_.Seconds() - last_progress_seconds_ > kSecondsBetweenProgress) SendProgress();
  }
  if (ignores_findings_) return false;
  const bool is_hard = !std::ranges::all_of(
      trial.hard_claims, [this](judge::CauseId claim) { return IsKnown(claim); });
  const bool reported = !trial.causes.empty() && ReportAll(trial, found_at);
  if (is_hard) Settle(trial);
  return reported || is_hard;
}

void Session::Count(const judge::Trial& trial) {
  const Execution& execution = trial.execution;
  ++progress_.executions;
  ++strategy_->second;
  progress_.steps += execution.steps;
  if (!execution.has_whole_history()) return;
  ++evidence_.complete_executions;
  evidence_.synchronizes |= execution.traits.synchronized;
  if (!execution.marks.empty()) {
    evidence_.marks_wires = evidence_.marks_wires || workload::MarksWires(execution);
    evidence_.emits = evidence_.emits || workload::HasMark(execution, workload::kAsksForOperation);
  }
  if (!trial.judged) return;
  ++progress_.judged;
  const uint64_t hash = trial.behaviour;
  const bool is_recent =
      std::exchange(recent_hashes_[(hash >> 32) % recent_hashes_.size()], hash) == hash;
  if (is_recent || !histories_.Wants(hash) || histories_.Has(hash)) return;
  const protocol::HistoryClass history_class = judge_.Classify(trial);
  histories_.Add(hash, history_class);
  progress_.new_histories.Add(hash, history_class);
}

bool Session::ReportAll(const judge::Trial& trial, double found_at) {
  std::vector<judge::CauseId> worth_minimizing;
  for (const judge::CauseId cause : trial.causes) {
    if (IsWorthMinimizing(trial.execution.scenario, cause)) worth_minimizing.push_back(cause);
  }
  for (const judge::CauseId cause : worth_minimizing)
    Report(trial.execution.ToPlan(), cause, found_at);
  return !worth_minimizing.empty();
}

// A history is mostly hard because it is a violation, which a part of its scenario then shows too.
// Failing that, it gets the whole budget, and may end as a check-limit.
void Session::Settle(const judge::Trial& trial) {
  const Plan plan = trial.execution.ToPlan();
  judge::Trial again;
  bool is_settled = true;
  for (const judge::CauseId claim : trial.hard_claims) {
    if (IsKnown(claim)) continue;
    judge_.Try(search::minimize::Minimize(judge_, plan, claim), again);
    is_settled &= again.Shows(claim);
    ReportAll(again, stopwatch_.Seconds());
  }
  if (is_settled) return;
  judge_.properties().GiveUpEarly(false);
  judge_.Try(plan, again);
  ReportAll(again, stopwatch_.Seconds());
  judge_.properties().GiveUpEarly(true);
}

bool Session::IsKnown(judge::CauseId cause) const {
  return cause < records_.size() && records_[cause].smallest.has_value();
}

// A known cause is minimized again when it shows in fewer operations, and otherwise ever more
// seldom, in case another start leads further.
bool Session::IsWorthMinimizing(const Scenario& scenario, judge::CauseId cause) {
  if (cause >= records_.size()) records_.resize(cause + 1);
  Record& record = records_[cause];
  const judge::Cause& details = judge_.cause(cause);
  if (details.severity == protocol::Severity::kViolation) found_violation_ = true;
  if (record.attempts == 0 && !record.smallest) {
    if (details.failure == FailureKind::kRace && reported_races_++ >= kMostRacesReported) {
      record.smallest = protocol::Size{};
      record.next_attempt = ~uint64_t{0};
    } else if (const auto known = request_.known.find(details.name);
               known != request_.known.end()) {
      record.smallest = known->second;
      record.next_attempt = progress_.executions + (uint64_t{1} << 22);
    }
  }
  return !record.smallest || progress_.executions >= record.next_attempt ||
         scenario.calls.size() < record.smallest->operations;
}

void Session::Report(const Plan& plan, judge::CauseId cause, double found_at) {
  SendProgress();
  const double start = stopwatch_.Seconds();
  if (!request_.minimize) {
    protocol::Finding finding = {{workload::Outline(judge_.target(), plan), {}, {}},
                                 strategy_->first,
                                 progress_.executions,
                                 found_at};
    finding.trace.counterexample.kind = judge_.cause(cause).kind;
    return sink_(finding);
  }
  const Plan minimal = search::minimize::Minimize(judge_, plan, cause);
  std::optional<protocol::Trace> trace = explain::Explain(judge_, minimal, cause);
  if (!trace) trace = explain::Explain(judge_, plan, cause);
  Record& record = records_[cause];
  record.next_attempt =
      progress_.executions + (uint64_t{1} << std::min(20 + 2 * ++record.attempts, 40U));
  // The job's time ran out, or the watchdog's did so only once.
  if (!trace && (StopRequested() || judge_.cause(cause).failure == FailureKind::kHang)) {
    return NoteBlindSpot(0, absl::StrCat("'", judge_.cause(cause).name, "' a second time"), true);
  }
  if (!trace) {
    throw UnusableError(absl::StrCat(judge_.target().name, " showed '", judge_.cause(cause).name,
                                     "' once, and does not repeat it under the same schedule"));
  }
  if (record.smallest && trace->counterexample.size >= *record.smallest) return;
  record.smallest = trace->counterexample.size;
  sink_(protocol::Finding{*std::move(trace), strategy_->first, progress_.executions, found_at,
                          stopwatch_.Seconds() - start});
}

void Session::SendProgress() {
  last_progress_seconds_ = progress_.seconds = stopwatch_.Seconds();
  sink_(progress_);
  progress_.new_histories.ResetLike(histories_);
}

bool Session::ShouldStop() const {
  return StopRequested() || (request_.runs != 0 && progress_.executions >= request_.runs) ||
         (found_violation_ && !request_.keep_going &&
          (!request_.condition.empty() || request_.stop_at_first)) ||
         (evidence_.complete_executions >= kExecutionsToShowAStep && TestsNothing());
}

// Steps that cannot be seen leave the outcome undecided instead.
bool Session::TestsNothing() const { return !evidence_.synchronizes && !MayHideFailures(request_); }

void Session::Finish() {
  SendProgress();
  const std::string& name = judge_.target().name;
  if (found_violation_ || evidence_.complete_executions == 0) return;
  if (TestsNothing()) {
    throw UnusableError(absl::StrCat(
        name,
        " has no scheduling points: it ran no atomic operation, lock or thread that the "
        "scheduler can see, so nothing concurrent was tested. Prebuilt libraries and unusual "
        "inline assembly are invisible to it."));
  }
  for (const workload::Claim& claim : judge_.claims()) {
    const protocol::Basis basis = BasisOf(claim.property);
    if ((basis == protocol::Basis::kWires && !evidence_.marks_wires) ||
        (basis == protocol::Basis::kEmittedOrder && !evidence_.emits)) {
      throw UnusableError(absl::StrCat(name, " reports nothing through qqc::Probe, so ",
                                       std::string(NameOf(claim.property)), " cannot be judged"));
    }
  }
  const std::optional<Condition> assumed = ParseCondition(request_.assume);
  if (assumed && IsAboutExecutions(*assumed) && !evidence_.marks_wires) {
    sink_(protocol::Warning{absl::StrCat(name, " marks no wires, so --assume ", request_.assume,
                                         " left out no execution")});
  }
}

}  // namespace qqc::runtime::jobs
