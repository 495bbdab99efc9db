#include "harness/runtime/judge/judge.h"

#include <algorithm>

#include "harness/base/stable_hash.h"
#include "harness/base/stopwatch.h"

namespace qqc::runtime::judge {
namespace {

using protocol::PropertyId;

std::vector<std::string> AllowedRaces(const workload::Target& target,
                                      const protocol::Request& request) {
  std::vector<std::string> allowed = request.allowed_races;
  allowed.insert(allowed.end(), target.allowed_races.begin(), target.allowed_races.end());
  return allowed;
}

// A sum, since the order of the threads' steps matters only through what each one saw.
uint64_t HashSteps(const Execution& execution) {
  uint64_t hash = 0;
  std::array<uint16_t, kMaxThreads> steps_taken{};
  for (const Event& step : execution.events) {
    hash += base::HashStep(
        base::HashStep(step.thread | uint64_t{++steps_taken[step.thread]} << 8, step.pc),
        step.kind == EventKind::kClock ? 0 : step.before);
  }
  return hash;
}

// A structure whose removals wait may be bounded without saying so. Fill it to see.
uint32_t FindCapacity(const workload::Workload& workload, RunContext& context) {
  constexpr int32_t kLargestCapacity = 128;
  const uint8_t add = *workload.target().FindMethod(Method::kAdd, &workload::TargetMethod::method);
  Scenario scenario;
  for (int32_t value = 1; value <= kLargestCapacity; ++value)
    scenario.calls.push_back({kPrefixLane, add, {value}});
  Follower plain;
  Execution filled;
  workload.Run(scenario, plain, {.may_wait = true}, context, filled);
  const auto added = static_cast<uint32_t>(filled.history.operations.size() - 1);
  const bool waits_for_room =
      filled.ending == Ending::kWaiting && filled.open_calls == 1 && added > 0;
  return waits_for_room ? added : ~uint32_t{0};
}

}  // namespace

Judge::Judge(const workload::Workload& workload, const protocol::Request& request,
             bool always_watch_races)
    : workload_(workload),
      claims_(ClaimsToJudge(target(), request)),
      assumed_(request.keeps_claims ? std::nullopt : protocol::ParseProperty(request.assume)),
      reports_races_(request.races &&
                     std::ranges::count(AllowedRaces(target(), request), "*") == 0),
      capacity_(target().spec.capacity),
      runner_(workload, UsualOptions(request), request.flight_file, symbolizer_),
      properties_(workload, Judges(protocol::AsProperty(Condition::kSequential)),
                  runner_.context()),
      failures_(AllowedRaces(target(), request), runner_, symbolizer_, causes_) {
  for (const workload::Claim& claim : claims_) causes_.Add(Cause::Of(claim));
  if (!reports_races_ && !always_watch_races) runner_.WatchRacesSeldom();
}

RunOptions Judge::UsualOptions(const protocol::Request& request) const {
  // This changes how loops are scheduled, so it must not depend on which claim is being judged.
  const bool require_progress = Judges(PropertyId::kObstructionFree) ||
                                std::ranges::count(target().claims, PropertyId::kObstructionFree,
                                                   &workload::Claim::property) > 0;
  return {.race_level = RaceLevel::kExact,
          .require_progress = require_progress,
          .may_wait = target().may_wait(),
          .volatile_is_atomic = request.volatile_is_atomic || target().volatile_is_atomic};
}

bool Judge::Judges(PropertyId property) const {
  return assumed_ == property || std::ranges::any_of(claims_, [&](const workload::Claim& claim) {
           return claim.property == property || claim.assuming == property;
         });
}

void Judge::Try(const Scenario& scenario, Strategy& strategy, Trial& trial) {
  const Execution& execution = trial.execution;
  runner_.Run(scenario, strategy, trial.execution);
  if (execution.ending == Ending::kWaiting && !MayWait(execution))
    runner_.ForbidWaiting(trial.execution);
  Assess(trial);
}

void Judge::Assess(Trial& trial) {
  const Execution& execution = trial.execution;
  trial.causes.clear();
  trial.hard_claims.clear();
  trial.judged = trial.known_linearizable = false;
  trial.naming_seconds = 0;
  if (execution.ending == Ending::kAbandoned) return;
  if (execution.ending == Ending::kFailed || (reports_races_ && !execution.races.empty())) {
    const base::Stopwatch stopwatch;
    if (!failures_.Name(execution, reports_races_, trial.causes)) {
      trial.execution.ending = Ending::kAbandoned;
      return;
    }
    trial.naming_seconds = stopwatch.Seconds();
  }
  if (!execution.has_whole_history()) return;
  if (target().has_operations()) return JudgeClaims(trial);
  trial.judged = true;
  trial.behaviour = HashSteps(execution);
}

bool Judge::MayWait(const Execution& execution) {
  if (!capacity_ && target().blocking && target().is_collection())
    capacity_ = FindCapacity(workload_, runner_.context());
  properties_.Open(execution);
  return properties_.MayWait(capacity_);
}

void Judge::JudgeClaims(Trial& trial) {
  properties_.Open(trial.execution);
  trial.behaviour = properties_.history_hash();
  const auto decide = [&](PropertyId property) {
    const Verdict verdict = properties_.Decide(property);
    if (verdict == Verdict::kUndecided && !properties_.has_small_budget()) {
      const CauseId limit = causes_.Add(Cause::Of(FailureKind::kCheckLimit));
      if (!trial.Shows(limit)) trial.causes.push_back(limit);
    }
    return verdict;
  };
  const Verdict assumed = assumed_ ? decide(*assumed_) : Verdict::kYes;
  trial.judged = assumed == Verdict::kYes;
  for (CauseId id = 0; id < claims_.size(); ++id) {
    const workload::Claim& claim = claims_[id];
    Verdict verdict = assumed;
    if (verdict == Verdict::kYes && claim.assuming && claim.assuming != assumed_)
      verdict = decide(*claim.assuming);
    if (verdict == Verdict::kYes && (verdict = decide(claim.property)) == Verdict::kNo)
      trial.causes.push_back(id);
    if (verdict == Verdict::kUndecided && properties_.has_small_budget())
      trial.hard_claims.push_back(id);
  }
  trial.known_linearizable = properties_.is_known_linearizable();
}

protocol::HistoryClass Judge::Classify(const Trial& trial) {
  if (!target().has_operations()) return protocol::HistoryClass::kUnclassified;
  if (trial.known_linearizable) return protocol::HistoryClass::kLinearizable;
  properties_.Open(trial.execution);
  return properties_.Classify();
}

CheckResult Judge::ExplainHistory(const Trial& trial, CauseId cause) {
  properties_.Open(trial.execution);
  if (cause < claims_.size()) return properties_.Explain(claims_[cause].property);
  for (const workload::Claim& claim : claims_) {
    if (properties_.Decide(claim.property) == Verdict::kUndecided)
      return properties_.Explain(claim.property);
  }
  return properties_.Explain(assumed_.value_or(PropertyId{}));
}

}  // namespace qqc::runtime::judge
