// Runs a target on real threads, round after round, and checks each recorded history.
#include <algorithm>
#include <bit>
#include <chrono>
#include <map>
#include <numeric>
#include <set>

#include "absl/strings/str_cat.h"
#include "harness/runtime/jobs/jobs.h"
#include "harness/runtime/threads/watchdog.h"
#include "harness/runtime/workload/real_round.h"

namespace qqc::internal {
namespace {

constexpr uint64_t kMostStressCalls = 4'000'000;
// After a violation, this many more rounds look for a shorter history that shows it.
constexpr uint64_t kRoundsToShorten = 100;

// Chooses the threads and calls of each round.
class RoundPlanner {
 public:
  RoundPlanner(const Target& target, const protocol::Request& request)
      : target_(target), request_(request), random_(request.seed) {
    for (const Role& role : target.roles) allowed_threads_ += role.max_threads;
    if (target.roles.empty()) allowed_threads_ = kMaxScenarioThreads;
    if (request.threads > allowed_threads_) {
      throw UnusableError(
          absl::StrCat(target.name, " can have at most ", allowed_threads_, " threads"));
    }
    if (uint64_t{request.ops} * (request.threads != 0 ? request.threads : kUsualThreads) >
        kMostStressCalls) {
      throw UnusableError(
          absl::StrCat("the threads may have at most ", kMostStressCalls, " operations in all"));
    }
  }

  RealPlan Next(bool is_short) {
    constexpr std::array<uint32_t, 4> kYieldOdds = {0, 4, 32, 256};
    RealPlan plan = {.threads = {}, .yield_odds = kYieldOdds[random_.Below(kYieldOdds.size())]};
    if (target_.is_test()) return plan;
    plan.threads.resize(request_.threads != 0
                            ? request_.threads
                            : std::min(random_.Between(2, kUsualThreads), allowed_threads_));
    const uint32_t length =
        request_.ops != 0 ? request_.ops : 1U << random_.Between(1, is_short ? 1 : MostDoublings());
    // Yields are there to shake short rounds, and would only slow a long one.
    if (plan.yield_odds != 0) plan.yield_odds = std::max(plan.yield_odds, length);
    if (target_.is_collection() && target_.blocking) {
      ChooseBalancedCalls(plan, length);
    } else {
      ChooseCalls(plan, length);
    }
    ChooseArguments(plan);
    return plan;
  }

 private:
  static constexpr uint32_t kUsualThreads = 4;

  // Long histories are for the types that have a checker of their own.
  uint32_t MostDoublings() const {
    const SpecKind kind = target_.spec.kind;
    if (kind == SpecKind::kCustom) return 1;
    const bool has_own_checker =
        kind == SpecKind::kCounter || kind == SpecKind::kStack || kind == SpecKind::kQueue;
    return has_own_checker && !target_.spec.capacity ? 8 : 3;
  }

  // The roles take turns, so that each has a thread if there are enough.
  std::vector<MethodSet> DealRoles(size_t threads) {
    std::vector<Role> roles = target_.roles;
    if (roles.empty())
      roles = {{kMaxThreads, ~MethodSet{0} >> (kMaxMethods - target_.methods.size())}};
    std::vector<MethodSet> dealt;
    for (size_t turn = random_.Below(roles.size()); dealt.size() < threads; ++turn) {
      Role& role = roles[turn % roles.size()];
      if (role.max_threads == 0) continue;
      --role.max_threads;
      dealt.push_back(role.methods);
    }
    return dealt;
  }

  Call RandomCall(MethodSet methods) {
    for (uint32_t n = random_.Below(static_cast<uint32_t>(std::popcount(methods))); n > 0; --n) {
      methods &= methods - 1;
    }
    return {.method = static_cast<uint8_t>(std::countr_zero(methods))};
  }

  void ChooseCalls(RealPlan& plan, uint32_t length) {
    const std::vector<MethodSet> roles = DealRoles(plan.threads.size());
    for (size_t thread = 0; thread < roles.size(); ++thread) {
      for (uint32_t i = 0; i < length; ++i)
        plan.threads[thread].push_back(RandomCall(roles[thread]));
    }
  }

  // So that nobody need wait for ever: a thread that may do both adds and removes in turn, and the
  // consumers share out as many removals as the producers have additions.
  void ChooseBalancedCalls(RealPlan& plan, uint32_t length) {
    constexpr MethodSet kAdds = 1;  // A collection has these two methods, in this order.
    constexpr MethodSet kRemoves = 2;
    std::vector<MethodSet> roles = DealRoles(plan.threads.size());
    if (target_.roles.empty() && roles.size() > 1 && random_.OneIn(2)) {
      for (size_t thread = 0; thread < roles.size(); ++thread)
        roles[thread] = thread % 2 == 0 ? kAdds : kRemoves;
    }
    std::vector<size_t> consumers;
    size_t surplus = 0;
    for (size_t thread = 0; thread < roles.size(); ++thread) {
      if (roles[thread] == kRemoves) consumers.push_back(thread);
      for (uint32_t i = 0; i < length && roles[thread] != kRemoves; ++i) {
        plan.threads[thread].push_back(
            RandomCall(roles[thread] == kAdds || i % 2 == 0 ? kAdds : kRemoves));
      }
      if (roles[thread] == kAdds) surplus += length;
    }
    for (size_t i = 0; i < surplus && !consumers.empty(); ++i) {
      plan.threads[consumers[i % consumers.size()]].push_back(RandomCall(kRemoves));
    }
  }

