#include "harness/runtime/workload/scenario.h"

#include <catch2/catch.hpp>

#include "harness/runtime/core/random.h"
#include "harness/runtime/core/run_context.h"
#include "harness/runtime/workload/testing/targets.h"

namespace qqc::runtime::workload {
namespace {

// Tries each of the ways to give three roles to the threads.
bool FitsByBruteForce(const std::vector<Role>& roles, const Scenario& scenario) {
  for (uint32_t way = 0; way < 81; ++way) {
    const std::array<uint32_t, 5> role_of = {0, way % 3, way / 3 % 3, way / 9 % 3, way / 27};
    std::array<uint32_t, 3> takers{};
    bool fits = true;
    for (uint32_t lane = 1; lane <= scenario.threads; ++lane)
      fits &= ++takers[role_of[lane]] <= roles[role_of[lane]].max_threads;
    for (const Call& call : scenario.calls)
      fits &= (roles[role_of[call.lane]].methods >> call.method & 1) != 0;
    if (fits) return true;
  }
  return false;
}

TEST_CASE("a scenario fits if there is any way to give its threads roles") {
  Random random(1);
  Target target;
  int fitting = 0;
  for (int round = 0; round < 1000; ++round) {
    target.roles.resize(3);
    for (Role& role : target.roles) role = {random.Between(1, 2), random.Between(1, 7)};
    Scenario scenario = {{}, random.Between(1, 4)};
    for (int i = 0; i < 5; ++i) {
      scenario.calls.push_back({static_cast<Lane>(random.Between(1, scenario.threads)),
                                static_cast<uint8_t>(random.Below(3))});
    }
    const bool fits = FitsByBruteForce(target.roles, scenario);
    REQUIRE(FitsRoles(target, scenario) == fits);
    fitting += fits ? 1 : 0;
  }
  CHECK(fitting > 200);
  CHECK(fitting < 800);
}

TEST_CASE("roles limit the threads, and leave the main thread no calls") {
  Target target = QueueTarget();
  const Scenario on_main = {{{GENERATE(kPrefixLane, kDrainLane), kEnq}}};
  CHECK(FitsRoles(target, on_main));
  CHECK(AllowedThreads(target, 2) == kMaxScenarioThreads);
  target.roles = {{2, 1 << kEnq}, {1, 1 << kDeq}};
  CHECK_FALSE(FitsRoles(target, on_main));
  CHECK(AllowedThreads(target, 3) == 3);
  CHECK_THROWS_MATCHES(AllowedThreads(target, 4), UnusableError,
                       Catch::Message("my_queue can have at most 3 threads"));
  target.roles[0].max_threads = kMaxThreads;
  CHECK(AllowedThreads(target, 2) == kMaxScenarioThreads);
}

TEST_CASE("SortByLane is a stable sort") {
  Random random(1);
  for (int round = 0; round < 200; ++round) {
    std::vector<Call> calls;
    for (auto i = static_cast<uint8_t>(random.Below(12)); i > 0; --i)
      calls.push_back({static_cast<Lane>(random.Below(4)), i});
    std::vector<Call> expected;
    for (Lane lane = 0; lane < 4; ++lane) {
      for (const Call& call : calls) {
        if (call.lane == lane) expected.push_back(call);
      }
    }
    SortByLane(calls);
    REQUIRE(calls == expected);
  }
}

TEST_CASE("Tidy drops idle threads, and renumbers the rest in calls and slices") {
  // Thread 6 is one that the structure starts.
  Plan plan = {{{{kDrainLane, 0}, {4, 1}, {2, 2}, {kPrefixLane, 3}, {4, 4}}, 5},
               {{0, 1}, {1, 2}, {4, 3}, {3, 4}, {2, 5}, {5, 6}, {6, 7}}};
  Tidy(plan);
  CHECK(plan.scenario == Scenario{{{kPrefixLane, 3}, {1, 2}, {2, 1}, {2, 4}, {kDrainLane, 0}}, 2});
  CHECK(plan.slices == std::vector<Slice>{{0, 1}, {2, 3}, {1, 5}, {3, 7}});
}

struct OutlineFixture {
  OutlineFixture() { file.size.operations = 4; }

