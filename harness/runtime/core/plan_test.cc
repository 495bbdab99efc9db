#include "harness/runtime/core/plan.h"

#include <catch2/catch.hpp>

#include "harness/runtime/core/testing/strategies.h"
#include "harness/runtime/core/testing/values.h"

namespace qqc::runtime::inline core {
namespace {

using Picks = std::vector<ThreadId>;

Picks PickSeveral(Strategy& strategy, int turns, ThreadSet ready) {
  Picks picks;
  Decision decision;
  decision.ready = ready;
  for (int i = 0; i < turns; ++i) picks.push_back(decision.previous = strategy.Pick(decision));
  return picks;
}

TEST_CASE("turns of one thread in a row make one slice") {
  Plan plan;
  for (const ThreadId id : {1U, 1U, 2U, 1U}) plan.AddTurn(id);
  CHECK(plan.slices == std::vector<Slice>{{1, 2}, {2, 1}, {1, 1}});
}

TEST_CASE("a plain pick stays with its thread, unless that polls or cannot run") {
  const auto pick = [](ThreadId previous, ThreadSet polling) {
    Decision decision;
    decision.ready = SetOf({1, 3, 5});
    decision.polling = polling;
    decision.previous = previous;
    return PickPlainly(decision);
  };
  CHECK(pick(3, {}) == 3);
  CHECK(pick(4, {}) == 5);
  CHECK(pick(6, {}) == 1);
  CHECK(pick(3, SetOf({3, 5})) == 1);
  CHECK(pick(3, SetOf({1, 3, 5})) == 5);
}

TEST_CASE("a Follower fits only if it makes exactly the plan's turns") {
  const Plan plan = {{}, {{2, 2}, {1, 1}}};
  Follower follower(plan);
  SECTION("all of them") {
    CHECK(PickSeveral(follower, 3, SetOf({1, 2})) == Picks{2, 2, 1});
    CHECK(follower.fitted());
  }
  SECTION("too few") {
    PickSeveral(follower, GENERATE(0, 1, 2), SetOf({1, 2}));
    CHECK_FALSE(follower.fitted());
  }
  SECTION("too many") {
    CHECK(PickSeveral(follower, 5, SetOf({0, 1, 2})) == Picks{2, 2, 1, 1, 1});
    CHECK_FALSE(follower.fitted());
  }
  SECTION("a slice whose thread cannot run is skipped") {
    CHECK(PickSeveral(follower, 1, SetOf({0, 1})) == Picks{1});
    CHECK_FALSE(follower.fitted());
  }
  follower.Begin({});
  CHECK(PickSeveral(follower, 3, SetOf({1, 2})) == Picks{2, 2, 1});
  CHECK(follower.fitted());
}

TEST_CASE("a Follower picks a waiting or a stuck thread") {
  const Plan plan = {{}, {{2, 1}, {3, 1}}};
  Follower follower(plan);
  Decision decision;
  decision.ready = SetOf({1});
  decision.waiting = SetOf({2});
  decision.stuck = SetOf({3});
  CHECK(follower.Pick(decision) == 2);
  CHECK(follower.Pick(decision) == 3);
  CHECK(follower.fitted());
}

TEST_CASE("a Follower's other choices fit by kind and by range") {
  using enum ChoiceKind;
  const auto [planned, count, answer, fits] =
      GENERATE(table<ChoiceKind, uint32_t, uint32_t, bool>({{kNumber, 6, 5, true},
                                                            {kUnknown, 6, 5, true},
                                                            {kWaiter, 6, 5, false},
                                                            {kNumber, 5, 0, false},
                                                            {kNumber, 3, 2, false}}));
  const Plan plan = {{}, {}, {{5, planned}}};
  Follower follower(plan);
  CHECK_FALSE(follower.fitted());
  CHECK(follower.Choose(kNumber, count) == answer);
  CHECK(follower.fitted() == fits);
  CHECK(follower.Choose(kNumber, count) == 0);
  CHECK_FALSE(follower.fitted());
}

TEST_CASE("another strategy takes over where the plan runs out") {
  const Plan plan = {{}, {{1, 1}}, {{4, ChoiceKind::kSeed}}};
  Puppet then;
  then.thread = 2;
  then.number = 7;
  Follower follower(plan, &then);
  follower.Begin({});
  CHECK(then.executions == 1);
  CHECK(PickSeveral(follower, 3, SetOf({1, 2})) == Picks{1, 2, 2});
  CHECK(follower.Choose(ChoiceKind::kSeed, 9) == 4);
  CHECK(follower.Choose(ChoiceKind::kWaiter, 8) == 7);
  CHECK(then.questions == decltype(then.questions){{ChoiceKind::kWaiter, 8}});
  CHECK_FALSE(follower.fitted());
}

}  // namespace
}  // namespace qqc::runtime::inline core
