#include "harness/runtime/search/minimize/minimizer.h"

#include <catch2/catch.hpp>

#include "harness/runtime/judge/testing/toy.h"
#include "harness/runtime/search/random/walks.h"
#include "harness/runtime/workload/scenario.h"

namespace qqc::runtime::search::minimize {
namespace {

using judge::Add;
using judge::FailIf;
using judge::ScenarioOf;
using judge::Toy;

struct Shrinking {
  // Finds a random schedule of `scenario` that fails.
  Shrinking(const Toy& workload, const Scenario& scenario, uint64_t seed = 1) : toy(workload) {
    Random numbers(seed);
    const std::unique_ptr<Strategy> walk = random::MakeRandomWalk(numbers);
    for (int run = 0; run < 1000 && trial.causes.empty(); ++run) judge.Try(scenario, *walk, trial);
    REQUIRE_FALSE(trial.causes.empty());
    cause = trial.causes[0];
    found = trial.execution.ToPlan();
  }

  // Leaves the result's execution in `trial`.
  Plan Shrink() {
    Plan plan = Minimize(judge, found, cause);
    Follower follower(plan);
    judge.Try(plan.scenario, follower, trial);
    CHECK(trial.Shows(cause));
    CHECK(follower.fitted());
    return plan;
  }
  // Operations, threads, preemptions and steps.
  std::vector<uint32_t> size() const {
    const protocol::Size size = toy.SizeOf(trial.execution);
    return {size.operations, size.threads, size.preemptions, size.steps};
  }

  const Toy& toy;
  judge::Judge judge{toy, {}};
  judge::Trial trial;
  judge::CauseId cause = 0;
  Plan found;
};

Scenario ManyIncrements() {
  Scenario scenario = ScenarioOf({{0, 0, 0}, {0, 0, 0}, {0, 0}, {0, 0, 0}});
  scenario.calls.insert(scenario.calls.begin(), 2, {kPrefixLane});
  scenario.calls.push_back({kDrainLane});
  scenario.environment.reuse_memory = true;
  return scenario;
}

TEST_CASE("every lost update shrinks to the same two increments with one preemption") {
  const Toy toy = judge::LossyCounter();
  Shrinking shrinking(toy, ManyIncrements(), GENERATE(1U, 2U, 3U));
  const Plan plan = shrinking.Shrink();
  CHECK(shrinking.size() == std::vector<uint32_t>{2, 2, 1, 4});
  CHECK(plan.scenario == judge::LostUpdate().scenario);
  CHECK(plan.slices == judge::LostUpdate().slices);
}

TEST_CASE("a fault that needs no concurrency shrinks to one thread") {
  const Toy toy(judge::CounterTarget(), {{Add(0, 1), FailIf(2), judge::Load(1), Add(0, 0)}});
  Shrinking shrinking(toy, ScenarioOf({{0, 0}, {0}, {0, 0}}));
  const Plan plan = shrinking.Shrink();
  CHECK(shrinking.judge.cause(shrinking.cause).kind == "assertion");
  CHECK(plan.scenario == ScenarioOf({{0, 0, 0}}));
}

TEST_CASE("shrinking keeps to the roles") {
  workload::Target target = judge::CustomTarget({"set", "check"});
  target.claims.clear();
  const bool has_roles = GENERATE(false, true);
  if (has_roles) target.roles = {{1, 0b01}, {1, 0b10}};
  const Toy toy(target, {{Add(0, 1)}, {judge::Load(0), FailIf(1)}});
  Shrinking shrinking(toy, ScenarioOf({{0, 0, 0}, {1, 1, 1}}));
  CHECK(shrinking.Shrink().scenario == (has_roles ? ScenarioOf({{0}, {1}}) : ScenarioOf({{0, 1}})));
}

TEST_CASE("shrinking keeps the cause, though a smaller plan has another") {
  const Toy toy(judge::CounterTarget(), {{judge::Load(0), FailIf(2), judge::Store(0, 1)}});
  Shrinking shrinking(toy, ScenarioOf({{0, 0, 0, 0}}));
  CHECK(shrinking.Shrink().scenario == ScenarioOf({{0, 0, 0}}));
}

TEST_CASE("a test's schedule loses its needless preemptions, and its needless choices become 0") {
  judge::Code noise(4, Add(1, 1));
  noise.insert(noise.begin(), judge::Choose(50));
  const Toy toy({noise, {Add(0, 1), Add(0, -1)}, {judge::Load(0), FailIf(1)}});
  Shrinking shrinking(toy, {}, GENERATE(1U, 2U, 3U));
  const Plan plan = shrinking.Shrink();
  CHECK(toy.SizeOf(shrinking.trial.execution).preemptions == 1);
  CHECK(std::ranges::count(plan.choices, 0U, &Choice::value) == std::ssize(plan.choices));
}

TEST_CASE("a choice and reuse of memory stay if the failure needs them") {
  Toy toy({{judge::Choose(5), judge::Store(0, 0)}});
  toy.amend = [](Execution& execution) {
    const bool fails =
        execution.scenario.environment.reuse_memory && execution.events.at(0).after == 3;
    if (fails) judge::MakeFail(execution, {FailureKind::kCrash});
  };
  const Plan plan = Shrinking(toy, {.calls = {}, .environment = {.reuse_memory = true}}).Shrink();
  CHECK(plan.scenario.environment.reuse_memory);
  CHECK(plan.choices == std::vector<Choice>{{3, ChoiceKind::kNumber}});
}

TEST_CASE("a plan always shrinks alike, execution for execution") {
  const auto record = [] {
    Toy toy = judge::LossyCounter();
    std::vector<std::vector<ThreadId>> schedules;
    toy.amend = [&](Execution& execution) { schedules.push_back(judge::TurnsOf(execution)); };
    Shrinking(toy, ManyIncrements()).Shrink();
    return schedules;
  };
  const bool is_alike = record() == record();
  CHECK(is_alike);
}

TEST_CASE("a plan that does not show the cause comes back as it is") {
  const Toy toy = judge::AtomicCounter();
  judge::Judge judge(toy, {});
  CHECK(Minimize(judge, {ManyIncrements()}, 0).scenario == ManyIncrements());
}

TEST_CASE("once the job is stopped, a plan is not cut and still fails") {
  const Toy toy = judge::LossyCounter();
  Shrinking shrinking(toy, ManyIncrements());
  stop_requested = 1;
  const Plan plan = shrinking.Shrink();
  stop_requested = 0;
  CHECK(plan.scenario.calls.size() == ManyIncrements().calls.size());
}

}  // namespace
}  // namespace qqc::runtime::search::minimize
