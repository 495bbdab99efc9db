#include "harness/runtime/jobs/round_planner.h"

#include <catch2/catch.hpp>
#include <set>

#include "harness/runtime/judge/testing/toy.h"

namespace qqc::runtime::jobs {
namespace {

using judge::CollectionTarget;

protocol::Request RoundRequest(uint32_t threads, uint32_t ops, uint64_t seed = 1) {
  protocol::Request request;
  request.threads = threads;
  request.ops = ops;
  request.seed = seed;
  return request;
}

std::vector<workload::RealPlan> PlanRounds(const workload::Target& target,
                                           const protocol::Request& request = {},
                                           bool is_short = false) {
  RoundPlanner planner(target, request);
  std::vector<workload::RealPlan> plans;
  for (int round = 0; round < 60; ++round) plans.push_back(planner.Next(is_short));
  return plans;
}

// As one scenario, with each thread's calls in its lane.
Scenario ScenarioOfRound(const workload::RealPlan& plan) {
  Scenario scenario;
  for (const std::vector<Call>& calls : plan.threads) {
    const auto lane = static_cast<Lane>(++scenario.threads);
    for (const Call& call : calls) scenario.calls.push_back({lane, call.method, call.arguments});
  }
  return scenario;
}

TEST_CASE("a round has the threads and calls that are asked for, and repeats with its seed") {
  const auto first_round = [](uint64_t seed) {
    return PlanRounds(CollectionTarget(SpecKind::kStack), RoundRequest(5, 7, seed))[0];
  };
  const workload::RealPlan plan = first_round(1);
  CHECK(plan.threads.size() == 5);
  for (const std::vector<Call>& calls : plan.threads) CHECK(calls.size() == 7);
  CHECK(first_round(1).threads == plan.threads);
  CHECK(first_round(2).threads != plan.threads);
}

TEST_CASE("rounds are only as long as their histories can be checked") {
  const auto longest = [](const workload::Target& target, bool is_short = false) {
    size_t most = 0;
    for (const workload::RealPlan& plan : PlanRounds(target, {}, is_short))
      most = std::max(most, plan.threads.at(0).size());
    return most;
  };
  CHECK(longest(judge::CounterTarget()) == 256);
  CHECK(longest(judge::CounterTarget(), /*is_short=*/true) == 2);
  CHECK(longest(CollectionTarget(SpecKind::kPool)) == 8);
  CHECK(longest(judge::CustomTarget({"a"})) == 2);
}

TEST_CASE("rounds fit the roles, and a blocking collection's removals match its additions") {
  workload::Target target = CollectionTarget(SpecKind::kPool);
  target.blocking = GENERATE(false, true);
  if (GENERATE(false, true)) target.roles = {{2, 0b01}, {1, 0b10}};
  int balanced = 0;
  for (const workload::RealPlan& plan : PlanRounds(target)) {
    const Scenario scenario = ScenarioOfRound(plan);
    REQUIRE(scenario.threads >= 2);
    REQUIRE(workload::FitsRoles(target, scenario));
    const auto additions = std::ranges::count(scenario.calls, 0, &Call::method);
    balanced += 2 * additions == std::ssize(scenario.calls) ? 1 : 0;
  }
  CHECK((balanced == 60) == target.blocking);
}

TEST_CASE("added values are distinct, and priorities come in any order") {
  const SpecKind kind = GENERATE(SpecKind::kQueue, SpecKind::kPriorityQueue);
  const workload::RealPlan plan = PlanRounds(CollectionTarget(kind), RoundRequest(3, 200))[0];
  std::vector<int32_t> values;
  for (const Call& call : ScenarioOfRound(plan).calls) {
    if (call.method == 0) values.push_back(call.arguments[0]);
  }
  CHECK(std::set(values.begin(), values.end()).size() == values.size());
  CHECK(std::ranges::min(values) >= 1);
  CHECK(std::ranges::is_sorted(values) == (kind == SpecKind::kQueue));
}

TEST_CASE("other arguments cover their range") {
  std::set<int32_t> values;
  for (const workload::RealPlan& plan : PlanRounds(judge::CustomTarget({"a", "b"}))) {
    for (const Call& call : ScenarioOfRound(plan).calls) values.insert(call.arguments[0]);
  }
  CHECK(values == std::set{0, 1, 2, 3});
}

TEST_CASE("a test's round has no calls") {
  CHECK(PlanRounds(judge::Toy({{judge::Load(0)}}).target())[0].threads.empty());
}

TEST_CASE("a round that is too large is refused") {
  const workload::Target target = judge::CounterTarget();
  CHECK_NOTHROW(RoundPlanner(target, RoundRequest(4, 1'000'000)));
  CHECK_THROWS_WITH(RoundPlanner(target, RoundRequest(0, 1'000'001)),
                    "the threads may have at most 4000000 operations in all");
  CHECK_THROWS_WITH(RoundPlanner(target, RoundRequest(101, 1)), "toy can have at most 100 threads");
}

}  // namespace
}  // namespace qqc::runtime::jobs
