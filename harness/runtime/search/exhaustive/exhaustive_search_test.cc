#include "harness/runtime/search/exhaustive/exhaustive_search.h"

#include <catch2/catch.hpp>
#include <set>

#include "checkers/testing/random_history.h"
#include "harness/runtime/core/random.h"
#include "harness/runtime/judge/testing/toy.h"

namespace qqc::runtime::search::exhaustive {
namespace {

using judge::Add;
using judge::Choose;
using judge::Code;
using judge::Load;
using judge::Store;
using judge::Toy;

constexpr RunOptions kWatched = {.race_level = RaceLevel::kExact};

struct Searched {
  std::vector<Execution> executions;  // But those that were abandoned.
  Completeness coverage;
};

Searched Search(const Toy& toy, const ExhaustiveSearch::Options& options,
                const Scenario& scenario = {}, const RunOptions& run_options = kWatched) {
  ExhaustiveSearch search(scenario, options);
  Searched result;
  for (bool has_more = true; has_more;) {
    if (search.completeness().complete()) FAIL("it is complete before its end");
    Execution execution = toy.RunWith(search.scenario(), search, run_options);
    has_more = search.Advance(execution);
    if (execution.ending != Ending::kAbandoned) result.executions.push_back(std::move(execution));
  }
  result.coverage = search.completeness();
  return result;
}

// The plain twin: every permutation of these turns, with each value of one choice.
std::vector<Execution> Permute(const Toy& toy, std::vector<ThreadId> turns,
                               const Scenario& scenario = {}, uint32_t values = 1) {
  std::vector<Execution> executions;
  do {
    Plan plan = judge::WithTurns(scenario, turns);
    for (uint32_t value = 0; value < values; ++value) {
      plan.choices = {{value}};
      executions.push_back(toy.Follow(plan));
    }
  } while (std::ranges::next_permutation(turns).found);
  return executions;
}

std::multiset<std::vector<ThreadId>> Schedules(const std::vector<Execution>& executions) {
  std::multiset<std::vector<ThreadId>> schedules;
  for (const Execution& execution : executions) schedules.insert(judge::TurnsOf(execution));
  return schedules;
}

// For each: what every thread read, the final memory, the history, and whether it failed.
std::set<std::string> Outcomes(const std::vector<Execution>& executions) {
  std::set<std::string> outcomes;
  for (const Execution& execution : executions) {
    std::array<std::string, 4> read;
    std::string outcome(judge::kToyVariables, '0');
    for (const Event& step : execution.events) {
      if (step.kind != EventKind::kStore) read[step.thread] += std::to_string(step.before) + ",";
      outcome[(step.address - judge::ToyAddress(0)) / 8] = static_cast<char>('0' + step.after);
    }
    for (const std::string& values : read) outcome += "|" + values;
    outcomes.insert(outcome + testing::DumpHistory(execution.history, SpecKind::kCounter) +
                    (execution.ending == Ending::kFailed ? "fails" : ""));
  }
  return outcomes;
}

Code RandomSteps(uint32_t count, Random& random) {
  Code code;
  while (code.size() < count) {
    const uint32_t variable = random.Below(3);
    const std::array steps = {Load(variable), Load(variable), Store(variable, random.Between(1, 2)),
                              Add(variable, 1)};
    code.push_back(steps[random.Below(steps.size())]);
  }
  return code;
}

TEST_CASE("without reduction, every schedule is run once") {
  const Toy toy({{Load(0), Load(1)}, {Load(2), Load(3)}, {Store(0, 1), Store(1, 1)}});
  const Searched searched = Search(toy, {.reduce = false});
  CHECK(searched.executions.size() == 90);
  CHECK(Schedules(searched.executions) == Schedules(Permute(toy, {1, 1, 2, 2, 3, 3})));
  CHECK(searched.coverage.complete());
}

TEST_CASE("every value of every choice is tried in every schedule") {
  const Toy toy({{Choose(3), Store(0, 0), Choose(2)}, {Load(0)}});
  CHECK(Search(toy, {.reduce = false}).executions.size() == 3 * 2 * 2);
}

TEST_CASE("the reduction skips orders of steps that commute, and none of those that conflict") {
  const auto count = [](judge::Instruction a, judge::Instruction b) {
    const Toy toy({{a, a}, {b, b}});
    const Searched searched = Search(toy, {});
    CHECK(searched.coverage.complete());
    return searched.executions.size();
  };
  CHECK(count(Add(0, 1), Add(0, 1)) == 6);
  CHECK(count(Add(0, 1), Load(0)) == 6);
  CHECK(count(Add(0, 1), Add(1, 1)) < 6);
  CHECK(count(Load(0), Load(0)) < 6);
}

TEST_CASE("the reduced search reaches every outcome of a random test") {
  Random random(1);
  size_t reduced = 0;
  size_t all = 0;
  for (int round = 0; round < 100; ++round) {
    std::vector<Code> threads(random.Between(2, 3));
    std::vector<ThreadId> turns;
    for (ThreadId id = 1; id <= threads.size(); ++id) {
      threads[id - 1] = RandomSteps(random.Between(1, threads.size() == 2 ? 4 : 2), random);
      turns.insert(turns.end(), threads[id - 1].size(), id);
    }
    const bool chooses = round % 3 == 0;
    if (chooses) threads[0].insert(threads[0].begin() + random.Below(threads[0].size()), Choose(2));
    if (round % 4 == 0) threads[1].insert(threads[1].begin() + 1, judge::FailIf(1));
    const Toy toy(threads);
    const Searched searched = Search(toy, {});
    const std::vector<Execution> every = Permute(toy, turns, {}, chooses ? 2 : 1);
    CAPTURE(round);
    REQUIRE(Outcomes(searched.executions) == Outcomes(every));
    REQUIRE(searched.coverage.complete());
    reduced += searched.executions.size();
    all += every.size();
  }
  CHECK(reduced < all / 2);
}

TEST_CASE("the reduced search reaches every history of a random structure") {
  Random random(2);
  for (int round = 0; round < 20; ++round) {
    const Toy toy(judge::CustomTarget({"long", "short"}),
                  {RandomSteps(3, random), RandomSteps(1, random)});
    const Scenario scenario = judge::ScenarioOf({{0}, {1, 0}});
    CAPTURE(round);
    REQUIRE(Outcomes(Search(toy, {}, scenario).executions) ==
            Outcomes(Permute(toy, {1, 1, 1, 2, 2, 2, 2}, scenario)));
  }
}

TEST_CASE("a bound on preemptions keeps exactly the schedules within it, and turns reduction off") {
  const uint32_t bound = GENERATE(0U, 1U, 2U);
  const Toy toy({{Load(0), Load(0), Load(0)}, {Load(1), Load(1)}, {Load(2)}});
  std::vector<Execution> within = Permute(toy, {1, 1, 1, 2, 2, 3});
  std::erase_if(within, [&](const Execution& execution) {
    return toy.SizeOf(execution).preemptions > bound;
  });
  const Searched searched = Search(toy, {.max_preemptions = bound});
  CHECK(Schedules(searched.executions) == Schedules(within));
  CHECK(searched.coverage.complete());
}

TEST_CASE("a thread that is held back does not run") {
  const Toy toy = judge::LossyCounter();
  const auto second_calls_last = [](const Execution& so_far) {
    return so_far.history.operations.empty() ? ThreadSet::Only(2) : ThreadSet();
  };
  const Searched searched =
      Search(toy, {.reduce = false, .held_back = second_calls_last}, judge::LostUpdate().scenario);
  CHECK(Schedules(searched.executions) ==
        std::multiset<std::vector<ThreadId>>{{1, 1, 2, 2}, {1, 2, 1, 2}, {1, 2, 2, 1}});
}

TEST_CASE("a search is complete only if it watched for races, and switched where they were") {
  Toy toy({{Add(0, 1)}, {Add(0, 1)}});
  CHECK_FALSE(Search(toy, {}, {}, {.race_level = RaceLevel::kOff}).coverage.complete());

  // Each race shows only once the one before has become a switch point.
  toy.amend = [&](Execution& execution) {
    const size_t known = execution.scenario.environment.switch_points.size();
    if (known < 2) execution.racing_sources = {static_cast<SourceId>(9 - known)};
  };
  const Completeness narrow = Search(toy, {}).coverage;
  CHECK(narrow.finished);
  CHECK_FALSE(narrow.complete());
  const Searched wide = Search(toy, {.widens_switch_points = true});
  CHECK(wide.coverage.complete());
  REQUIRE(wide.executions.size() == 4);
  CHECK(wide.executions[2].scenario.environment.switch_points == std::vector<SourceId>{8, 9});
}

TEST_CASE("one execution whose choices were not all open leaves a gap") {
  std::function<void(Execution&)> spoil;
  SECTION("extended") {
    spoil = [](Execution& execution) { execution.traits.was_extended = true; };
  }
  SECTION("outran the log") {
    spoil = [](Execution& execution) { execution.traits.outran_log = true; };
  }
  SECTION("abandoned, but not by the search") {
    spoil = [](Execution& execution) { execution.ending = Ending::kAbandoned; };
  }
  Toy toy({{Add(0, 1)}, {Add(0, 1)}});
  toy.amend = [&](Execution& execution) {
    if (toy.runs.size() == 1) spoil(execution);
  };
  const Completeness coverage = Search(toy, {}).coverage;
  CHECK(coverage.finished);
  CHECK(coverage.has_gaps);
  CHECK_FALSE(coverage.complete());
}

TEST_CASE("a choice that is too wide leaves a gap") {
  constexpr uint32_t kWidest = ExhaustiveSearch::kWidestChoice;
  const uint32_t count = kWidest + GENERATE(0U, 1U);
  const Searched searched = Search(Toy({{Choose(count)}}), {});
  CHECK(searched.executions.size() == kWidest);
  CHECK(searched.coverage.complete() == (count == kWidest));
}

TEST_CASE("a loop that was cut is a gap, unless more turns close it") {
  const uint32_t needed = GENERATE(1U, 100U, Environment::kMostLoopTurns + 1);
  Toy toy({{Load(0)}});
  toy.amend = [&](Execution& execution) {
    execution.traits.cut_a_loop = execution.scenario.environment.loop_turns < needed;
  };
  CHECK_FALSE(Search(toy, {}).coverage.complete());
  CHECK(Search(toy, {.widens_loop_turns = true}).coverage.complete() ==
        (needed <= Environment::kMostLoopTurns));
}

TEST_CASE("memory is zeroed in a second pass if its dirt may have been read") {
  const bool matters = GENERATE(false, true);
  Toy toy({{Load(0)}});
  toy.amend = [&](Execution& execution) { execution.traits.saw_dirty_memory = matters; };
  std::vector<bool> dirty;
  for (const Execution& execution : Search(toy, {.widens_memory = true}).executions)
    dirty.push_back(execution.scenario.environment.dirty_memory);
  CHECK(dirty == (matters ? std::vector{true, false} : std::vector<bool>{true}));
}

TEST_CASE("a second pass reuses memory, if that is asked for and would matter") {
  const bool is_asked = GENERATE(false, true);
  const bool matters = GENERATE(false, true);
  Toy toy({{Add(0, 1)}, {Add(0, 1)}});
  toy.amend = [&](Execution& execution) {
    execution.traits.could_have_reused = matters && toy.runs.size() == 1;
  };
  const Searched searched = Search(toy, {.widens_memory = is_asked});
  std::vector<bool> reuses;
  for (const Execution& execution : searched.executions)
    reuses.push_back(execution.scenario.environment.reuse_memory);
  CHECK(reuses ==
        (is_asked && matters ? std::vector{false, false, true, true} : std::vector{false, false}));
  CHECK(searched.coverage.complete());
}

TEST_CASE("a target that offers other threads the second time is refused") {
  ExhaustiveSearch search({}, {});
  REQUIRE(search.Advance(Toy({{Add(0, 1)}, {Add(0, 1)}}).RunWith({}, search, kWatched)));
  const Execution second = Toy({{Add(0, 1)}}).RunWith({}, search, kWatched);
  CHECK_THROWS_WITH(search.Advance(second), Catch::Contains("does not repeat"));
}

}  // namespace
}  // namespace qqc::runtime::search::exhaustive
