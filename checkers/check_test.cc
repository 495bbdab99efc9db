#include "checkers/check.h"

#include <algorithm>
#include <fstream>
#include <sstream>

#include "checkers/bracket.h"
#include "checkers/catch2_matchers.h"
#include "checkers/internal/search.h"
#include "checkers/measures.h"
#include "checkers/testing/random_history.h"
#include "checkers/witness.h"

namespace qqc {
namespace {

using enum Condition;
constexpr Spec kCounterSpec = {.kind = SpecKind::kCounter};
constexpr Spec kStackSpec = {.kind = SpecKind::kStack};
constexpr Spec kQueueSpec = {.kind = SpecKind::kQueue};
constexpr Spec kRegisterSpec = {.kind = SpecKind::kRegister};

History Brackets(const std::string& text, const Spec& spec) {
  return ParseBracketNotation(text, spec.kind).value();
}

TEST_CASE("Every example has its verdict") {
  std::ifstream file(QQC_SOURCE_DIR "/checkers/testing/examples.tsv");
  std::string line;
  REQUIRE(std::getline(file, line));
  int rows = 0;
  for (; std::getline(file, line); ++rows) {
    std::istringstream row(line);
    const auto field = [&row] {
      std::string text;
      std::getline(row, text, '\t');
      return text;
    };
    const Spec spec = {.kind = ParseSpecKind(field()).value()};
    const History history = Brackets(field(), spec);
    for (const Condition condition : {kLinearizable, kQqc, kQuiescent}) {
      INFO(line << " under " << Info(condition).name);
      const Verdict expected = field() == "yes" ? Verdict::kYes : Verdict::kNo;
      const CheckResult result = Check(history, spec, condition);
      CHECK(result.verdict == expected);
      CHECK(internal::Search(history, spec, condition).verdict == expected);
      CHECK(ValidateWitness(history, spec, condition, result.witness).ok() ==
            (expected == Verdict::kYes));
    }
  }
  CHECK(rows == 42);
}

TEST_CASE("Each rung of the ladder is strictly weaker than the last") {
  const std::array ladder = {kLinearizable, kCausalQqc, kQqc, kQuiescent, kWeakQuiescent};
  const auto [text, first_to_hold] = GENERATE(table<std::string, size_t>({
      {"[+b +a +b] -a -b", 0},
      {"[+c +b +a +c] -c -b -a", 1},
      {"[+c -a +a +c]", 2},
      {"[+c +a +b +c] -a -b", 3},
      {"+a +b [+c -a +c]", 4},
      {"[+1 -_ +1] -_ -1", 5},
  }));
  for (size_t rung = 0; rung < ladder.size(); ++rung) {
    INFO(text);
    CHECK_THAT(Brackets(text, kStackSpec),
               (rung >= first_to_hold ? Satisfies : Violates)(kStackSpec, ladder[rung], {}));
  }
}

TEST_CASE("sc is incomparable with qqc, and is not compositional") {
  CHECK_THAT(Brackets("[2 1 0 2]", kCounterSpec), Violates(kCounterSpec, kSequential));
  HistoryBuilder one;
  one.Call(0, Method::kAdd, 1).Return(0).Call(1, Method::kAdd, 2).Return(1);
  one.Call(0, Method::kRemove).Return(0, 2);
  CHECK_THAT(one.Build(), Satisfies(kQueueSpec, kSequential));
  CHECK_THAT(one.Build(), Violates(kQueueSpec, kQuiescent));

  HistoryBuilder two;
  two.On("x").Call(0, Method::kWrite, 1).Return(0).On("y").Call(1, Method::kWrite, 1).Return(1);
  two.On("y").Call(0, Method::kRead).Return(0);
  CHECK_THAT(two.Build(), Satisfies(kRegisterSpec, kSequential));
  two.On("x").Call(1, Method::kRead).Return(1);
  CHECK_THAT(two.Build(), Violates(kRegisterSpec, kSequential));
}

TEST_CASE("A call on one object does not pay for another under qqc") {
  HistoryBuilder history;
  history.On("a").Call(0, Method::kIncrement).On("b").Call(1, Method::kIncrement).Return(1, 1);
  history.Call(1, Method::kIncrement).Return(1, 0).Return(0, 0);
  const CheckResult result = Check(history.Build(), kCounterSpec, kQqc);
  CHECK(result.verdict == Verdict::kNo);
  CHECK(result.failing_prefix == 3U);
  CHECK_THAT(result.reason, Catch::Contains("b.inc → 1"));
}

TEST_CASE("A witness shows the operations that were added") {
  const Witness witness = Check(Brackets("[+c -a", kStackSpec), kStackSpec, kQqc).witness;
  REQUIRE(witness.size() >= 2);
  CHECK(!witness[0].id);
  CHECK(witness[0].operation.method == Method::kAdd);
  CHECK(witness[1].id == 1U);
}

TEST_CASE("Endless padding is a yes without a witness") {
  const History history = Brackets("[-? 9000000000000000000", kCounterSpec);
  const CheckOptions options = {.memory_limit_bytes = 1 << 20};
  const internal::SearchResult result =
      internal::Search(history, kCounterSpec, kQuiescent, options);
  CHECK(result.verdict == Verdict::kYes);
  CHECK(result.witness_too_long);
  CHECK_THAT(history, Satisfies(kCounterSpec, kQuiescent, options));
}

TEST_CASE("The validator refuses each kind of wrong witness") {
  const History history = Brackets("[2 1 0 2] 3", kCounterSpec);
  Witness witness = Check(history, kCounterSpec, kQqc).witness;
  const auto error = [&](const History& of, Condition condition) {
    return ValidateWitness(of, kCounterSpec, condition, witness).ToString();
  };
  CHECK(error(history, kQqc) == "OK");
  CHECK_THAT(error(history, kLinearizable), Catch::Contains("entry 2"));
  CHECK_THAT(error(history, kSequential), Catch::Contains("entry 2"));
  CHECK_THAT(error(Brackets("2 1 0 3", kCounterSpec), kQuiescent), Catch::Contains("quiescent"));
  CHECK_THAT(error(Brackets("[2 1 2] 0 3", kCounterSpec), kQqc), Catch::Contains("many calls"));
  CHECK_THAT(error(Brackets("[2 1 0 2] 4", kCounterSpec), kQqc), Catch::Contains("differs"));
  witness.back().id.reset();
  CHECK_THAT(error(history, kQqc), Catch::Contains("may not be added"));
  witness.back() = witness.front();
  CHECK_THAT(error(history, kQqc), Catch::Contains("unused"));
  witness.pop_back();
  CHECK_THAT(error(history, kQqc), Catch::Contains("lacks inc → 3"));
  std::swap(witness[0], witness[1]);
  CHECK_THAT(error(history, kQqc), Catch::Contains("specification"));
}

TEST_CASE("Reasons name the operations at fault") {
  // With a capacity, these go to the general search.
  const auto [kind, text, condition,
              reason] = GENERATE(table<SpecKind, std::string, Condition, std::string>({
      {SpecKind::kStack, "+1 +2 [+3 -1 +3]", kQqc,
       "pop → 1 needs 2 off the stack first, and nothing pops 2."},
      {SpecKind::kQueue, "+1 +2 -2 -1", kLinearizable,
       "deq → 2 needs 1 out of the queue first, and nothing dequeues 1 before it returns."},
      {SpecKind::kQueue, "+1\n-_", kQuiescent,
       "deq → empty (line 2) needs 1 out of the queue first, and nothing dequeues 1."},
      {SpecKind::kStack, "+1 -2", kLinearizable, "pop → 2 returns a value that nothing pushes."},
      {SpecKind::kStack, "+1 -1 -1", kLinearizable,
       "pop → 1 finds 1 gone: it went in once, and came out once already, last by pop → 1."},
  }));
  const Spec spec = {.kind = kind, .capacity = 9};
  CHECK(Check(Brackets(text, spec), spec, condition).reason == reason);
}

TEST_CASE("A stale read is shown by three operations") {
  HistoryBuilder history;
  for (int value = 0; value < 50; ++value) history.Call(0, Method::kWrite, value).Return(0);
  history.Call(1, Method::kRead).Return(1, 48).Call(1, Method::kRead).Return(1, 49);
  const CheckResult result = Check(history.Build(), kRegisterSpec, kLinearizable);
  CHECK(result.culprits == std::vector<OperationId>{48, 49, 50});
  CHECK(result.failing_prefix == 102U);
  CHECK_THAT(result.reason, Catch::StartsWith("read → 48 needs the value 48, but write(49)"));
}

TEST_CASE("A call that timed out stays open") {
  HistoryBuilder history;
  history.Call(0, Method::kWrite, 1).Call(1, Method::kRead).Return(1, 0);
  history.Call(1, Method::kRead).Return(1, 1);
  CHECK_THAT(history.Build(),
             Satisfies({.kind = SpecKind::kRegister, .initial = Value::Int(0)}, kLinearizable));
}

TEST_CASE("Many pending writes cost few steps") {
  const int writes = GENERATE(20, 200);
  HistoryBuilder history;
  for (int value = 1; value <= writes; ++value) history.Call(value, Method::kWrite, value);
  SECTION("before a read of a value that nobody wrote") {
    history.Call(0, Method::kRead).Return(0, -1);
  }
  SECTION("when each is read, and the first again") {
    for (int value = 0; value <= writes; ++value) {
      history.Call(0, Method::kRead).Return(0, value % writes + 1);
    }
  }
  const internal::SearchResult result = internal::Search(
      history.Build(), kRegisterSpec, kLinearizable, {}, {.most_steps = 5'000'000});
  CHECK(result.verdict == Verdict::kNo);
  CHECK_THAT(history.Build(),
             Violates(kRegisterSpec, kLinearizable, {.memory_limit_bytes = 10 << 20}));
}

// Never forgets the order of its calls, so no two states are equal.
class DigestModel : public SequentialModel {
 public:
  State Initial() override { return 1; }
  std::optional<Transition> Apply(State state, const Operation& call) override {
    return Transition{state * 1000003 + static_cast<State>(call.argument.number()), Value::Nil()};
  }
};

TEST_CASE("A limit gives undecided, and says how far the search got") {
  HistoryBuilder builder;
  for (int process = 0; process < 30; ++process) builder.Call(process, "mix", process);
  for (int process = 0; process < 30; ++process) builder.Return(process);
  const History history = builder.Call(0, "mix", 0).Return(0, "never").Build();
  DigestModel model;
  const Spec spec = {.kind = SpecKind::kCustom, .model = &model};
  CheckOptions options;
  std::string cause;
  size_t reported = 30;
  SECTION("time") {
    options.deadline = std::chrono::steady_clock::now();
    cause = "time limit";
  }
  SECTION("memory") {
    options.memory_limit_bytes = 4 << 20;
    reported = 0;
    options.progress = [&](size_t placed, size_t) { reported = placed; };
    cause = "memory limit";
  }
  const CheckResult result = Check(history, spec, kLinearizable, options);
  CHECK(result.verdict == Verdict::kUndecided);
  CHECK_THAT(result.reason, Catch::Contains(cause) && Catch::Contains("30 of 31"));
  CHECK(result.witness.size() == 30);
  CHECK(reported == 30);
  CHECK(!Satisfies(spec, kLinearizable, options).match(history));
  CHECK(!Violates(spec, kLinearizable, options).match(history));
}

TEST_CASE("Running out of time while explaining keeps the verdict") {
  HistoryBuilder history;
  history.Call(0, Method::kRead).Return(0, 1).Call(0, Method::kWrite, 1).Return(0);
  const CheckResult result = Check(history.Build(), kRegisterSpec, kLinearizable,
                                   {.deadline = std::chrono::steady_clock::now()});
  CHECK(result.verdict == Verdict::kNo);
  CHECK_THAT(result.reason, Catch::Contains("read → 1"));
}

// Counts 0, 1, 2, 0, ... The only call returns the count before.
class DialModel : public SequentialModel {
 public:
  explicit DialModel(bool lists_calls) : lists_calls_(lists_calls) {}
  State Initial() override { return 0; }
  std::optional<Transition> Apply(State state, const Operation&) override {
    return Transition{(state + 1) % 3, Value::Int(static_cast<int64_t>(state))};
  }
  std::vector<Operation> AllCalls() override {
    return std::vector<Operation>(lists_calls_ ? 1 : 0, {.method = Method::kCustom});
  }

