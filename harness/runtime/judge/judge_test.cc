#include "harness/runtime/judge/judge.h"

#include <catch2/catch.hpp>

#include "harness/runtime/judge/testing/toy.h"

namespace qqc::runtime::judge {
namespace {

Trial TryOnce(Judge& judge, const Plan& plan) {
  Trial trial;
  judge.Try(plan, trial);
  return trial;
}

// Their names, joined by commas.
std::string CausesShown(Judge& judge, const Plan& plan) {
  std::string names;
  for (const CauseId id : TryOnce(judge, plan).causes)
    names += (names.empty() ? "" : ", ") + judge.cause(id).name;
  return names;
}

TEST_CASE("a lost update breaks a counter's claim, and its twin holds") {
  const Toy lossy = LossyCounter();
  Judge judge(lossy, {});
  const Trial trial = TryOnce(judge, LostUpdate());
  CHECK(trial.judged);
  CHECK(trial.causes == std::vector<CauseId>{0});
  CHECK(judge.cause(0).name == "lin");
  CHECK(judge.Classify(trial) == protocol::HistoryClass::kNone);
  CHECK(judge.ExplainHistory(trial, 0).verdict == Verdict::kNo);
  CHECK(CausesShown(judge, {LostUpdate().scenario}).empty());

  const Toy atomic = AtomicCounter();
  Judge twin(atomic, {});
  CHECK(CausesShown(twin, LostUpdate()).empty());
}

TEST_CASE("a trial is untouched by later ones, and is emptied when it is used again") {
  const Toy toy = LossyCounter();
  Judge judge(toy, {});
  Trial first = TryOnce(judge, LostUpdate());
  const std::string reason = judge.ExplainHistory(first, 0).reason;
  const Plan harmless = {ScenarioOf({{0, 0}, {0}})};
  const Trial second = TryOnce(judge, harmless);
  judge.runner().RepeatInDetail(second.execution);

  CHECK(first.execution.events == toy.Follow(LostUpdate()).events);
  CHECK(first.behaviour != second.behaviour);
  CHECK(judge.Classify(second) == protocol::HistoryClass::kLinearizable);
  CHECK(judge.Classify(first) == protocol::HistoryClass::kNone);
  CHECK_FALSE(reason.empty());
  CHECK(judge.ExplainHistory(first, 0).reason == reason);

  judge.Try(harmless, first);
  CHECK(first.causes.empty());
  CHECK(first.behaviour == second.behaviour);
}

TEST_CASE("a claim is judged only where its assumption holds") {
  constexpr auto kLin = protocol::AsProperty(Condition::kLinearizable);
  constexpr auto kQc = protocol::AsProperty(Condition::kQuiescent);
  workload::Target target = CounterTarget();
  target.claims = {{kLin, kQc}, {kLin, protocol::PropertyId::kObstructionFree}, {kQc, {}}};
  const Toy toy = LossyCounter(target);
  Judge judge(toy, {});
  CHECK(CausesShown(judge, LostUpdate()) == "lin assuming obstruction-free, qc");
  CHECK(toy.runs.back().require_progress);

  protocol::Request request;
  request.assume = "qc";
  Judge assuming(toy, request);
  const Trial trial = TryOnce(assuming, LostUpdate());
  CHECK_FALSE(trial.judged);
  CHECK(trial.causes.empty());
  CHECK(TryOnce(assuming, {LostUpdate().scenario}).judged);
}

TEST_CASE("an execution without a whole history is not judged by it") {
  Toy toy = LossyCounter();
  Judge judge(toy, {});
  std::string expected;
  SECTION("a crash") {
    toy.amend = [](Execution& execution) { MakeFail(execution, {FailureKind::kCrash}); };
    expected = "crash";
  }
  SECTION("an abandoned one") {
    toy.amend = [](Execution& execution) { execution.ending = Ending::kAbandoned; };
  }
  SECTION("but a leak comes after the history") {
    toy.amend = [](Execution& execution) { MakeFail(execution, {FailureKind::kLeak}); };
    expected = "leak, lin";
  }
  CHECK(CausesShown(judge, LostUpdate()) == expected);
  CHECK(TryOnce(judge, LostUpdate()).judged == expected.ends_with("lin"));
}

TEST_CASE("races are watched and reported as the request says") {
  const auto [races, allowed, always_watch, always_watched, causes] =
      GENERATE(table<bool, std::string, bool, bool, std::string>({
          {true, "other.h", false, true, "race an unknown line an unknown line"},
          {true, "*", false, false, ""},
          {false, "other.h", false, false, ""},
          {false, "other.h", true, true, ""},
      }));
  Toy toy = AtomicCounter();
  toy.amend = [](Execution& execution) {
    if (execution.options.race_level != RaceLevel::kOff) execution.races.emplace_back();
  };
  protocol::Request request;
  request.races = races;
  request.allowed_races = {allowed};
  Judge judge(toy, request, always_watch);
  CHECK(CausesShown(judge, LostUpdate()) == causes);
  // Even races that are not reported must be found now and then, to become switch points.
  for (int i = 0; i < 2000; ++i) CausesShown(judge, LostUpdate());
  const auto unwatched =
      std::ranges::count(std::span(toy.runs).last(100), RaceLevel::kOff, &RunOptions::race_level);
  CHECK((unwatched == 0) == always_watched);
  CHECK(unwatched < 100);
}

TEST_CASE("a test's behaviour is what its threads saw") {
  const Toy toy({{Store(0, 1), Load(1)}, {Load(0), Load(1)}});
  Judge judge(toy, {});
  const auto behaviour = [&](const std::vector<ThreadId>& turns) {
    const Trial trial = TryOnce(judge, WithTurns({}, turns));
    CHECK(trial.judged);
    return trial.behaviour;
  };
  CHECK(behaviour({1, 1, 2, 2}) == behaviour({1, 2, 2, 1}));
  CHECK(behaviour({1, 1, 2, 2}) != behaviour({2, 1, 1, 2}));
}

TEST_CASE("waiting is a deadlock unless the specification waits too") {
  workload::Target target = CollectionTarget(SpecKind::kStack);
  target.blocking = true;
  const Toy stack(target, {{Add(0, 1, 2)}, {Add(0, -1, 2)}});
  Judge judge(stack, {});
  CHECK(CausesShown(judge, {ScenarioOf({{0, 1, 1}})}).empty());
  // It has not declared its capacity, which the judge finds out.
  const Trial full = TryOnce(judge, {ScenarioOf({{0, 0, 0}})});
  CHECK(full.execution.ending == Ending::kWaiting);
  CHECK(full.causes.empty());

  const Toy never_wakes(target, {{Add(0, 1, 2)}, {Add(1, -1, 2)}});
  Judge faulty(never_wakes, {});
  CHECK(CausesShown(faulty, {ScenarioOf({{0}, {1}})}) == "deadlock");
}

TEST_CASE("an undecided claim is a check-limit, or with a small budget a hard claim") {
  const Toy failing_specification(CustomTarget({"inc"}), {{Add(0, 1), FailIf(1)}});
  const Toy toy(CustomTarget({"inc"}), {{Add(0, 1)}}, &failing_specification);
  const Plan long_plan = {ScenarioOf({std::vector<uint8_t>(17)})};
  Judge judge(toy, {});
  judge.properties().GiveUpEarly(true);
  const Trial hard = TryOnce(judge, long_plan);
  CHECK(hard.causes.empty());
  CHECK(hard.hard_claims == std::vector<CauseId>{0});
  CHECK(CausesShown(judge, {ScenarioOf({{0, 0}})}) == "check-limit");

  judge.properties().GiveUpEarly(false);
  const Trial limited = TryOnce(judge, long_plan);
  CHECK(limited.hard_claims.empty());
  REQUIRE(limited.causes.size() == 1);
  CHECK(judge.ExplainHistory(limited, limited.causes[0]).reason ==
        "The specification itself fails on some order of these operations.");
}

}  // namespace
}  // namespace qqc::runtime::judge
