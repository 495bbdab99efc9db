// Chooses the threads and calls of each round of `qqc stress`.
#ifndef QQC_HARNESS_RUNTIME_JOBS_ROUND_PLANNER_H_
#define QQC_HARNESS_RUNTIME_JOBS_ROUND_PLANNER_H_

#include <numeric>

#include "absl/strings/str_cat.h"
#include "harness/protocol/messages.h"
#include "harness/runtime/core/random.h"
#include "harness/runtime/workload/real_round.h"
#include "harness/runtime/workload/scenario.h"

namespace qqc::runtime::jobs {

class RoundPlanner {
 public:
  RoundPlanner(const workload::Target& target, const protocol::Request& request)
      : target_(target),
        request_(request),
        random_(request.seed),
        allowed_threads_(workload::AllowedThreads(target, request.threads)) {
    if (uint64_t{request.ops} * (request.threads != 0 ? request.threads : kUsualThreads) >
        kMostStressCalls) {
      throw UnusableError(
          absl::StrCat("the threads may have at most ", kMostStressCalls, " operations in all"));
    }
  }

  workload::RealPlan Next(bool is_short) {
    constexpr std::array<uint32_t, 4> kYieldOdds = {0, 4, 32, 256};
    workload::RealPlan plan = {.threads = {},
                               .yield_odds = kYieldOdds[random_.Below(kYieldOdds.size())]};
    if (!target_.has_operations()) return plan;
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
  static constexpr uint64_t kMostStressCalls = 4'000'000;

  // Long histories are for the types that have a checker of their own.
  uint32_t MostDoublings() const {
    const SpecKind kind = target_.spec.kind;
    if (kind == SpecKind::kCustom) return 1;
    const bool has_own_checker =
        kind == SpecKind::kCounter || kind == SpecKind::kStack || kind == SpecKind::kQueue;
    return has_own_checker && !target_.spec.capacity ? 8 : 3;
  }

  // The roles take turns, so that each has a thread if there are enough.
  std::vector<workload::MethodSet> DealRoles(size_t threads) {
    std::vector<workload::Role> roles = target_.roles;
    if (roles.empty())
      roles = {{kMaxThreads,
                ~workload::MethodSet{0} >> (workload::kMaxMethods - target_.methods.size())}};
    std::vector<workload::MethodSet> dealt;
    for (size_t turn = random_.Below(roles.size()); dealt.size() < threads; ++turn) {
      workload::Role& role = roles[turn % roles.size()];
      if (role.max_threads == 0) continue;
      --role.max_threads;
      dealt.push_back(role.methods);
    }
    return dealt;
  }

  Call RandomCall(workload::MethodSet methods) {
    return {.method = workload::NthMethod(
                methods, random_.Below(static_cast<uint32_t>(std::popcount(methods))))};
  }

  void ChooseCalls(workload::RealPlan& plan, uint32_t length) {
    const std::vector<workload::MethodSet> roles = DealRoles(plan.threads.size());
    for (size_t thread = 0; thread < roles.size(); ++thread) {
      for (uint32_t i = 0; i < length; ++i)
        plan.threads[thread].push_back(RandomCall(roles[thread]));
    }
  }

  // So that nobody need wait for ever: a thread that may do both adds and removes in turn, and the
  // consumers share out as many removals as the producers have additions.
  void ChooseBalancedCalls(workload::RealPlan& plan, uint32_t length) {
    constexpr workload::MethodSet kAdds = 1;  // A collection has these two methods, in this order.
    constexpr workload::MethodSet kRemoves = 2;
    std::vector<workload::MethodSet> roles = DealRoles(plan.threads.size());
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

  void ChooseArguments(workload::RealPlan& plan) {
    std::vector<int32_t> distinct(plan.call_count());
    std::iota(distinct.begin(), distinct.end(), 1);
    const bool has_priorities = target_.spec.kind == SpecKind::kPriorityQueue;
    for (size_t i = 1; has_priorities && i < distinct.size(); ++i) {
      std::swap(distinct[i], distinct[random_.Below(i + 1)]);
    }
    auto next = distinct.begin();
    for (std::vector<Call>& calls : plan.threads) {
      for (Call& call : calls) {
        const workload::TargetMethod& method = target_.methods[call.method];
        for (size_t i = 0; i < method.arity; ++i) {
          const workload::ArgumentRange range = method.ranges[i];
          const bool is_distinct = has_priorities || method.fresh_argument == static_cast<int>(i);
          call.arguments[i] =
              is_distinct ? *next++
                          : static_cast<int32_t>(range.min + int64_t{random_.Below(range.size())});
        }
      }
    }
  }

  const workload::Target& target_;
  const protocol::Request& request_;
  Random random_;
  const uint32_t allowed_threads_;
};

}  // namespace qqc::runtime::jobs

#endif  // QQC_HARNESS_RUNTIME_JOBS_ROUND_PLANNER_H_
