#include "harness/runtime/core/execution.h"

#include <catch2/catch.hpp>

#include "harness/runtime/core/random.h"
#include "harness/runtime/core/testing/values.h"

namespace qqc::runtime::inline core {
namespace {

TEST_CASE("following an execution's plan makes its choices again") {
  Random random(1);
  Plan plan;  // Reused, as a search does.
  Decision decision;
  decision.ready = ThreadSet::Below(3);
  for (int round = 0; round < 200; ++round) {
    Execution execution;
    execution.scenario = {{{1, 0, {round, 0}}}, 2, {random.OneIn(2)}};
    for (uint32_t i = random.Below(12); i > 0; --i) {
      const auto other = static_cast<ChoiceKind>(random.Between(2, 4));
      execution.choices.push_back({random.Below(3), random.OneIn(3) ? other : ChoiceKind::kThread});
    }
    execution.CopyPlan(plan);
    REQUIRE(plan.scenario == execution.scenario);
    REQUIRE(plan.slices == execution.ToPlan().slices);
    Follower follower(plan);
    for (const Choice choice : execution.choices) {
      REQUIRE((choice.is_turn() ? follower.Pick(decision) : follower.Choose(choice.kind, 3)) ==
              choice.value);
    }
    REQUIRE(follower.fitted());
  }
}

Execution EndedWith(Ending ending, FailureKind kind = FailureKind::kCrash) {
  Execution execution;
  execution.ending = ending;
  execution.failure.kind = kind;
  return execution;
}

TEST_CASE("a failure that is left from an earlier run means nothing") {
  const Execution finished = EndedWith(Ending::kFinished, FailureKind::kDeadlock);
  const Execution deadlocked = EndedWith(Ending::kFailed, FailureKind::kDeadlock);
  CHECK_FALSE(finished.FailedWith(FailureKind::kDeadlock));
  CHECK(deadlocked.FailedWith(FailureKind::kDeadlock));
  CHECK(finished.EndsLike(EndedWith(Ending::kFinished)));
  CHECK(deadlocked.EndsLike(deadlocked));
  CHECK_FALSE(finished.EndsLike(deadlocked));
  CHECK_FALSE(deadlocked.EndsLike(finished));
  CHECK_FALSE(deadlocked.EndsLike(EndedWith(Ending::kFailed)));
}

TEST_CASE("a history is whole unless the execution was cut short") {
  CHECK(EndedWith(Ending::kFinished).has_whole_history());
  CHECK(EndedWith(Ending::kWaiting).has_whole_history());
  CHECK(EndedWith(Ending::kFailed, FailureKind::kLeak).has_whole_history());
  CHECK_FALSE(EndedWith(Ending::kFailed).has_whole_history());
  CHECK_FALSE(EndedWith(Ending::kAbandoned, FailureKind::kLeak).has_whole_history());
  CHECK_FALSE(EndedWith(Ending::kUnusable).has_whole_history());
}

TEST_CASE("a site has a whole stack only if it names its event") {
  Execution execution;
  execution.details = {{}, {.stack = {7, 8, 9}}};
  CHECK(execution.StackAt({7, 1}) == CallStack{7, 8, 9});
  CHECK(execution.StackAt({7}) == CallStack{7});
}

}  // namespace
}  // namespace qqc::runtime::inline core