 private:
  bool lists_calls_;
};

TEST_CASE("A custom model gets a no only where that is exact") {
  const bool lists_calls = GENERATE(false, true);
  DialModel model(lists_calls);
  const auto verdict = [&](bool pending, int result, Condition condition) {
    HistoryBuilder history;
    if (pending) history.Call(0, "turn");
    history.Call(1, "turn").Return(1, result);
    return Check(history.Build(), {.kind = SpecKind::kCustom, .model = &model}, condition).verdict;
  };
  const Verdict no_if_known = lists_calls ? Verdict::kNo : Verdict::kUndecided;
  CHECK(verdict(true, 1, kLinearizable) == Verdict::kYes);
  CHECK(verdict(true, 2, kLinearizable) == Verdict::kNo);
  CHECK(verdict(false, 1, kQqc) == Verdict::kNo);
  CHECK(verdict(true, 2, kQqc) == no_if_known);
  CHECK(verdict(true, 2, kQuiescent) == Verdict::kYes);
  CHECK(verdict(true, 3, kQuiescent) == no_if_known);
  CHECK(verdict(false, 2, kWeakQuiescent) == Verdict::kYes);
  CHECK(verdict(false, 3, kWeakQuiescent) == no_if_known);
}

TEST_CASE("A long history does not overflow the stack") {
  HistoryBuilder history;
  constexpr int kWrites = 100'000;
  for (int value = 0; value < kWrites; ++value) history.Call(0, Method::kWrite, value).Return(0);
  CHECK_THAT(history.Build(), Satisfies(kRegisterSpec, kLinearizable));
  history.Call(0, Method::kRead).Return(0, 5);
  CHECK(Check(history.Build(), kRegisterSpec, kLinearizable).failing_prefix == 2U * kWrites + 2);
}

TEST_CASE("A malformed history is not judged") {
  History history = Brackets("0 1", kCounterSpec);
  SECTION("a gap") { history.operations[1].ret = 7; }
  SECTION("a shared event") { history.operations[0].ret = 2; }
  SECTION("an unknown object") { history.operations[0].object = 1; }
  SECTION("an unknown string") { history.operations[0].result = Value::String(0); }
  const CheckResult result = Check(history, kCounterSpec, kLinearizable);
  CHECK(result.verdict == Verdict::kUndecided);
  CHECK_THAT(result.reason, Catch::Contains("malformed"));
}

TEST_CASE("The paper's examples are as far out of order as it says") {
  const auto least_k = [](const std::string& text, const Spec& spec) {
    return MeasureOutOfOrder(Brackets(text, spec), spec).value().at_most;
  };
  CHECK(least_k("[+c +a +b -a +c]", kStackSpec) == 1U);
  CHECK(least_k("[+c +a +b +c] -a", kStackSpec) == 1U);
  CHECK(least_k("[+a +b1 +b2 +b3 +c -c +a]", kQueueSpec) == 3U);
  CHECK(least_k("+a +b -_", kQueueSpec) == 2U);
  CHECK(least_k("+a -b", kQueueSpec) == std::nullopt);
  CHECK(!MeasureOutOfOrder({}, kCounterSpec));
}

TEST_CASE("A counter's drift is measured against an atomic counter") {
  const History history = Brackets("[2 1 [4 3 [6 5 [8 7 0 2] 4] 6] 8]", kCounterSpec);
  const CounterDrift drift = MeasureCounterDrift(history);
  CHECK(drift.off_by == 4);
  CHECK(drift.worst == 8U);
  CHECK(drift.off_return_order == 4);
  CHECK(drift.most_open_calls == 5);
  CHECK(MostOpenCalls(history) == 5);

  std::mt19937_64 random(7);
  for (int round = 0; round < 200; ++round) {
    const History drawn =
        testing::RandomHistory(kCounterSpec, {.most_pending = 1, .all_methods = true}, random);
    if (Check(drawn, kCounterSpec, kLinearizable).verdict != Verdict::kYes) continue;
    REQUIRE(MeasureCounterDrift(drawn).off_by == 0);
  }
}

TEST_CASE("a limit on work makes a check undecided, and never changes its verdict") {
  const Spec spec = GENERATE(Spec{.kind = SpecKind::kStack}, Spec{.kind = SpecKind::kPool});
  std::mt19937_64 random(3);
  int cut_short = 0;
  for (int round = 0; round < 200; ++round) {
    const History history = testing::RandomHistory(spec, {.operations = 24, .values = 4}, random);
    const Verdict verdict = Check(history, spec, kQqc, {.explain = false}).verdict;
    WorkBudget none = {.limit = 0};
    const Verdict limited = Check(history, spec, kQqc, {.explain = false, .work = &none}).verdict;
    if (limited != verdict && limited != Verdict::kUndecided)
      FAIL(testing::DumpHistory(history, spec.kind));
    cut_short += limited != verdict ? 1 : 0;
  }
  CHECK(cut_short > 0);
}

}  // namespace
}  // namespace qqc
