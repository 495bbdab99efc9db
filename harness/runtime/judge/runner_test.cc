#include "harness/runtime/judge/runner.h"

#include <catch2/catch.hpp>

#include "harness/runtime/judge/testing/toy.h"

namespace qqc::runtime::judge {
namespace {

struct RunnerOfCounter {
  Execution Run(const Plan& plan = LostUpdate()) {
    toy.runs.clear();
    Follower follower(plan);
    Execution execution;
    runner.Run(plan.scenario, follower, execution);
    return execution;
  }
  void UseUpExactRuns() {
    for (int run = 0; run < 100 && Run().options.race_level == RaceLevel::kExact; ++run) {
    }
  }
  template <class Field>
  std::vector<Field> Asked(Field RunOptions::* field) const {
    std::vector<Field> values;
    for (const RunOptions& options : toy.runs) values.push_back(options.*field);
    return values;
  }

  Toy toy = LossyCounter();
  Symbolizer symbolizer;
  Runner runner{toy, {.race_level = RaceLevel::kExact}, "", symbolizer};
};

TEST_CASE_METHOD(RunnerOfCounter, "a race in doubt is settled by an exact run of its schedule") {
  UseUpExactRuns();
  Run();
  CHECK(Asked(&RunOptions::race_level) == std::vector{RaceLevel::kTripwire});

  const size_t races = GENERATE(0U, 1U);
  toy.amend = [&](Execution& execution) {
    execution.traits.races_in_doubt = execution.options.race_level != RaceLevel::kExact;
    if (!execution.traits.races_in_doubt) execution.races.resize(races);
  };
  const Execution settled = Run();
  CHECK(Asked(&RunOptions::race_level) == std::vector{RaceLevel::kTripwire, RaceLevel::kExact});
  CHECK(settled.races.size() == races);
  CHECK_FALSE(settled.traits.races_in_doubt);
  CHECK(settled.ToPlan().slices == LostUpdate().slices);
  Run();
  CHECK(Asked(&RunOptions::race_level) == std::vector{RaceLevel::kScreen, RaceLevel::kExact});
}

TEST_CASE_METHOD(RunnerOfCounter, "an exact run that ends in another way is refused") {
  UseUpExactRuns();
  toy.amend = [](Execution& execution) {
    execution.traits.races_in_doubt = execution.options.race_level != RaceLevel::kExact;
    if (execution.traits.races_in_doubt) MakeFail(execution, {FailureKind::kCrash});
  };
  CHECK_THROWS_WITH(Run(), Catch::StartsWith("toy does not repeat"));
}

TEST_CASE_METHOD(RunnerOfCounter, "a limit that more steps do not lift is confirmed once") {
  const FailureKind kind = GENERATE(FailureKind::kStepLimit, FailureKind::kLivelock);
  toy.amend = [&](Execution& execution) { MakeFail(execution, {kind}); };
  CHECK(Run().FailedWith(kind));
  CHECK(Asked(&RunOptions::step_limit) == std::vector{kUsualStepLimit, kHighestStepLimit});
  CHECK(Run().FailedWith(kind));
  CHECK(Asked(&RunOptions::step_limit) == std::vector{kUsualStepLimit});
}

TEST_CASE_METHOD(RunnerOfCounter, "a limit that more steps lift stays lifted") {
  const FailureKind kind = GENERATE(FailureKind::kStepLimit, FailureKind::kLivelock);
  const bool has_turns_left = GENERATE(false, true);
  toy.amend = [&](Execution& execution) {
    if (execution.options.step_limit == kHighestStepLimit) return;
    MakeFail(execution, {kind});
    if (has_turns_left) execution.choices.pop_back();
  };
  const Execution execution = Run();
  CHECK(execution.ending == Ending::kFinished);
  CHECK(execution.traits.was_extended == has_turns_left);
  Run();
  CHECK(Asked(&RunOptions::step_limit) == std::vector{kHighestStepLimit});
}

TEST_CASE_METHOD(RunnerOfCounter, "a proved livelock or a hang needs no second run") {
  const FailureKind kind = GENERATE(FailureKind::kLivelock, FailureKind::kHang);
  toy.amend = [&](Execution& execution) {
    MakeFail(execution, {kind});
    execution.traits.proved_stuck = kind == FailureKind::kLivelock;
    execution.failure.at_limit = kind == FailureKind::kHang;
  };
  CHECK(Run().FailedWith(kind));
  CHECK(toy.runs.size() == 1);
  CHECK(runner.context().expects_hangs == (kind == FailureKind::kHang));
}

TEST_CASE_METHOD(RunnerOfCounter, "a workload that does anything else the second time is refused") {
  const Execution first = Run();
  CHECK_NOTHROW(runner.CheckThatItRepeats(first));
  SECTION("another value") {
    toy.amend = [](Execution& again) { ++again.events[1].before; };
  }
  SECTION("a step more") {
    toy.amend = [](Execution& again) { again.events.emplace_back(); };
  }
  SECTION("another result") {
    toy.amend = [](Execution& again) { again.history.operations[0].result = Value::Int(9); };
  }
  SECTION("another ending") {
    toy.amend = [](Execution& again) { MakeFail(again, {FailureKind::kCrash}); };
  }
  CHECK_THROWS_WITH(runner.CheckThatItRepeats(first), Catch::StartsWith("toy does not repeat"));
}

TEST_CASE_METHOD(RunnerOfCounter, "a detailed run repeats the schedule, and is exact") {
  UseUpExactRuns();
  Execution first = Run();
  const Execution& detailed = runner.RepeatInDetail(first);
  CHECK(detailed.options.race_level == RaceLevel::kExact);
  CHECK(detailed.details.size() == 4);
  CHECK(detailed.choices == first.choices);
  first.choices.pop_back();
  CHECK_THROWS_AS(runner.RepeatInDetail(first), UnusableError);
}

TEST_CASE_METHOD(RunnerOfCounter, "an unusable execution ends the job with its message") {
  toy.amend = [](Execution& execution) {
    execution.ending = Ending::kUnusable;
    execution.failure.message = "it forks";
  };
  CHECK_THROWS_WITH(Run(), "toy cannot be run: at an unknown line, it forks");
}

}  // namespace
}  // namespace qqc::runtime::judge
