// Runs a target on real threads, round after round, and checks each recorded history.
#include <algorithm>
#include <map>
#include <set>

#include "absl/strings/str_cat.h"
#include "harness/runtime/jobs/jobs.h"
#include "harness/runtime/jobs/round_planner.h"
#include "harness/runtime/workload/real_round.h"

namespace qqc::runtime::jobs {
namespace {

// After a violation, this many more rounds look for a shorter history that shows it.
constexpr uint64_t kRoundsToShorten = 100;

bool IsAboutHistories(protocol::PropertyId property) {
  return BasisOf(property) == protocol::Basis::kHistory;
}

std::vector<workload::Claim> ClaimsAboutHistories(const workload::Target& target,
                                                  const protocol::Request& request,
                                                  const ReplySink& sink) {
  std::vector<workload::Claim> claims;
  for (const workload::Claim& claim : judge::ClaimsToJudge(target, request)) {
    if (IsAboutHistories(claim.property) &&
        (!claim.assuming || IsAboutHistories(*claim.assuming))) {
      claims.push_back(claim);
    } else if (!claim.known_to_break) {
      sink(protocol::Warning{judge::Cause::Of(claim).name +
                             " is not checked: real threads show only a history"});
    }
  }
  if (claims.empty() && target.has_operations()) {
    throw UnusableError(absl::StrCat(
        target.name, " has no claim that a history can decide; choose one with --condition"));
  }
  return claims;
}

// Calls that are open at the cut become pending.
void KeepFirstEvents(History& history, EventIndex events) {
  std::erase_if(history.operations,
                [&](const Operation& operation) { return operation.call >= events; });
  for (Operation& operation : history.operations) {
    if (operation.ret < events) continue;
    operation.ret = kNeverReturns;
    operation.result = {};
  }
}

class Stresser {
 public:
  Stresser(const workload::Workload& workload, const protocol::Request& request,
           const ReplySink& sink)
      : workload_(workload),
        target_(workload.target()),
        request_(request),
        sink_(sink),
        claims_(ClaimsAboutHistories(target_, request, sink)),
        planner_(target_, request),
        judge_(workload, true, context_) {}

  void Run() {
    const base::Stopwatch stopwatch;
    protocol::Progress progress;
    uint64_t last_round = request_.runs == 0 ? ~uint64_t{0} : request_.runs;
    while (progress.executions < last_round && !StopRequested()) {
      const Execution round = workload::RunOnRealThreads(
          workload_, planner_.Next(found_violation_), [&](const Execution& stalled) {
            judge_.Open(stalled);
            return judge_.MayWait(target_.spec.capacity);
          });
      if (round.ending == Ending::kAbandoned) break;
      progress.judged = ++progress.executions;
      if (!round.history.operations.empty()) JudgeClaims(round);
      if (round.ending == Ending::kFailed) {
        protocol::Counterexample failure = Draft(round, judge::Cause::Of(round.failure.kind));
        // Real threads may be only slow.
        if (round.FailedWith(FailureKind::kHang)) failure.severity = protocol::Severity::kUndecided;
        failure.reason = round.failure.message;
        Keep(std::move(failure));
        break;
      }
      if (found_violation_)
        last_round =
            std::min(last_round, progress.executions + (request_.ops == 0 ? kRoundsToShorten : 0));
    }
    progress.seconds = stopwatch.Seconds();
    sink_(progress);
    for (const auto& [cause, found] : shortest_)
      sink_(protocol::Finding{.trace = {found, {}, {}}, .strategy = "stress"});
  }

 private:
  protocol::Counterexample Draft(const Execution& round, const judge::Cause& cause) const {
    protocol::Counterexample found;
    found.target = target_.name;
    cause.Describe(found);
    found.history = round.history;
    if (!found.history.operations.empty()) found.spec = target_.spec.kind;
    return found;
  }

  void JudgeClaims(const Execution& round) {
    judge_.Open(round);
    for (const workload::Claim& claim : claims_) {
      const Verdict applies = claim.assuming ? judge_.Decide(*claim.assuming) : Verdict::kYes;
      if (applies == Verdict::kNo) continue;
      const protocol::PropertyId property =
          applies == Verdict::kYes ? claim.property : claim.assuming.value_or(claim.property);
      const Verdict verdict = judge_.Decide(property);
      // What the target is known to break can neither pass nor fail the run.
      if (verdict == Verdict::kYes || (verdict == Verdict::kUndecided && claim.known_to_break))
        continue;
      protocol::Counterexample found =
          Draft(round, verdict == Verdict::kNo ? judge::Cause::Of(claim)
                                               : judge::Cause::Of(FailureKind::kCheckLimit));
      if (!IsShortest(found)) continue;
      CheckResult check = judge_.Explain(property);
      found.reason = std::move(check.reason);
      found.culprits = std::move(check.culprits);
      if (check.failing_prefix && !claim.assuming)
        KeepFirstEvents(found.history, *check.failing_prefix);
      Keep(std::move(found));
    }
  }

  bool IsShortest(const protocol::Counterexample& found) const {
    const auto known = shortest_.find(found.cause);
    return known == shortest_.end() ||
           found.history.operations.size() < known->second.history.operations.size();
  }

  void Keep(protocol::Counterexample found) {
    std::set<int32_t> threads;
    for (const Operation& operation : found.history.operations) threads.insert(operation.process);
    found.size = {static_cast<uint32_t>(found.history.operations.size()),
                  static_cast<uint32_t>(threads.size())};
    std::erase_if(found.culprits, [&](OperationId id) { return id >= found.size.operations; });
    found_violation_ |= found.severity == protocol::Severity::kViolation;
    shortest_[found.cause] = found;
  }

  const workload::Workload& workload_;
  const workload::Target& target_;
  const protocol::Request& request_;
  const ReplySink& sink_;
  const std::vector<workload::Claim> claims_;
  RoundPlanner planner_;
  RunContext context_;
  judge::PropertyJudge judge_;
  std::map<std::string, protocol::Counterexample> shortest_;  // By cause.
  bool found_violation_ = false;
};

}  // namespace

void StressJob(const workload::Workload& workload, const protocol::Request& request,
               const ReplySink& sink) {
  Stresser(workload, request, sink).Run();
}

}  // namespace qqc::runtime::jobs
