#include "harness/runtime/search/guided/plan_mutator.h"

#include <catch2/catch.hpp>
#include <set>

#include "harness/runtime/judge/testing/toy.h"
#include "harness/runtime/search/random/testing/scenario_rules.h"

namespace qqc::runtime::search::guided {
namespace {

struct Breeder {
  explicit Breeder(workload::Target of) : target(std::move(of)) {}

  const workload::Target target;
  RunContext context;
  Random numbers{1};
  random::ScenarioGenerator generator{target, {}, context, numbers};
};

TEST_CASE("generations of mutations and crossings give only scenarios that the target accepts") {
  workload::Target target = judge::CollectionTarget(SpecKind::kPriorityQueue);
  if (GENERATE(false, true)) target.roles = {{1, 0b01}, {2, 0b10}};
  Breeder breeder(target);
  std::array<Plan, 2> plans;
  for (Plan& plan : plans) breeder.generator.Generate(plan.scenario);
  for (size_t round = 0; round < 500; ++round) {
    Plan& plan = plans[round % 2];
    if (round % 5 == 0) {
      CrossPlans(plan, plans[1 - round % 2], breeder.generator, breeder.numbers);
    } else {
      MutatePlan(plan, breeder.generator, breeder.numbers);
    }
    REQUIRE(random::BrokenRule(target, {}, plan.scenario) == "");
  }
}

TEST_CASE("a mutation may change or keep each of the calls, the schedule and the choices") {
  Breeder breeder(judge::CounterTarget());
  Plan parent = judge::LostUpdate();
  parent.choices = {{1}, {2}};
  std::set<std::array<bool, 3>> kept;
  for (int round = 0; round < 1000; ++round) {
    Plan plan = parent;
    MutatePlan(plan, breeder.generator, breeder.numbers);
    kept.insert({plan.scenario == parent.scenario, plan.slices == parent.slices,
                 plan.choices == parent.choices});
  }
  CHECK(kept.size() == 8);
}

TEST_CASE("crossing takes whole lanes from either plan, and joins a start to an end") {
  Breeder breeder(judge::CustomTarget({"mine", "other"}));
  const Plan mine = judge::WithTurns(judge::ScenarioOf({{0}, {0}}), {1, 1});
  const Plan other = judge::WithTurns(judge::ScenarioOf({{1, 1}, {1, 1}}), {2, 2, 2});
  std::set<std::vector<Call>> calls;
  std::set<std::vector<Slice>> schedules;
  for (int round = 0; round < 100; ++round) {
    Plan plan = mine;
    CrossPlans(plan, other, breeder.generator, breeder.numbers);
    calls.insert(plan.scenario.calls);
    schedules.insert(plan.slices);
  }
  CHECK(calls == std::set{mine.scenario.calls, other.scenario.calls,
                          judge::ScenarioOf({{0}, {1, 1}}).calls,
                          judge::ScenarioOf({{1, 1}, {0}}).calls});
  CHECK(schedules == std::set<std::vector<Slice>>{
                         {}, {{1, 1}}, {{1, 2}}, {{2, 3}}, {{1, 1}, {2, 3}}, {{1, 2}, {2, 3}}});
}

}  // namespace
}  // namespace qqc::runtime::search::guided
