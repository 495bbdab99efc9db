#include "harness/runtime/jobs/session.h"

#include <catch2/catch.hpp>

#include "harness/runtime/judge/testing/toy.h"
#include "harness/runtime/workload/probe_marks.h"

namespace qqc::runtime::jobs {
namespace {

using judge::LostUpdate;
using judge::ScenarioOf;
using judge::Toy;
using protocol::Finding;

// A session, and what it has sent.
struct HeardSession {
  explicit HeardSession(const Toy& toy, const protocol::Request& request = {})
      : session(toy, request, [this](const protocol::Reply& reply) { replies.push_back(reply); }) {}

  bool Run(const Plan& plan, std::string_view strategy = "plain") {
    judge::Trial trial;
    session.judge().Try(plan, trial);
    return session.Account(trial, strategy);
  }
  template <class Reply>
  std::vector<Reply> Sent() const {
    std::vector<Reply> sent;
    for (const protocol::Reply& reply : replies) {
      if (const Reply* const wanted = std::get_if<Reply>(&reply)) sent.push_back(*wanted);
    }
    return sent;
  }

  std::vector<protocol::Reply> replies;
  Session session;
};

Plan InSequence() { return {LostUpdate().scenario}; }
Plan LongerLostUpdate() { return judge::WithTurns(ScenarioOf({{0, 0}, {0}, {0}}), {1, 2, 3}); }

TEST_CASE("a session counts executions, steps, strategies and distinct histories") {
  Toy toy = judge::LossyCounter();
  HeardSession heard(toy);
  heard.session.IgnoreFindings();
  heard.Run(InSequence(), "a");
  heard.Run(InSequence(), "b");
  heard.Run({ScenarioOf({{0}})}, "a");
  CHECK_FALSE(heard.Run(LostUpdate(), "a"));
  toy.amend = [](Execution& execution) { execution.ending = Ending::kAbandoned; };
  heard.Run({ScenarioOf({{0, 0, 0}})}, "b");
  heard.session.Finish();

  const protocol::Progress last = heard.Sent<protocol::Progress>().back();
  CHECK(last.executions == 5);
  CHECK(last.judged == 4);
  CHECK(last.steps == 20);
  CHECK(last.executions_by_strategy == std::map<std::string, uint64_t>{{"a", 3}, {"b", 2}});
  protocol::HistorySample histories;
  for (const protocol::Progress& progress : heard.Sent<protocol::Progress>())
    histories.Merge(progress.new_histories);
  CHECK(histories.CountByClass() == std::array<uint64_t, protocol::kHistoryClasses>{2, 0, 0, 1, 0});
  CHECK(heard.Sent<Finding>().empty());
}

TEST_CASE("a cause is minimized and reported the first time that it shows") {
  const Toy toy = judge::LossyCounter();
  HeardSession heard(toy);
  CHECK_FALSE(heard.Run(InSequence()));
  CHECK_FALSE(heard.session.found_violation());
  CHECK(heard.Run(LongerLostUpdate(), "lucky"));
  CHECK_FALSE(heard.Run(LostUpdate()));
  CHECK(heard.session.found_violation());

  const std::vector<Finding> findings = heard.Sent<Finding>();
  REQUIRE(findings.size() == 1);
  CHECK(findings[0].strategy == "lucky");
  CHECK(findings[0].executions == 2);
  CHECK(findings[0].trace.counterexample.cause == "lin");
  CHECK(findings[0].trace.counterexample.size == protocol::Size{2, 2, 1, 4});
  CHECK(findings[0].trace.steps.size() == 4);
}

TEST_CASE("a stored cause is reported again only from fewer operations") {
  const Toy toy = judge::LossyCounter();
  protocol::Request request;
  request.known["lin"] = {4, 3, 2, 8};
  HeardSession heard(toy, request);
  CHECK_FALSE(heard.Run(LongerLostUpdate()));
  CHECK(heard.session.found_violation());
  CHECK(heard.Sent<Finding>().empty());
  CHECK(heard.Run(LostUpdate()));
  CHECK(heard.Sent<Finding>().size() == 1);
}

TEST_CASE("without minimizing, a finding has the scenario that was run") {
  const Toy toy = judge::LossyCounter();
  protocol::Request request;
  request.minimize = false;
  HeardSession heard(toy, request);
  heard.Run(LongerLostUpdate());
  const protocol::Counterexample found = heard.Sent<Finding>().at(0).trace.counterexample;
  CHECK(found.kind == "lin");
  CHECK(found.scenario.threads.size() == 3);
}

TEST_CASE("a claim that is known to break is reported, and is no violation") {
  workload::Target target = judge::CounterTarget();
  target.claims[0].known_to_break = true;
  const Toy toy = judge::LossyCounter(target);
  HeardSession heard(toy);
  heard.Run(LostUpdate());
  CHECK(heard.Sent<Finding>().at(0).trace.counterexample.severity == protocol::Severity::kExpected);
  CHECK_FALSE(heard.session.found_violation());
}

TEST_CASE("a violation stops a session only if the request says so") {
  const auto [condition, stop_at_first, keep_going, stops] =
      GENERATE(table<std::string, bool, bool, bool>({{"", false, false, false},
                                                     {"lin", false, false, true},
                                                     {"", true, false, true},
                                                     {"lin", false, true, false}}));
  protocol::Request request;
  request.condition = condition;
  request.stop_at_first = stop_at_first;
  request.keep_going = keep_going;
  request.minimize = false;
  request.runs = 3;
  const Toy toy = judge::LossyCounter();
  HeardSession heard(toy, request);
  heard.Run(InSequence());
  CHECK_FALSE(heard.session.ShouldStop());
  heard.Run(LostUpdate());
  CHECK(heard.session.ShouldStop() == stops);
  heard.Run(InSequence());
  CHECK(heard.session.ShouldStop());
}

TEST_CASE("a hard claim is settled by a part of its scenario, or else ends as a check-limit") {
  // The specification fails at its tenth call, which leaves every longer history undecided.
  const Toy specification(judge::CustomTarget({"inc"}), {{judge::Add(0, 1), judge::FailIf(9)}});
  const bool is_faulty = GENERATE(false, true);
  Toy toy(specification.target(), {{judge::Add(0, 1)}}, &specification);
  // The fault shows only in a part of the scenario.
  toy.amend = [&](Execution& execution) {
    std::vector<Operation>& operations = execution.history.operations;
    if (is_faulty && operations.size() > 1 && operations.size() < 17)
      operations[0].result = Value::Int(-1);
  };
  protocol::Request request;
  request.job = protocol::Job::kFuzz;
  request.minimize = false;
  HeardSession heard(toy, request);
  CHECK(heard.Run({ScenarioOf({std::vector<uint8_t>(17)})}));
  const std::vector<Finding> findings = heard.Sent<Finding>();
  REQUIRE_FALSE(findings.empty());
  CHECK(findings.back().trace.counterexample.kind == (is_faulty ? "lin" : "check-limit"));
  CHECK(heard.session.found_violation() == is_faulty);
}

TEST_CASE("a target that does not repeat is refused") {
  Toy toy = judge::AtomicCounter();
  toy.amend = [&](Execution& execution) { execution.events[0].before = toy.runs.size(); };
  CHECK_THROWS_WITH(HeardSession(toy).Run(InSequence()), Catch::StartsWith("toy does not repeat"));
}

TEST_CASE("a finding that does not repeat is refused") {
  Toy toy = judge::AtomicCounter();
  toy.amend = [&](Execution& execution) {
    if (toy.runs.size() <= 2) execution.history.operations[0].result = Value::Int(9);
  };
  CHECK_THROWS_WITH(HeardSession(toy).Run(InSequence()),
                    Catch::StartsWith("toy showed 'lin' once, and does not repeat it"));
}

TEST_CASE("a target that takes no step is stopped and refused") {
  const bool takes_a_step = GENERATE(false, true);
  const Toy toy({takes_a_step ? judge::Code{judge::Load(0)} : judge::Code{}});
  HeardSession heard(toy);
  for (int run = 0; run < 2100 && !heard.session.ShouldStop(); ++run) heard.Run({});
  CHECK(heard.session.progress().executions == (takes_a_step ? 2100 : 2000));
  if (takes_a_step) {
    CHECK_NOTHROW(heard.session.Finish());
  } else {
    CHECK_THROWS_WITH(heard.session.Finish(), Catch::StartsWith("toy has no scheduling points"));
  }
}

TEST_CASE("a claim about probes is refused if the target leaves no such marks") {
  const auto [condition, label] = GENERATE(table<std::string, workload::ProbeMark>(
      {{"no-overtaking", workload::kEntersWire}, {"emits-legally", workload::kAsksForOperation}}));
  protocol::Request request;
  request.condition = condition;
  Toy toy = judge::AtomicCounter();
  HeardSession heard(toy, request);
  heard.Run(InSequence());
  CHECK_THROWS_WITH(heard.session.Finish(), "toy reports nothing through qqc::Probe, so " +
                                                condition + " cannot be judged");
  toy.amend = [&](Execution& execution) { execution.marks = {{.label = label, .operation = 0}}; };
  heard.Run(InSequence());
  CHECK_NOTHROW(heard.session.Finish());
}

TEST_CASE("an assumption about wires brings a warning if there are none") {
  protocol::Request request;
  request.assume = GENERATE("no-overtaking", "qc");
  const Toy toy = judge::AtomicCounter();
  HeardSession heard(toy, request);
  heard.Run(InSequence());
  heard.session.Finish();
  CHECK(heard.Sent<protocol::Warning>().size() == (request.assume == "qc" ? 0 : 1));
}

}  // namespace
}  // namespace qqc::runtime::jobs
