#include "harness/runtime/search/random/scenario_generator.h"

#include <catch2/catch.hpp>
#include <set>

#include "harness/runtime/judge/testing/toy.h"
#include "harness/runtime/search/random/testing/scenario_rules.h"

namespace qqc::runtime::search::random {
namespace {

using judge::CollectionTarget;

// Up to two threads add, and one removes.
workload::Target QueueWithRoles() {
  workload::Target target = CollectionTarget(SpecKind::kQueue);
  target.roles = {{2, 0b01}, {1, 0b10}};
  return target;
}

struct SeededGenerator {
  explicit SeededGenerator(workload::Target of, const ScenarioShape& shape = {})
      : target(std::move(of)), generator(target, shape, context, random) {}

  Scenario Generate() {
    Scenario scenario;
    generator.Generate(scenario);
    return scenario;
  }

  const workload::Target target;
  RunContext context;
  Random random{1};
  ScenarioGenerator generator;
};

TEST_CASE("every scenario fits its target and its shape") {
  const workload::Target target =
      GENERATE(judge::CounterTarget(), CollectionTarget(SpecKind::kPriorityQueue), QueueWithRoles(),
               judge::CustomTarget({"a", "b", "c"}));
  const ScenarioShape shape =
      GENERATE(ScenarioShape{0, 0}, ScenarioShape{3, 0}, ScenarioShape{0, 2}, ScenarioShape{2, 3});
  CAPTURE(SpecName(target.spec.kind), shape.threads, shape.calls_per_thread);
  SeededGenerator fixture(target, shape);
  ScenarioGenerator& generator = fixture.generator;
  Random& random = fixture.random;
  const auto broken_rule = [&](const Scenario& made) { return BrokenRule(target, shape, made); };
  for (int round = 0; round < 40; ++round) {
    Plan plan = {fixture.Generate()};
    REQUIRE(broken_rule(plan.scenario) == "");

    for (int change = 0; change < 5; ++change) {
      generator.Mutate(plan);
      REQUIRE(broken_rule(plan.scenario) == "");
    }

    std::array<uint16_t, kDrainLane + 1> begun{};
    for (const Call& call : plan.scenario.calls) begun[call.lane] += random.OneIn(2) ? 1 : 0;
    Scenario redrawn;
    generator.DrawRestAnew(plan.scenario, begun, redrawn);
    REQUIRE(broken_rule(redrawn) == "");

    plan.scenario.threads = random.Below(300);
    plan.scenario.calls.resize(random.Below(round % 8 == 0 ? 400 : 6));
    for (Call& call : plan.scenario.calls) {
      call = {static_cast<Lane>(random.OneIn(2) ? random.Below(4) - 1 : random.Next()),
              static_cast<uint8_t>(random.Next()),
              {static_cast<int32_t>(random.Next()), static_cast<int32_t>(random.Next())}};
    }
    generator.Repair(plan);
    REQUIRE(broken_rule(plan.scenario) == "");
  }
}

TEST_CASE("repairing leaves a generated scenario as it is") {
  SeededGenerator fixture(GENERATE(CollectionTarget(SpecKind::kStack), QueueWithRoles()));
  for (int round = 0; round < 100; ++round) {
    const Scenario generated = fixture.Generate();
    Plan plan = {generated};
    fixture.generator.Repair(plan);
    REQUIRE(plan.scenario == generated);
  }
}

TEST_CASE("repairing drops an idle thread from the schedule too") {
  SeededGenerator fixture(judge::CounterTarget());
  Plan plan = judge::WithTurns(judge::ScenarioOf({{0}, {}, {0}}), {3, 2, 1});
  fixture.generator.Repair(plan);
  CHECK(plan.scenario == judge::ScenarioOf({{0}, {0}}));
  CHECK(plan.slices == std::vector<Slice>{{2, 1}, {1, 1}});
}

TEST_CASE("a test has no calls") {
  SeededGenerator fixture(judge::Toy({{judge::Load(0)}}).target());
  CHECK(fixture.Generate().calls.empty());
  Plan plan = judge::LostUpdate();
  fixture.generator.Repair(plan);
  CHECK(plan.scenario == Scenario{});
}

TEST_CASE("scenarios vary in size, and stay small while checking dominates") {
  SeededGenerator fixture(CollectionTarget(SpecKind::kStack));
  const bool checks_dominate = GENERATE(false, true);
  fixture.context.effort.checking = checks_dominate ? 1 : 0;
  std::set<uint32_t> threads;
  std::set<Lane> lanes;
  std::set<bool> reuses;
  for (int round = 0; round < 300; ++round) {
    const Scenario scenario = fixture.Generate();
    threads.insert(scenario.threads);
    reuses.insert(scenario.environment.reuse_memory);
    for (const Call& call : scenario.calls) lanes.insert(call.lane);
  }
  CHECK(*threads.begin() == 2);
  CHECK(threads.contains(kMostVariedThreads) == !checks_dominate);
  CHECK(lanes.contains(kPrefixLane));
  CHECK(lanes.contains(kDrainLane));
  CHECK(reuses.size() == 2);
}

TEST_CASE("drawing the rest anew keeps the prefix and the calls that have begun") {
  SeededGenerator fixture(judge::CustomTarget({"a", "b", "c"}));
  const Scenario parent = {{{0, 2, {1}}, {1, 1, {3}}, {1, 2, {2}}, {1, 0, {0}}, {2, 1, {1}}}, 2};
  const std::array<uint16_t, 4> begun = {0, 2, 0, 0};
  std::set<std::vector<Call>> distinct;
  for (int round = 0; round < 50; ++round) {
    Scenario scenario;
    fixture.generator.DrawRestAnew(parent, begun, scenario);
    REQUIRE(
        std::ranges::equal(std::span(scenario.calls).first(3), std::span(parent.calls).first(3)));
    distinct.insert(scenario.calls);
  }
  CHECK(distinct.size() > 40);
}

TEST_CASE("a scenario of a given size has exactly that many calls") {
  SeededGenerator fixture(CollectionTarget(SpecKind::kPriorityQueue));
  for (uint32_t calls = 1; calls < 12; ++calls) {
    Scenario scenario;
    fixture.generator.GenerateOfSize(calls, scenario);
    CHECK(scenario.calls.size() == calls);
    CHECK(BrokenRule(fixture.target, {}, scenario) == "");
  }
}

TEST_CASE("each thread calls the methods that are given, in turn") {
  SeededGenerator fixture(CollectionTarget(SpecKind::kStack), {2, 2, {"pop", "push"}});
  CHECK(fixture.Generate().calls == judge::ScenarioOf({{1, 0}, {1, 0}}).calls);
}

TEST_CASE("a shape that no scenario has is refused") {
  CHECK_THROWS_WITH(SeededGenerator(QueueWithRoles(), {4, 0}), "toy can have at most 3 threads");
  CHECK_THROWS_WITH(SeededGenerator(QueueWithRoles(), {0, 0, {"pop"}}), "toy has no operation pop");
  CHECK_NOTHROW(SeededGenerator(QueueWithRoles(), {2, 2048}));
  CHECK_THROWS_WITH(SeededGenerator(QueueWithRoles(), {2, 2049}),
                    "the threads may have at most 4096 operations in all");
}

}  // namespace
}  // namespace qqc::runtime::search::random
