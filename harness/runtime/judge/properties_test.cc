#include "harness/runtime/judge/properties.h"

#include <catch2/catch.hpp>
#include <random>

#include "checkers/bracket.h"
#include "checkers/history_builder.h"
#include "checkers/testing/brute_force.h"
#include "checkers/testing/random_history.h"
#include "harness/runtime/judge/testing/toy.h"
#include "harness/runtime/workload/probe_marks.h"

namespace qqc::runtime::judge {
namespace {

using protocol::HistoryClass;
using protocol::PropertyId;

// A PropertyJudge, and an execution that is made by hand.
struct HistoryJudge {
  explicit HistoryJudge(workload::Target target, const Toy* specification = nullptr)
      : toy(std::move(target), {}, specification) {}

  void Open(History history, std::vector<Mark> marks = {}) {
    execution.history = std::move(history);
    execution.marks = std::move(marks);
    execution.open_calls = static_cast<uint32_t>(
        std::ranges::count_if(execution.history.operations, &Operation::pending));
    judge.Open(execution);
  }
  void Open(std::string_view text, std::vector<Mark> marks = {}) {
    Open(ParseBracketNotation(text, toy.target().spec.kind).value(), std::move(marks));
  }
  Verdict Decide(Condition condition) { return judge.Decide(protocol::AsProperty(condition)); }