  void ChooseArguments(RealPlan& plan) {
    std::vector<int32_t> distinct(CallCount(plan));
    std::iota(distinct.begin(), distinct.end(), 1);
    const bool has_priorities = target_.spec.kind == SpecKind::kPriorityQueue;
    for (size_t i = 1; has_priorities && i < distinct.size(); ++i) {
      std::swap(distinct[i], distinct[random_.Below(i + 1)]);
    }
    auto next = distinct.begin();
    for (std::vector<Call>& calls : plan.threads) {
      for (Call& call : calls) {
        const TargetMethod& method = target_.methods[call.method];
        for (size_t i = 0; i < method.arity; ++i) {
          const ArgumentRange range = method.ranges[i];
          const bool is_distinct = has_priorities || method.fresh_argument == static_cast<int>(i);
          call.arguments[i] =
              is_distinct ? *next++
                          : static_cast<int32_t>(range.min + int64_t{random_.Below(range.size())});
        }
      }
    }
  }

  const Target& target_;
  const protocol::Request& request_;
  Random random_;
  uint32_t allowed_threads_ = 0;
};

bool IsAboutHistories(protocol::PropertyId property) {
  const std::optional<Condition> condition = protocol::AsCondition(property);
  return condition && !IsAboutExecutions(*condition);
}

std::vector<Claim> ClaimsAboutHistories(const Target& target, const protocol::Request& request,
                                        const EventSink& sink) {
  std::vector<Claim> claims;
  for (const Claim& claim : ClaimsToJudge(target, request)) {
    if (IsAboutHistories(claim.property) &&
        (!claim.assuming || IsAboutHistories(*claim.assuming))) {
      claims.push_back(claim);
    } else if (!claim.known_to_break) {
      sink(protocol::Warning{
          absl::StrCat(std::string(NameOf(claim.property)),
                       claim.assuming ? " assuming " + std::string(NameOf(*claim.assuming)) : "",
                       " is not checked: real threads show only a history")});
    }
  }
  if (claims.empty() && !target.is_test()) {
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
  Stresser(const Target& target, const protocol::Request& request, const EventSink& sink)
      : target_(target),
        request_(request),
        sink_(sink),
        claims_(ClaimsAboutHistories(target, request, sink)),
        planner_(target, request),
        judge_(target, true) {}

  void Run() {
    const auto start = std::chrono::steady_clock::now();
    protocol::Progress progress;
    uint64_t last_round = request_.runs == 0 ? ~uint64_t{0} : request_.runs;
    while (progress.executions < last_round && !StopRequested()) {
      const RealRound round =
          RunOnRealThreads(target_, planner_.Next(found_violation_), [&](const History& history) {
            Open(history);
            return judge_.MayWait(target_.spec.capacity);
          });
      if (round.ending == Ending::kAbandoned) break;
      progress.judged = ++progress.executions;
      Open(round.history);
      if (!round.history.operations.empty()) JudgeClaims();
      if (IsFailure(round.ending)) {
        protocol::Counterexample failure =
            Outline(std::string(KindOf(round.ending)), round.ending == Ending::kHang
                                                           ? protocol::Severity::kUndecided
                                                           : protocol::Severity::kViolation);
        failure.reason = round.reason;
        Keep(std::move(failure));
        break;
      }
      if (found_violation_)
        last_round =
            std::min(last_round, progress.executions + (request_.ops == 0 ? kRoundsToShorten : 0));
    }
    progress.seconds =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    sink_(progress);
    for (const auto& [cause, found] : shortest_)
      sink_(protocol::Finding{.trace = {found, {}, {}}, .strategy = "stress"});
  }

 private:
  void Open(const History& history) {
    execution_.history = history;
    execution_.open_calls =
        static_cast<uint32_t>(std::ranges::count_if(history.operations, &Operation::pending));
    judge_.Open(execution_);
  }

  protocol::Counterexample Outline(const std::string& kind, protocol::Severity severity) const {
    protocol::Counterexample found;
    found.target = target_.name;
    found.kind = found.cause = kind;
    found.severity = severity;
    found.history = execution_.history;
    if (!found.history.operations.empty()) found.spec = target_.spec.kind;
    return found;
  }

  void JudgeClaims() {
    for (const Claim& claim : claims_) {
      const Verdict applies = claim.assuming ? judge_.Decide(*claim.assuming) : Verdict::kYes;
      if (applies == Verdict::kNo) continue;
      const protocol::PropertyId property =
          applies == Verdict::kYes ? claim.property : claim.assuming.value_or(claim.property);
      const Verdict verdict = judge_.Decide(property);
      // What the target is known to break can neither pass nor fail the run.
      if (verdict == Verdict::kYes || (verdict == Verdict::kUndecided && claim.known_to_break))
        continue;
      protocol::Counterexample found =
          verdict == Verdict::kUndecided
              ? Outline("check-limit", protocol::Severity::kUndecided)
              : Outline(std::string(NameOf(property)), claim.known_to_break
                                                           ? protocol::Severity::kExpected
                                                           : protocol::Severity::kViolation);
      if (claim.assuming && verdict == Verdict::kNo) {
        found.assuming = NameOf(*claim.assuming);
        absl::StrAppend(&found.cause, " assuming ", found.assuming);
      }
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

  const Target& target_;
  const protocol::Request& request_;
  const EventSink& sink_;
  const std::vector<Claim> claims_;
  RoundPlanner planner_;
  Judge judge_;
  Execution execution_;
  std::map<std::string, protocol::Counterexample> shortest_;  // By cause.
  bool found_violation_ = false;
};

}  // namespace

void StressJob(const Target& target, const protocol::Request& request, const EventSink& sink) {
  Stresser(target, request, sink).Run();
}

}  // namespace qqc::internal
