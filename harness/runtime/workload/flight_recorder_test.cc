#include "harness/runtime/workload/flight_recorder.h"

#include <sys/mman.h>
#include <unistd.h>

#include <catch2/catch.hpp>
#include <filesystem>
#include <fstream>

#include "harness/runtime/workload/testing/targets.h"

namespace qqc::runtime::workload {
namespace {

// A process is in the middle of an execution.
struct FlightFixture {
  FlightFixture() {
    recorder.Begin(scenario);
    ChoiceLog* const log = recorder.choice_log();
    REQUIRE(log != nullptr);
    for (const Choice choice : choices) log->choices[log->size++] = choice;
  }
  ~FlightFixture() { close(file); }
  // As the next process does.
  std::optional<Execution> Recover() const { return FlightRecorder(path).Recover(QueueTarget()); }

  const int file = memfd_create("flight", 0);
  const std::string path = "/proc/self/fd/" + std::to_string(file);
  FlightRecorder recorder{path};
  Scenario scenario = {
      {{kPrefixLane, kEnq, {3}}, {2, kDeq}, {kDrainLane, kDeq}}, 2, {true, true, 64, {1, 900}}};
  const std::vector<Choice> choices = {
      {1, ChoiceKind::kThread}, {5, ChoiceKind::kNumber}, {2, ChoiceKind::kThread, true}};
};

TEST_CASE_METHOD(FlightFixture, "an execution is recovered until it has ended") {
  const Execution recovered = Recover().value();
  CHECK(recovered.scenario == scenario);
  CHECK(recovered.choices == choices);
  CHECK(recovered.turns == 2);
  recorder.End();
  CHECK_FALSE(Recover());
  recorder.Begin({{{1, kDeq}}, 1});
  CHECK(Recover().value().scenario == Scenario{{{1, kDeq}}, 1});
}

TEST_CASE_METHOD(FlightFixture, "a record that was scribbled on is refused") {
  SECTION("its scenario") {
    SECTION("a method") { scenario.calls[1].method = 2; }
    SECTION("a lane") { scenario.calls[1].lane = 3; }
    SECTION("the threads") { scenario.threads = kMaxScenarioThreads + 1; }
    recorder.Begin(scenario);
  }
  SECTION("its count of choices") {
    recorder.choice_log()->size = ChoiceLog::kMaxTurns + ChoiceLog::kMaxOthers + 1;
  }
  SECTION("all of it") {
    const std::string junk(std::filesystem::file_size(path), GENERATE('\0', '\1', '\xff'));
    std::ofstream(path) << junk;
  }
  CHECK_FALSE(Recover());
}

TEST_CASE("without a file nothing is recorded") {
  FlightRecorder recorder(GENERATE("", "/dev/null/flight"));
  recorder.Begin({{{1, kDeq}}, 1});
  CHECK(recorder.choice_log() == nullptr);
  CHECK_FALSE(recorder.Recover(QueueTarget()));
}

}  // namespace
}  // namespace qqc::runtime::workload
