#include "harness/runtime/judge/replayed_model.h"

#include <catch2/catch.hpp>

#include "harness/runtime/judge/testing/toy.h"

namespace qqc::runtime::judge {
namespace {

// A semaphore. `give` and `take` return the count before, and `take` waits for one above 0.
struct ModelledSemaphore {
  static constexpr Method kGive = Method::kCustom;
  static constexpr Method kTake{static_cast<int>(kGive) + 1};
  static constexpr Method kEcho{static_cast<int>(kGive) + 2};

  SequentialModel::Transition Apply(SequentialModel::State state, Method method) {
    return model.Apply(state, {.method = method}).value();
  }

  Toy toy{CustomTarget({"give", "take", "echo"}), {{Add(0, 1)}, {Add(0, -1, 9)}, {FailIf(3)}}};
  RunContext context;
  ReplayedModel model{toy, context};
};

TEST_CASE_METHOD(ModelledSemaphore, "a model runs each sequence of calls once") {
  const auto one = Apply(model.Initial(), kGive);
  const auto two = Apply(one.next, kGive);
  CHECK(one.result == Value::Int(0));
  CHECK(two.result == Value::Int(1));
  CHECK(Apply(two.next, kTake).result == Value::Int(2));
  CHECK(Apply(one.next, kTake).result == Value::Int(1));
  CHECK(Apply(one.next, kGive).next == two.next);
  CHECK(toy.runs.size() == 4);
}

TEST_CASE_METHOD(ModelledSemaphore, "a model says where a call would wait") {
  const auto empty = model.Initial();
  const auto one = Apply(empty, kGive).next;
  CHECK_FALSE(model.Apply(empty, {.method = kTake}).has_value());
  CHECK(Apply(empty, ReplayedModel::WouldWait(kTake)).result == Value::Bool(true));
  CHECK(Apply(one, ReplayedModel::WouldWait(kTake)).result == Value::Bool(false));
  CHECK(Apply(one, ReplayedModel::WouldWait(kTake)).next == one);
  CHECK_FALSE(model.failed());
}

TEST_CASE_METHOD(ModelledSemaphore, "a model notes in each check that its specification failed") {
  for (int check = 0; check < 2; ++check) {
    model.Prepare();
    CHECK(model.Apply(0, {kEcho, Value::Int(2)}).value().result == Value::Int(2));
    CHECK_FALSE(model.failed());
    CHECK_FALSE(model.Apply(0, {kEcho, Value::Int(3)}).has_value());
    CHECK(model.failed());
  }
}

TEST_CASE_METHOD(ModelledSemaphore, "a model ignores a failure after the last call") {
  toy.amend = [](Execution& execution) { MakeFail(execution, {FailureKind::kLeak}); };
  CHECK(Apply(model.Initial(), kGive).result == Value::Int(0));
  CHECK_FALSE(model.failed());
}

}  // namespace
}  // namespace qqc::runtime::judge
