#include "harness/runtime/explain/explanation.h"

#include <catch2/catch.hpp>

#include "harness/runtime/judge/testing/toy.h"

namespace qqc::runtime::explain {
namespace {

using judge::Toy;

protocol::Trace ExplainFirstCause(const Toy& toy, const Plan& plan) {
  judge::Judge judge(toy, {});
  judge::Trial trial;
  judge.Try(plan, trial);
  return Explain(judge, plan, trial.causes.at(0)).value();
}

TEST_CASE("a broken claim is explained with its schedule, history and steps") {
  const Toy toy = judge::LossyCounter();
  const protocol::Trace trace = ExplainFirstCause(toy, judge::LostUpdate());
  const protocol::Counterexample& found = trace.counterexample;
  CHECK(found.target == "toy");
  CHECK(found.cause == "lin");
  CHECK(found.size == protocol::Size{2, 2, 1, 4});
  CHECK(found.schedule.slices == judge::LostUpdate().slices);
  CHECK(found.history == toy.Follow(judge::LostUpdate()).history);
  const CheckResult check = Check(found.history, toy.target().spec, Condition::kLinearizable);
  CHECK(found.reason == check.reason);
  CHECK(found.culprits == check.culprits);

  std::string steps;
  for (const protocol::TraceStep& step : trace.steps) {
    steps += std::to_string(step.thread) + " in " + std::to_string(step.operation) + " after " +
             std::to_string(step.events_before) + ": " + step.text +
             (step.preempted ? ", preempted\n" : "\n");
  }
  CHECK(steps ==
        "1 in 0 after 1: load 0x1000: 0, preempted\n"
        "2 in 1 after 2: load 0x1000: 0\n"
        "2 in 1 after 2: store 0x1000: 0 → 1\n"
        "1 in 0 after 3: store 0x1000: 1 → 1\n");
}

TEST_CASE("a plan that does not show the cause has no explanation") {
  const Toy toy = judge::AtomicCounter();
  judge::Judge judge(toy, {});
  CHECK_FALSE(Explain(judge, judge::LostUpdate(), 0).has_value());
}

TEST_CASE("a failure is narrated, and fresh values are written out in the order of the calls") {
  const Toy toy(judge::CollectionTarget(SpecKind::kStack), {{judge::FailIf(2)}, {}});
  const protocol::Counterexample found =
      ExplainFirstCause(toy, judge::WithTurns(judge::ScenarioOf({{0, 0}, {0}}), {2, 1}))
          .counterexample;
  CHECK(found.kind == "assertion");
  CHECK(found.reason == "thread 1 in push(2) fails an assertion.");
  CHECK(found.culprits == std::vector<OperationId>{1});
  CHECK(found.scenario.threads == std::vector<std::vector<protocol::NamedCall>>{
                                      {{"push", {2}}, {"push", {3}}}, {{"push", {1}}}});
}

TEST_CASE("a race is narrated if the detailed run has both of its events") {
  const bool has_events = GENERATE(false, true);
  Toy toy({{judge::Store(0, 1)}, {judge::Load(0)}});
  toy.amend = [&](Execution& execution) {
    const bool names_events = has_events && execution.options.detailed;
    execution.races = {names_events ? Race{{0, 0}, {0, 1}} : Race{}};
  };
  CHECK_THAT(ExplainFirstCause(toy, {}).counterexample.reason,
             Catch::StartsWith(has_events ? "thread 1 atomically writes 0x1000, and\nthread 2 "
                                          : "The execution is too long"));
}

TEST_CASE("an obstruction is narrated") {
  workload::Target target = judge::CounterTarget();
  target.claims = {{protocol::PropertyId::kObstructionFree, {}}};
  Toy toy = judge::AtomicCounter(target);
  toy.amend = [](Execution& execution) {
    execution.obstructed_at = Site{0, execution.options.detailed ? 0 : kNoEvent};
  };
  CHECK_THAT(ExplainFirstCause(toy, {judge::ScenarioOf({{0}})}).counterexample.reason,
             Catch::StartsWith("thread 1 in inc → 0 cannot finish"));
}

TEST_CASE("a job that stops during the detailed run keeps the verdict, without steps") {
  Toy toy = judge::LossyCounter();
  toy.amend = [](Execution& execution) {
    if (execution.options.detailed) execution.ending = Ending::kAbandoned;
  };
  const protocol::Trace trace = ExplainFirstCause(toy, judge::LostUpdate());
  CHECK(trace.counterexample.cause == "lin");
  CHECK(trace.steps.empty());
}

}  // namespace
}  // namespace qqc::runtime::explain