  const Target target = QueueTarget();
  const Plan plan = {
      {{{kPrefixLane, kEnq, {-7}}, {1, kDeq}, {3, kEnq, {9}}, {kDrainLane, kDeq}}, 3, {true}},
      {{3, 2}, {1, 1}},
      {{4, ChoiceKind::kNumber}}};
  protocol::Counterexample file = Outline(target, plan);
};

TEST_CASE_METHOD(OutlineFixture, "a plan comes back from its outline, but for kinds of choices") {
  CHECK(file.target == "my_queue");
  CHECK(file.spec == SpecKind::kQueue);
  CHECK(file.scenario == protocol::NamedScenario{
                             {{"enq", {-7}}}, {{{"deq", {}}}, {}, {{"enq", {9}}}}, {{"deq", {}}}});
  CHECK(file.schedule == protocol::Schedule{{{3, 2}, {1, 1}}, {4}, {true}});
  const Plan read = PlanOf(target, file);
  CHECK(read.scenario == plan.scenario);
  CHECK(read.slices == plan.slices);
  CHECK(read.choices == std::vector<Choice>{{4, ChoiceKind::kUnknown}});
  CHECK_FALSE(Outline(Target{}, {}).spec);
}

TEST_CASE_METHOD(OutlineFixture, "a file that does not suit the target is refused") {
  std::string reason = "the file is damaged";
  SECTION("an unknown method") {
    file.scenario.drain[0].method = "pop";
    reason = "calls pop with 0 arguments, and my_queue has no such operation";
  }
  SECTION("too many arguments") {
    file.scenario.prefix[0].arguments = {1, 2, 3};
    reason = "calls enq with 3 arguments";
  }
  SECTION("too many threads") {
    file.scenario.threads.resize(kMaxScenarioThreads + 1);
    reason = "at most 100 threads";
  }
  SECTION("too many calls") {
    file.scenario.drain.resize(kMaxCalls - 2, {"deq", {}});
    file.size.operations = kMaxCalls + 1;
    reason = "at most 8192 calls";
  }
  SECTION("a wrong size") { file.size.operations = 5; }
  SECTION("a longer history") { file.history.operations.resize(5); }
  CHECK_THROWS_AS(PlanOf(target, file), UnusableError);
  CHECK_THROWS_WITH(PlanOf(target, file), Catch::Contains(reason));
}

TEST_CASE("only a fresh argument is given the next value") {
  auto next = [used = 0](int fresh_argument, std::array<int32_t, 2> arguments) mutable {
    WriteOutFreshValue({.name = "", .fresh_argument = fresh_argument}, arguments, used);
    return arguments;
  };
  CHECK(next(0, {kFreshValue, 0}) == std::array{1, 0});
  CHECK(next(0, {9, 0}) == std::array{9, 0});
  CHECK(next(-1, {0, 0}) == std::array{0, 0});
  CHECK(next(1, {0, kFreshValue}) == std::array{0, 2});
}

TEST_CASE("a map's key is a call's object, and other arguments stay arguments") {
  Target target;
  History history;
  const auto describe = [&](size_t arity, std::array<int32_t, 2> arguments) {
    Operation operation;
    DescribeCall(target, {"", Method::kWrite, arity}, arguments, history, operation);
    return operation;
  };
  target.spec.kind = SpecKind::kRegister;
  CHECK(describe(0, {5, 6}) == Operation{Method::kWrite});
  CHECK(describe(2, {5, 6}) == Operation{Method::kWrite, Value::Int(5), Value::Int(6)});
  target.spec.kind = SpecKind::kKeyValue;
  CHECK(describe(2, {5, 6}) == Operation{Method::kWrite, Value::Int(6)});
  CHECK(describe(1, {3, 6}) == Operation{.method = Method::kWrite, .object = 1});
  CHECK(describe(1, {5, 6}).object == 0);
  CHECK(history.objects == std::vector{Value::Int(5), Value::Int(3)});
}

TEST_CASE("an addition to a collection has a result only if it fails") {
  using enum internal::Returned::Kind;
  Target target = QueueTarget();
  CHECK(ToResult(target, Method::kAdd, {kBool, 1}) == Value::Nil());
  CHECK(ToResult(target, Method::kAdd, {kBool, 0}) == Value::Bool(false));
  CHECK(ToResult(target, Method::kRemove, {kInt, 0}) == Value::Int(0));
  CHECK(ToResult(target, Method::kRemove, {kNothing}) == Value::Nil());
  target.spec.kind = SpecKind::kSet;
  CHECK(ToResult(target, Method::kAdd, {kBool, 1}) == Value::Bool(true));
}

TEST_CASE("only a user's own operations are named in a history") {
  Target target = QueueTarget();
  CHECK(EmptyHistory(target) == History{});
  target.spec.kind = SpecKind::kCustom;
  CHECK(EmptyHistory(target).custom_methods == std::vector<std::string>{"enq", "deq"});
}

}  // namespace
}  // namespace qqc::runtime::workload
