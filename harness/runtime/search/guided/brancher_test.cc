#include "harness/runtime/search/guided/brancher.h"

#include <catch2/catch.hpp>
#include <memory>
#include <set>

#include "harness/runtime/judge/testing/toy.h"
#include "harness/runtime/search/random/testing/scenario_rules.h"

namespace qqc::runtime::search::guided {
namespace {

// Notes the first turn that is left to it.
class TakesOver final : public Strategy {
 public:
  void Begin(const Execution& /*previous*/) override { first_turn.reset(); }
  ThreadId Pick(const Decision& decision) override {
    if (!first_turn) first_turn = decision.turn;
    return PickPlainly(decision);
  }
  uint32_t Choose(ChoiceKind /*kind*/, uint32_t /*count*/) override { return 0; }

  std::optional<uint32_t> first_turn;
};

struct Branching {
  Branching(const judge::Toy& workload, const Plan& plan)
      : toy(workload), parent(toy.Follow(plan)) {}

  Execution RunChild() {
    Scenario scenario;
    Strategy& strategy = brancher.Branch(scenario, then);
    Execution child = toy.RunWith(scenario, strategy);
    turns_followed = then.first_turn.value_or(child.turns);
    return child;
  }

  const judge::Toy& toy;
  const Execution parent;
  std::unique_ptr<InterleavingCoverage> coverage = std::make_unique<InterleavingCoverage>();
  RunContext context;
  Random numbers{1};
  random::ScenarioGenerator generator{toy.target(), {}, context, numbers};
  Brancher brancher{generator, numbers};
  TakesOver then;
  uint32_t turns_followed = 0;  // By the last child.
};

TEST_CASE("a child repeats its parent up to some turn, and may make other calls after it") {
  const judge::Toy toy(judge::CustomTarget({"a", "b"}), {{judge::Load(0), judge::Store(0, 1)},
                                                         {judge::Add(1, 1), judge::Add(0, 1)}});
  Branching fixture(
      toy, judge::WithTurns(judge::ScenarioOf({{0, 1}, {1, 0}}), {2, 1, 2, 1, 2, 1, 2, 1}));
  fixture.brancher.SetParent(fixture.parent, *fixture.coverage);
  std::set<uint32_t> branch_points;
  std::set<bool> same_scenario;
  for (int round = 0; round < 300; ++round) {
    const Execution child = fixture.RunChild();
    const uint32_t turns = fixture.turns_followed;
    REQUIRE(random::BrokenRule(toy.target(), {}, child.scenario) == "");
    REQUIRE(std::ranges::equal(std::span(child.events).first(turns),
                               std::span(fixture.parent.events).first(turns)));
    branch_points.insert(turns);
    same_scenario.insert(child.scenario == fixture.parent.scenario);
  }
  CHECK(branch_points.size() == 9);
  CHECK(same_scenario.size() == 2);
}

TEST_CASE("a child repeats the choices before its branch, and leaves the later ones") {
  const judge::Toy toy({{judge::Load(0), judge::Load(0), judge::Choose(9), judge::Store(0, 0)}});
  Branching fixture(toy, {{}, {}, {{7}}});
  fixture.brancher.SetParent(fixture.parent, *fixture.coverage);
  std::set<uint64_t> stored;
  for (int round = 0; round < 50; ++round) {
    const uint64_t value = fixture.RunChild().events.back().after;
    REQUIRE(value == (fixture.turns_followed >= 2 ? 7 : 0));
    stored.insert(value);
  }
  CHECK(stored.size() == 2);
}

TEST_CASE("most children branch at the rare step or just before it") {
  judge::Code code(15, judge::Load(0));
  const Execution usual = judge::Toy({code}).Follow({});
  code[14] = judge::Add(0, 1);
  const judge::Toy toy({code, {judge::Load(0)}});
  Branching fixture(toy, {});
  for (int run = 0; run < 1000; ++run) fixture.coverage->Observe(usual);
  fixture.brancher.SetParent(usual, *fixture.coverage);
  CHECK(fixture.brancher.rarity() < 0.001);
  fixture.brancher.SetParent(fixture.parent, *fixture.coverage);
  CHECK(fixture.brancher.rarity() == Approx(0.25));
  int late = 0;
  for (int round = 0; round < 200; ++round) {
    fixture.RunChild();
    late += fixture.turns_followed >= 13 ? 1 : 0;
  }
  CHECK(late > 140);
}

}  // namespace
}  // namespace qqc::runtime::search::guided
