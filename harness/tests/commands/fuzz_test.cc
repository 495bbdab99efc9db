// `qqc fuzz` as users run it, on real target binaries.
#include <catch2/catch.hpp>
#include <fstream>
#include <nlohmann/json.hpp>

#include "harness/base/files.h"
#include "harness/base/testing/processes.h"
#include "harness/base/testing/test_folder.h"
#include "harness/tool/campaign/inputs.h"
#include "harness/tool/launch/process.h"

namespace qqc::tests {
namespace {

struct FuzzCommand {
  // `line` is for a shell, in which $qqc is the command and $unruly a target binary.
  tool::launch::ProgramResult Shell(const std::string& line) const {
    return tool::launch::RunProgram(
               {{"sh", "-c", line},
                folder.path(),
                {"qqc=" QQC_BINARY_DIR "/qqc",
                 "unruly=" QQC_BINARY_DIR "/harness/tests/commands/unruly_targets",
                 "XDG_CACHE_HOME=" QQC_BINARY_DIR "/harness/tests/commands/cache"}})
        .value();
  }

  nlohmann::json Fuzz(const std::string& arguments, int status) const {
    const tool::launch::ProgramResult result =
        Shell("\"$qqc\" fuzz --json " + arguments + " 2>/dev/null");
    CAPTURE(arguments, result.output);
    REQUIRE(result.termination.exit_code == status);
    return nlohmann::json::parse(result.output);
  }

  base::TestFolder folder;
};

TEST_CASE_METHOD(FuzzCommand, "A violation is stored, replays, and is known the next time") {
  const nlohmann::json finding = Fuzz("n_counter --condition lin", 1).at("findings").at(0);
  CHECK(finding.at("kind") == "lin");
  CHECK(finding.at("operations") == 3);
  CHECK(finding.at("status") == "new");
  CHECK(Shell("\"$qqc\" replay --verify " + finding.at("path").get<std::string>())
            .termination.succeeded());

  const nlohmann::json again = Fuzz("n_counter --runs 2501 --jobs 2", 0);
  CHECK(again.at("executions") == 2501);
  CHECK(again.at("findings").at(0).at("status") == "known");
  CHECK(again.at("findings").at(0).at("severity") == "expected");
}

TEST_CASE_METHOD(FuzzCommand, "A seed repeats a campaign on one worker") {
  const auto behaviour = [this](const std::string& arguments) {
    const nlohmann::json json = Fuzz("treiber_stack --jobs 1 --runs 3000 " + arguments, 0);
    return nlohmann::json{json.at("steps"), json.at("targets").at(0).at("distinct_histories")};
  };
  const nlohmann::json first = behaviour("--seed 5 --corpus a");
  CHECK(behaviour("--seed 5 --corpus b") == first);
  CHECK(behaviour("--seed 6 --corpus c") != first);
}

TEST_CASE_METHOD(FuzzCommand, "Ctrl-C gives a summary, and a pipe gets plain lines") {
  const tool::launch::ProgramResult result = Shell(
      "(until [ -e corpus/.work/n_counter/state ] && [ -d corpus/n_counter ]; do sleep 0.05; done; "
      "kill -INT $$) & exec \"$qqc\" fuzz n_counter --time 1h --jobs 1 --junit out/junit.xml");
  CHECK(result.termination.succeeded());
  CHECK_THAT(result.output, Catch::Contains("again: qqc replay corpus/n_counter/lin-") &&
                                Catch::Contains("Interrupted.") && !Catch::Contains("\x1b"));
  CHECK_THAT(*base::ReadFile(folder.path() / "out/junit.xml"), Catch::Contains("failures=\"0\""));
}

TEST_CASE_METHOD(FuzzCommand, "Bad usage is refused with its cause") {
  const auto [arguments, cause] = GENERATE(table<std::string, std::string>({
      {"", "--all"},
      {"n_counter --all", "--all"},
      {"n_counter --runs -1", "whole number"},
      {"n_counter --jobs 0", "whole number"},
      {"n_counter --time soon", "duration"},
      {"n_counter --tasks 2", "--slurm"},
      {"n_counter --condition nice", "no condition 'nice'"},
      {"n_counter --strategy luck", "no strategy 'luck'"},
      {"n_counter --corpus /dev/null/corpus", "/dev/null/corpus"},
      {"n_counter --junit .", "cannot write ."},
  }));
  CHECK_THAT(Fuzz(arguments, 2).at("error").get<std::string>(), Catch::Contains(cause));
}

TEST_CASE_METHOD(FuzzCommand, "A target that takes its process with it becomes a finding") {
  const auto [name, kind, status] = GENERATE(table<std::string, std::string, int>(
      {{"kills_itself", "crash", 1}, {"hoards_memory", "out-of-memory", 3}}));
  const std::string arguments =
      "\"$unruly\":" + name + " --condition lin --memory-limit 200 --jobs 1 --runs 1000";
  const nlohmann::json finding = Fuzz(arguments, status).at("findings").at(0);
  CHECK(finding.at("kind") == kind);
  CHECK(Fuzz(arguments, status).at("findings").at(0).at("status") == "known");
}

TEST_CASE_METHOD(FuzzCommand, "Inputs are merged, and capped") {
  const tool::store::CorpusStore store(folder.path());
  tool::launch::ResolvedTarget target;
  target.binary = QQC_BINARY_DIR "/fuzz/n_counter";
  target.info.name = "n_counter";
  const std::filesystem::path inputs = tool::campaign::InputsFolder(store, target.info.name);
  REQUIRE(base::MakeFolders(inputs).ok());
  CHECK(tool::campaign::InputMerge::StartIfDue(store, target, 60) == nullptr);
  for (int index = 0; index < 300; ++index) std::ofstream(inputs / std::to_string(index)) << index;

  const std::unique_ptr<tool::campaign::InputMerge> merge =
      tool::campaign::InputMerge::StartIfDue(store, target, 60);
  REQUIRE(merge != nullptr);
  CHECK(tool::campaign::InputMerge::StartIfDue(store, target, 60) == nullptr);
  REQUIRE(base::Eventually([&] { return merge->Poll(); }));
  const size_t left = base::FilesIn(inputs)->size();
  CHECK((left > 1 && left < 200));

  CHECK(tool::campaign::CapInputs(inputs, 1) == 1);
  CHECK(base::FilesIn(inputs)->size() == 1);
  CHECK(tool::campaign::CapInputs(inputs, 1, 0) == 0);
}

}  // namespace
}  // namespace qqc::tests
