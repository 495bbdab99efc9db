// A target binary's jobs: repeating a seed, replaying changed code, stress, and plain libFuzzer.
#include <set>

#include "absl/strings/str_cat.h"
#include "checkers/check.h"
#include "harness/base/files.h"
#include "harness/tests/runtime/case_binary.h"

namespace qqc::tests {
namespace {

protocol::Counterexample FirstFinding(const CaseBinary& binary, const protocol::Request& request) {
  const std::vector<protocol::Trace> findings = FindingsOf(binary.Run(request).value());
  REQUIRE(!findings.empty());
  return findings.front().counterexample;
}

protocol::Request StressRequest(const std::string& target, uint64_t runs) {
  protocol::Request request = FuzzRequest(target, runs);
  request.job = protocol::Job::kStress;
  return request;
}

TEST_CASE("One seed gives one run in any process") {
  const CaseBinary binary("structure_cases");
  const std::string strategy = GENERATE("portfolio", "random", "pct", "stall");
  const auto run = [&](uint64_t seed) {
    protocol::Request request = FuzzRequest("queue_faulty", 6000, seed);
    request.strategy = strategy;
    const tool::launch::RequestResult result = binary.Run(request).value();
    std::string record = absl::StrCat(result.Last<protocol::Progress>()->steps);
    for (const protocol::Trace& trace : FindingsOf(result))
      record += protocol::EncodeCounterexample(trace.counterexample);
    return record;
  };
  const std::string first = run(7);
  CHECK(run(7) == first);
  CHECK(run(8) != first);
}

TEST_CASE("Only a version 1 file is verified by another schedule, and only with its verdict") {
  using enum protocol::ReplayOutcome;
  const CaseBinary binary("structure_cases");
  protocol::Counterexample found = FirstFinding(binary, FuzzRequest("locked_counter_faulty", 2000));
  const auto verify = [&] { return binary.Replay(found, /*verify=*/true).outcome; };
  found.schedule.slices.resize(1);
  found.schedule.slices[0].steps = 1000;
  CHECK(verify() == kDiffers);
  found.version = 1;
  CHECK(verify() == kReproduced);
  found.history.operations.back().result = Value::Int(77);
  CHECK(verify() == kDiffers);
}

TEST_CASE("A version 1 cause may lack a line, and may not name another") {
  const CaseBinary binary("primitive_cases");
  protocol::Counterexample found =
      FirstFinding(binary, FuzzRequest("wide_atomic_publishes_itself_faulty", 2000));
  const auto [line, outcome] = GENERATE(table<std::string, protocol::ReplayOutcome>(
      {{"0", protocol::ReplayOutcome::kReproduced}, {"1", protocol::ReplayOutcome::kDiffers}}));
  found.version = 1;
  found.schedule.slices.push_back({1, 9});
  found.cause = found.cause.substr(0, found.cause.rfind(':') + 1) + line;
  CHECK(binary.Replay(found, /*verify=*/true).outcome == outcome);
}

// Giving a counterexample to another target stands for a change to the code.
TEST_CASE("Replay says what a change to the code has done") {
  const CaseBinary binary("structure_cases");
  protocol::Counterexample found = FirstFinding(binary, FuzzRequest("locked_counter_faulty", 2000));

  found.target = "counter";
  CHECK(binary.Replay(found, /*verify=*/false).outcome == protocol::ReplayOutcome::kFixed);
  CHECK(binary.Replay(found, /*verify=*/true).outcome == protocol::ReplayOutcome::kDiffers);

  found.target = "counter_faulty";
  const protocol::Replayed changed = binary.Replay(found, /*verify=*/false);
  CHECK(changed.outcome == protocol::ReplayOutcome::kStillFailing);
  CHECK(binary.Replay(changed.trace.counterexample, /*verify=*/true).outcome ==
        protocol::ReplayOutcome::kReproduced);

  found.target = "counter";
  found.scenario.threads.assign(8, std::vector<protocol::NamedCall>(8, {"inc", {}}));
  found.size.operations = 64;
  CHECK(binary.Replay(found, /*verify=*/false, /*seconds=*/0.2).outcome ==
        protocol::ReplayOutcome::kUndecided);
}

TEST_CASE("ABA needs freed addresses to come back") {
  const CaseBinary binary("structure_cases");
  std::set<bool> reuses;
  for (const protocol::Trace& trace :
       FindingsOf(binary.Run(FuzzRequest("aba_faulty", 2000)).value())) {
    reuses.insert(trace.counterexample.schedule.environment.reuse_memory);
  }
  CHECK(reuses == std::set{true});
}

TEST_CASE("A target binary works alone, with libFuzzer's flags") {
  tool::launch::Workspace workspace;
  const std::string binary = CaseBinary("structure_cases").path();
  REQUIRE(workspace.Shell("mkdir inputs; " + binary + " --target=stack -seed=1 -runs=500 inputs") ==
          0);
  CHECK_THAT(workspace.err(), Catch::Contains("Done 500 runs"));
  CHECK(!base::FolderEntries(workspace.Path("inputs")).empty());
  CHECK(workspace.Shell(binary + " --target=stack inputs/*") == 0);

  const std::string faulty = "QQC_TARGET=stack_faulty " + binary;
  CHECK(workspace.Shell(faulty + " -seed=1 -runs=100000") != 0);
  CHECK_THAT(workspace.err(), Catch::Contains("stack_faulty is not linearizable"));
  CHECK(workspace.Shell("ls crash-*") == 0);
  CHECK(workspace.Shell(faulty + " -merge=0 -set_cover_merge=0 crash-*") != 0);
  CHECK(workspace.Shell(faulty + " crash-*") != 0);
  CHECK_THAT(workspace.err(), Catch::Contains("stack_faulty is not linearizable"));
  CHECK(workspace.Shell(binary + " --replay=$(ls stack_faulty-lin-*.json)") == 1);

  CHECK(workspace.Shell(binary + " --target=absent") == 2);
  CHECK_THAT(workspace.err(), Catch::Contains("there is no target 'absent'"));
}

TEST_CASE("A fuzz input of another version is named, and those that are stored have version 2") {
  tool::launch::Workspace workspace;
  const CaseBinary binary("structure_cases");
  const auto printed_for = [&](const std::string& arguments) {
    REQUIRE(workspace.Shell(binary.path() + " --target=stack -seed=1 " + arguments) == 0);
    return workspace.err();
  };
  const auto warning_of_request = [&] {
    protocol::Request request = FuzzRequest("stack", 3000);
    request.strategy = "coverage";
    request.inputs_dir = workspace.Path("inputs");
    const tool::launch::RequestResult result = binary.Run(request).value();
    const auto* const warning = result.Last<protocol::Warning>();
    return warning == nullptr ? "" : warning->message;
  };

  workspace.Write("inputs/current", "\x01\x01");
  CHECK_THAT(printed_for("inputs/current"), !Catch::Contains("has version"));
  CHECK_THAT(printed_for("-runs=300 inputs"), !Catch::Contains("has version"));
  CHECK(warning_of_request() == "");

  const std::filesystem::path newer = workspace.Write("inputs/newer", "\x03\x01");
  const auto names_it = Catch::Contains("inputs/newer: the fuzz input has version 3");
  CHECK_THAT(printed_for("inputs/newer"), names_it);
  CHECK_THAT(printed_for("-runs=3000 inputs"), names_it);
  CHECK_THAT(warning_of_request(), names_it);

  const std::vector<std::filesystem::path> inputs = base::FolderEntries(workspace.Path("inputs"));
  CHECK(inputs.size() > 50);
  for (const std::filesystem::path& input : inputs) {
    CAPTURE(input);
    if (input != newer && input.filename() != "current")
      CHECK(base::ReadFile(input).value().starts_with('\x02'));
  }
}

TEST_CASE("Stress passes correct targets") {
  const auto [binary, target] = GENERATE(table<std::string, std::string>({
      {"structure_cases", "counter"},
      {"structure_cases", "queue"},
      {"structure_cases", "priority_queue"},
      {"structure_cases", "map"},
      {"structure_cases", "own_class"},
      {"structure_cases", "itself_blocking"},
      {"structure_cases", "capacity"},
      {"structure_cases", "blocking_unstated"},
      {"structure_cases", "roles"},
      {"structure_cases", "hazard_stack"},
      {"structure_cases", "thread_state"},
      {"structure_cases", "invariant"},
      {"library_cases", "globals_start_afresh"},
      {"library_cases", "call_once"},
      {"library_cases", "thread_locals"},
      {"library_cases", "blocks_on_a_pipe"},
  }));
  INFO(target);
  const tool::launch::RequestResult result =
      CaseBinary(binary).Run(StressRequest(target, 8)).value();
  CHECK(result.Last<protocol::Progress>()->executions == 8);
  for (const protocol::Trace& trace : FindingsOf(result)) FAIL_CHECK(trace.counterexample.reason);
}

TEST_CASE("Stress finds a lost update, with a history that shows it") {
  const protocol::Counterexample found =
      FirstFinding(CaseBinary("structure_cases"), StressRequest("locked_counter_faulty", 100'000));
  CHECK(found.kind == "lin");
  CHECK(found.severity == protocol::Severity::kViolation);
  CHECK(Check(found.history, {.kind = SpecKind::kCounter}, Condition::kLinearizable).verdict ==
        Verdict::kNo);
}

TEST_CASE("Stress names each way of failing") {
  const auto [binary, target, kind, reason] =
      GENERATE(table<std::string, std::string, std::string, std::string>({
          {"structure_cases", "thread_state_faulty", "assertion", "tokens < 3"},
          {"structure_cases", "invariant_faulty", "invariant", "the counts agree"},
          {"library_cases", "exception_faulty", "exception", "terminate"},
          {"progress_cases", "aborts", "crash", "SIGABRT"},
          {"progress_cases", "exits", "crash", "exit(0)"},
          {"progress_cases", "slow_sleep", "hang", "did not end"},
      }));
  INFO(target);
  const protocol::Counterexample found =
      FirstFinding(CaseBinary(binary), StressRequest(target, 100'000));
  CHECK(found.kind == kind);
  CHECK(found.severity ==
        (kind == "hang" ? protocol::Severity::kUndecided : protocol::Severity::kViolation));
  CHECK_THAT(found.reason, Catch::Contains(reason));
}

TEST_CASE("Stress says which claims it cannot check") {
  const CaseBinary binary("structure_cases");
  protocol::Request request = StressRequest("obstruction", 1);
  const tool::launch::RequestResult result = binary.Run(request).value();
  REQUIRE(result.Last<protocol::Warning>() != nullptr);
  CHECK_THAT(result.Last<protocol::Warning>()->message,
             Catch::StartsWith("obstruction-free is not checked"));
  request.condition = "obstruction-free";
  CHECK(!binary.Run(request).ok());
}

}  // namespace
}  // namespace qqc::tests