  Toy toy;
  RunContext context;
  Execution execution;
  PropertyJudge judge{toy, /*by_thread=*/true, context};
};

TEST_CASE("verdicts are those of the brute-force checker, in whatever order they are asked for") {
  const workload::Target target = GENERATE(CounterTarget(), CollectionTarget(SpecKind::kStack),
                                           CollectionTarget(SpecKind::kPool));
  HistoryJudge fixture(target);
  std::array conditions = {Condition::kLinearizable, Condition::kCausalQqc, Condition::kQqc,
                           Condition::kQuiescent, Condition::kSequential};
  std::mt19937_64 random(4);
  std::vector<History> histories;
  for (int i = 0; i < 60; ++i) {
    histories.push_back(
        testing::RandomHistory(target.spec, {.operations = 5, .most_pending = i % 2}, random));
  }
  std::array<int, 2> answers{};
  for (int round = 0; round < 150; ++round) {
    const History& history = histories[random() % histories.size()];
    fixture.Open(history);
    std::ranges::shuffle(conditions, random);
    for (const Condition condition : std::span(conditions).first(3)) {
      const bool holds = testing::BruteForceHolds(history, target.spec, condition);
      if (fixture.Decide(condition) != (holds ? Verdict::kYes : Verdict::kNo))
        FAIL(Info(condition).name << "\n" << testing::DumpHistory(history, target.spec.kind));
      ++answers[holds ? 1 : 0];
    }
  }
  CHECK(std::ranges::min(answers) > 20);
}

TEST_CASE("a violation is seen after a long streak of linearizable histories") {
  HistoryJudge fixture(CounterTarget());
  for (int round = 0; round < 200; ++round) {
    const bool is_faulty = round % 50 == 49;
    fixture.Open(is_faulty ? "1 0" : "0 1");
    REQUIRE(fixture.Decide(Condition::kQqc) == (is_faulty ? Verdict::kNo : Verdict::kYes));
  }
}

TEST_CASE("a history's class is the strongest condition that it meets") {
  const auto [text, expected] = GENERATE(table<std::string, HistoryClass>({
      {"[1 0 1]", HistoryClass::kLinearizable},
      {"[2 1 0 2]", HistoryClass::kOnlyQqc},
      {"[0 2 1 0]", HistoryClass::kOnlyQc},
      {"1 0", HistoryClass::kNone},
  }));
  HistoryJudge fixture(CounterTarget());
  fixture.Open(text);
  CHECK(fixture.judge.Classify() == expected);
}

TEST_CASE("a verdict that is known or implied costs no work") {
  // Only the order in which `get` comes first is right, and it is the last to be tried.
  const Toy specification(CustomTarget({"add", "get"}), {{Add(0, 1), Load(1)}, {Load(0)}});
  HistoryBuilder builder;
  for (int i = 0; i < 5; ++i) builder.Call(i, "add", i);
  builder.Call(5, "get", 0);
  for (int i = 0; i < 6; ++i) builder.Return(i, 0);
  HistoryJudge fixture(specification.target(), &specification);
  const auto work_for = [&](Condition condition) {
    fixture.Open(builder.Build());
    CHECK(fixture.Decide(condition) == Verdict::kYes);
    return std::exchange(fixture.context.effort.checking, 0);
  };
  CHECK(work_for(Condition::kQqc) > 0);
  CHECK(work_for(Condition::kQqc) == 0);
  CHECK(work_for(Condition::kQuiescent) == 0);
  CHECK(work_for(Condition::kLinearizable) > 0);
}

// Additions that overlap, and take effect in the order that a search tries last.
History ReversedAdditions(int count) {
  HistoryBuilder builder;
  for (int i = 0; i < count; ++i) builder.Call(i, Method::kAdd, i);
  for (int i = 0; i < count; ++i) builder.Return(i);
  for (int i = count; i-- > 0;) builder.Call(0, Method::kRemove).Return(0, i);
  return builder.Build();
}

TEST_CASE("only a long history gets a small budget, and running out of it is not remembered") {
  workload::Target target = CollectionTarget(SpecKind::kQueue);
  target.spec.capacity = 11;  // Which leaves it to the general search.
  HistoryJudge fixture(target);
  fixture.judge.GiveUpEarly(true);
  fixture.Open(ReversedAdditions(8));
  CHECK_FALSE(fixture.judge.has_small_budget());
  fixture.Open(ReversedAdditions(10));
  CHECK(fixture.judge.has_small_budget());
  CHECK(fixture.judge.Classify() == HistoryClass::kUnclassified);
  // A claim has a larger budget than a class.
  CHECK(fixture.Decide(Condition::kLinearizable) == Verdict::kYes);
}

TEST_CASE("a no proves nothing if the specification itself fails") {
  const bool fails = GENERATE(false, true);
  const Toy specification(CustomTarget({"echo"}), {{FailIf(fails ? 1 : 9)}});
  HistoryJudge fixture(specification.target(), &specification);
  fixture.Open(HistoryBuilder().Call(1, "echo", 1).Return(1, 0).Build());
  CHECK(fixture.Decide(Condition::kLinearizable) == (fails ? Verdict::kUndecided : Verdict::kNo));
}

TEST_CASE("an emitted order must be whole, in time and legal") {
  using enum PropertyId;
  const auto [text, order, property, reason] =
      GENERATE(table<std::string, std::vector<uint64_t>, PropertyId, std::string>({
          {"0 1", {0, 1}, kEmitsAll, ""},
          {"0 [?", {}, kEmitsAll, ""},
          {"0 1", {0}, kEmitsAll, "has not printed inc → 1."},
          {"0 1", {0, 0, 1}, kEmitsAll, "has repeated inc → 0."},
          {"[0 1 0]", {1, 0}, kEmitsInTime, ""},
          {"1 0", {1, 0}, kEmitsInTime, "inc → 1 in place 2, but only 1 calls were made"},
          {"0", {7}, kEmitsInTime, "It emits an unknown operation."},
          {"1 0", {1, 0}, kEmitsLegally, ""},
          {"0 2 1", {0, 1, 2}, kEmitsLegally, "inc → 2 in place 2, where the specification"},
      }));
  std::vector<Mark> marks = {{workload::kAsksForOperation}};
  for (const uint64_t operation : order) marks.push_back({workload::kEmits, operation});
  HistoryJudge fixture(CounterTarget());
  fixture.Open(text, marks);
  CAPTURE(text, order);
  CHECK(fixture.judge.Decide(property) == (reason.empty() ? Verdict::kYes : Verdict::kNo));
  CHECK_THAT(fixture.judge.Explain(property).reason, Catch::Contains(reason));
}

TEST_CASE("overtaking is read from the marks on wires") {
  const uint32_t entry = GENERATE(workload::kEntersWire, workload::kEntersLeafWire);
  const bool overtakes = GENERATE(false, true);
  HistoryJudge fixture(CollectionTarget(SpecKind::kStack));
  fixture.Open("[+1 -_ +1]", {{.label = entry, .value = 5, .operation = 0},
                              {.label = entry, .value = 5, .operation = 1},
                              {.label = workload::kLeavesWire, .operation = overtakes ? 1 : 0},
                              {.label = workload::kLeavesWire, .operation = overtakes ? 0 : 1}});
  CHECK((fixture.Decide(Condition::kNoOvertaking) == Verdict::kNo) == overtakes);
  CHECK((fixture.Decide(Condition::kProperlyPopped) == Verdict::kNo) ==
        (overtakes && entry == workload::kEntersLeafWire));
  const CheckResult result = fixture.judge.Explain(protocol::AsProperty(Condition::kNoOvertaking));
  CHECK(result.reason ==
        (overtakes ? "pop → empty enters a wire after push(1) and leaves it first." : ""));
  CHECK(result.culprits.size() == (overtakes ? 2 : 0));
}

TEST_CASE("obstruction-freedom holds unless an operation could not go on alone") {
  HistoryJudge fixture(CounterTarget());
  fixture.Open("0");
  CHECK(fixture.judge.Decide(PropertyId::kObstructionFree) == Verdict::kYes);
  fixture.execution.obstructed_at = Site{1};
  fixture.Open("0");
  CHECK(fixture.judge.Decide(PropertyId::kObstructionFree) == Verdict::kNo);
}

TEST_CASE("a collection's call may wait only when it is empty or full") {
  const auto [text, capacity, may_wait] =
      GENERATE(table<std::string, std::optional<uint32_t>, bool>({
          {"[-?", {}, true},
          {"+1 -1 [-?", {}, true},
          {"+1 [-?", {}, false},
          {"+1 -_ [-?", {}, false},
          {"+1 [+2", 1, true},
          {"+1 [+2", 2, false},
          {"+1 [+2", {}, false},
          {"+1 [+2 [-?", 1, false},
          {"+1 -1", {}, false},
      }));
  HistoryJudge fixture(CollectionTarget(SpecKind::kQueue));
  fixture.Open(text);
  CAPTURE(text);
  CHECK(fixture.judge.MayWait(capacity) == may_wait);
}

TEST_CASE("a counter's call may wait only if the target says so") {
  workload::Target target = CounterTarget();
  target.may_wait_forever = GENERATE(false, true);
  HistoryJudge fixture(target);
  fixture.Open("0 [?");
  CHECK(fixture.judge.MayWait({}) == target.may_wait_forever);
}

TEST_CASE("a user's call may wait only where the specification would") {
  const Toy semaphore(CustomTarget({"give", "take"}), {{Add(0, 1)}, {Add(0, -1, 9)}});
  HistoryJudge fixture(semaphore.target(), &semaphore);
  HistoryBuilder builder;
  builder.Call(1, "give", 0).Call(2, "take", 0).Return(1, 0);
  fixture.Open(builder.Build());
  CHECK_FALSE(fixture.judge.MayWait({}));
  fixture.Open(builder.Call(1, "take", 0).Return(1, 1).Build());
  CHECK(fixture.judge.MayWait({}));
}

}  // namespace
}  // namespace qqc::runtime::judge
