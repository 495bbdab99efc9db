#include "harness/runtime/jobs/session.h"

#include <algorithm>
#include <bit>

#include "absl/strings/str_cat.h"
#include "harness/runtime/search/minimize/minimizer.h"
#include "harness/runtime/threads/watchdog.h"

namespace qqc::internal {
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

Session::Session(const Target& target, const protocol::Request& request, EventSink sink,
                 bool always_watch_races)
    : request_(request), sink_(std::move(sink)), runner_(target, request, always_watch_races) {
  // A search that chooses large sizes itself must not spend its time on a few hard histories.
  runner_.GiveUpEarly(request.job == protocol::Job::kFuzz && request.ops == 0 &&
                      request.threads <= kMostVariedThreads);
}

void Session::SetStrategy(std::string_view name) {
  strategy_ = progress_.executions_by_strategy.try_emplace(std::string(name)).first;
}

bool Session::Account(const Scenario& scenario, std::span<const CauseId> causes) {
  const double found_at = causes.empty() ? 0 : Seconds() - runner_.naming_seconds();
  const uint64_t count = ++progress_.executions;
  ++strategy_->second;
  progress_.steps += scheduler.steps();
  if (runner_.judged()) {
    ++progress_.judged;
    const uint64_t hash = runner_.BehaviourHash();
    const bool is_recent =
        std::exchange(recent_hashes_[(hash >> 32) % recent_hashes_.size()], hash) == hash;
    if (!is_recent && histories_.Wants(hash) && !histories_.Has(hash)) {
      const protocol::HistoryClass history_class = runner_.Classify(scenario);
      histories_.Add(hash, history_class);
      progress_.new_histories.Add(hash, history_class);
    }
  }
  if (count <= kFirstRepeatedExecutions || count % kExecutionsBetweenRepeats == 0 ||
      std::has_single_bit(count)) {
    runner_.CheckThatItRepeats(scenario);
  }
  if (!causes.empty() ||
      progress_.steps + count - steps_at_last_look_ > kStepsBetweenLooksAtClock) {
    steps_at_last_look_ = progress_.steps + count;
    if (Seconds() - last_progress_seconds_ > kSecondsBetweenProgress) SendProgress();
  }
  if (ignores_findings_) return true;
  const std::span<const CauseId> hard = runner_.hard_claims();
  if (std::ranges::all_of(hard, [this](CauseId claim) { return IsKnown(claim); })) {
    return causes.empty() || !ReportAll(scenario, causes, found_at);
  }
  const Plan plan = runner_.LastPlan(scenario);
  std::vector<CauseId> hard_claims(hard.begin(), hard.end());
  ReportAll(scenario, causes, found_at);
  Settle(plan, std::move(hard_claims));
  return false;
}

bool Session::ReportAll(const Scenario& scenario, std::span<const CauseId> causes,
                        double found_at) {
  std::vector<CauseId> worth_minimizing;
  for (const CauseId cause : causes) {
    if (IsWorthMinimizing(scenario, cause)) worth_minimizing.push_back(cause);
  }
  if (worth_minimizing.empty()) return false;
  const Plan plan = runner_.LastPlan(scenario);
  for (const CauseId cause : worth_minimizing) Report(plan, cause, found_at);
  return true;
}

// A history is mostly hard because it is a violation, which a part of its scenario then shows too.
// Failing that, it gets the whole budget, and may end as a check-limit.
void Session::Settle(const Plan& plan, std::vector<CauseId> hard_claims) {
  std::erase_if(hard_claims, [&](CauseId claim) {
    if (IsKnown(claim)) return true;
    const Plan part = Minimize(runner_, plan, claim);
    const std::span<const CauseId> causes = runner_.Run(part);
    const bool is_violated = std::ranges::count(causes, claim) > 0;
    ReportAll(part.scenario, causes, Seconds());
    return is_violated;
  });
  if (hard_claims.empty()) return;
  runner_.GiveUpEarly(false);
  const std::span<const CauseId> causes = runner_.Run(plan);
  ReportAll(plan.scenario, causes, Seconds());
  runner_.GiveUpEarly(true);
}

bool Session::IsKnown(CauseId cause) const {
  return cause < records_.size() && records_[cause].smallest.has_value();
}

// A known cause is minimized again when it shows in fewer operations, and otherwise ever more
// seldom, in case another start leads further.
bool Session::IsWorthMinimizing(const Scenario& scenario, CauseId cause) {
  if (cause >= records_.size()) records_.resize(cause + 1);
  Record& record = records_[cause];
  const Cause& details = runner_.cause(cause);
  if (details.severity == protocol::Severity::kViolation) found_violation_ = true;
  if (record.attempts == 0 && !record.smallest) {
    if (details.kind == "race" && reported_races_++ >= kMostRacesReported) {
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

void Session::Report(const Plan& plan, CauseId cause, double found_at) {
  SendProgress();
  const double start = Seconds();
  if (!request_.minimize) {
    protocol::Finding finding = {
        {runner_.Outline(plan), {}, {}}, strategy_->first, progress_.executions, found_at};
    finding.trace.counterexample.kind = runner_.cause(cause).kind;
    return sink_(finding);
  }
  const Plan minimal = Minimize(runner_, plan, cause);
  std::optional<protocol::Trace> trace = runner_.Explain(minimal, cause);
  if (!trace) trace = runner_.Explain(plan, cause);
  Record& record = records_[cause];
  record.next_attempt =
      progress_.executions + (uint64_t{1} << std::min(20 + 2 * ++record.attempts, 40U));
  if (!trace) {
    throw UnusableError(absl::StrCat(runner_.target().name, " showed '", runner_.cause(cause).name,
                                     "' once, and does not repeat it under the same schedule"));
  }
  if (record.smallest && trace->counterexample.size >= *record.smallest) return;
  record.smallest = trace->counterexample.size;
  sink_(protocol::Finding{*std::move(trace), strategy_->first, progress_.executions, found_at,
                          Seconds() - start});
}

void Session::SendProgress() {
  last_progress_seconds_ = progress_.seconds = Seconds();
  sink_(progress_);
  progress_.new_histories.ResetLike(histories_);
}

bool Session::ShouldStop() const {
  const TargetEvidence& evidence = runner_.evidence();
  return StopRequested() || (request_.runs != 0 && progress_.executions >= request_.runs) ||
         (found_violation_ && !request_.keep_going &&
          (!request_.condition.empty() || request_.stop_at_first)) ||
         (!evidence.synchronizes && evidence.complete_executions >= kExecutionsToShowAStep);
}

void Session::Finish() {
  SendProgress();
  const TargetEvidence& evidence = runner_.evidence();
  const std::string& name = runner_.target().name;
  if (found_violation_ || evidence.complete_executions == 0) return;
  if (!evidence.synchronizes) {
    throw UnusableError(absl::StrCat(
        name,
        " has no scheduling points: it ran no atomic operation, lock or thread that the "
        "scheduler can see, so nothing concurrent was tested. Inline assembly and prebuilt "
        "libraries are invisible to it."));
  }
  for (const Claim& claim : runner_.claims()) {
    const std::optional<Condition> condition = protocol::AsCondition(claim.property);
    const bool lacks_marks = condition && IsAboutExecutions(*condition) && !evidence.marks_wires;
    if (lacks_marks || (claim.property >= protocol::PropertyId::kEmitsAll && !evidence.emits)) {
      throw UnusableError(absl::StrCat(name, " reports nothing through qqc::Probe, so ",
                                       std::string(NameOf(claim.property)), " cannot be judged"));
    }
  }
  const std::optional<Condition> assumed = ParseCondition(request_.assume);
  if (assumed && IsAboutExecutions(*assumed) && !evidence.marks_wires) {
    sink_(protocol::Warning{absl::StrCat(name, " marks no wires, so --assume ", request_.assume,
                                         " left out no execution")});
  }
}

}  // namespace qqc::internal
