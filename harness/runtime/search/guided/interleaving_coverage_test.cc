#include "harness/runtime/search/guided/interleaving_coverage.h"

#include <catch2/catch.hpp>
#include <memory>

#include "harness/runtime/judge/testing/toy.h"

namespace qqc::runtime::search::guided {
namespace {

using judge::Add;
using judge::Load;
using judge::Toy;

// The linker marks the ends of the section that libFuzzer reads.
extern "C" uint8_t published_begin[] asm("__start___libfuzzer_extra_counters");
extern "C" uint8_t published_end[] asm("__stop___libfuzzer_extra_counters");

struct CoverageOfToys {
  bool IsNew(const Toy& toy, const std::vector<ThreadId>& turns, const Scenario& scenario = {}) {
    return coverage->Observe(toy.Follow(judge::WithTurns(scenario, turns)));
  }

  std::unique_ptr<InterleavingCoverage> coverage = std::make_unique<InterleavingCoverage>();
};

TEST_CASE_METHOD(CoverageOfToys, "an order is new if a step sees another write, and only once") {
  const Toy toy({{Add(0, 1), Load(1)}, {Load(0), Load(1)}});
  CHECK(IsNew(toy, {1, 1, 2, 2}));
  const uint64_t features = coverage->count();
  CHECK_FALSE(IsNew(toy, {1, 1, 2, 2}));
  CHECK_FALSE(IsNew(toy, {1, 2, 2, 1}));
  CHECK(coverage->count() == features);
  CHECK(IsNew(toy, {2, 1, 1, 2}));
  CHECK(coverage->count() > features);
}

// In these, only the feature that is named tells the two executions apart.
TEST_CASE_METHOD(CoverageOfToys, "the writes that an operation has missed are a feature") {
  const Toy toy(judge::CustomTarget({"look twice", "add"}), {{Load(0), Load(0)}, {Add(0, 100)}});
  const Scenario scenario = judge::ScenarioOf({{0}, {1, 1, 1}});
  CHECK(IsNew(toy, {2, 1, 2, 2, 1}, scenario));
  CHECK(IsNew(toy, {2, 2, 1, 2, 1}, scenario));
}

TEST_CASE_METHOD(CoverageOfToys, "a value that is back to what it was is a feature") {
  const auto is_new = [&](int64_t second_addition) {
    const Toy toy(judge::CustomTarget({"look twice", "raise", "add twice"}),
                  {{Load(0), Load(0)}, {Add(0, 1000)}, {Add(0, 200), Add(0, second_addition)}});
    return IsNew(toy, {2, 1, 2, 2, 1}, judge::ScenarioOf({{0}, {1, 2}}));
  };
  CHECK(is_new(-100));
  CHECK_FALSE(is_new(-99));
  CHECK(is_new(-200));
}

TEST_CASE_METHOD(CoverageOfToys, "a small value is a feature, and in a test every state is") {
  const auto is_new = [&](int64_t value) {
    return IsNew({judge::CounterTarget(), {{Add(0, value)}}}, {1}, judge::ScenarioOf({{0}}));
  };
  CHECK(is_new(100));
  CHECK_FALSE(is_new(101));
  CHECK(is_new(5));
  CHECK(is_new(6));
  CHECK(IsNew(Toy({{Add(0, 100)}}), {1}));
  CHECK(IsNew(Toy({{Add(0, 101)}}), {1}));
}

TEST_CASE_METHOD(CoverageOfToys, "a step that is seldom seen is rare, and the drain is not rated") {
  const Toy toy = judge::LossyCounter();
  Plan plan = judge::LostUpdate();
  plan.scenario.calls.push_back({kDrainLane});
  for (int run = 0; run < 96; ++run) IsNew(toy, {1, 1, 2, 2}, plan.scenario);
  std::vector<RareStep> steps;
  coverage->RateSteps(toy.Follow(plan), steps);
  REQUIRE(steps.size() == 4);
  CHECK(steps.front().turn == 1);
  CHECK(steps.front().rarity == Approx(0.01));
  CHECK(steps.back().turn == 4);
  CHECK(steps.back().rarity == Approx(0.25));
}

TEST_CASE_METHOD(CoverageOfToys, "libFuzzer is given one counter for each feature") {
  const Execution execution = judge::LossyCounter().Follow(judge::LostUpdate());
  const std::span<uint8_t> published(published_begin, published_end);
  std::ranges::fill(published, 0);
  coverage->Publish(execution);
  CHECK(coverage->Observe(execution));
  CHECK(static_cast<uint64_t>(std::ranges::count(published, 1)) == coverage->count());
}

}  // namespace
}  // namespace qqc::runtime::search::guided
