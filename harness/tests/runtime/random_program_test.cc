// Holds `explore` to an enumeration of every state. For a longer run, set QQC_RANDOM_PROGRAMS to
// the first seed and the number of programs, as in "1000 500".
#include "harness/tests/runtime/random_program.h"

#include <cstdlib>
#include <fstream>
#include <sstream>

#include "absl/strings/str_cat.h"
#include "harness/tests/runtime/case_binary.h"
#include "harness/tool/launch/compile.h"

namespace qqc::tests {
namespace {

std::string NameOfProgram(uint32_t seed) { return absl::StrCat("program_", seed); }

// Returns whether the search was complete.
bool CheckProgram(const RandomProgram& program, const std::string& name,
                  const std::filesystem::path& binary, const std::string& outcome_file) {
  constexpr uint64_t kMostExecutions = 20'000;
  INFO(program.source);
  std::ofstream(outcome_file, std::ios::trunc).close();
  const absl::StatusOr<tool::launch::RequestResult> result =
      tool::launch::RunRequest(binary, ExploreRequest(name, kMostExecutions));
  REQUIRE_THAT(tool::launch::MessageOf(result.status()), Catch::Equals(""));
  REQUIRE(result->Last<protocol::Explored>() != nullptr);
  const protocol::Explored& explored = *result->Last<protocol::Explored>();

  Enumerated found;
  std::ifstream lines(outcome_file);
  for (std::string line; std::getline(lines, line);)
    found.outcomes.insert(line.substr(name.size() + 1));
  for (const auto& [cause, count] : explored.violations) {
    const bool is_stuck = cause == "deadlock" || cause == "livelock";
    INFO(cause);
    CHECK((is_stuck || cause.starts_with("race ")));
    (is_stuck ? found.gets_stuck : found.races) = true;
  }
  const Enumerated expected = Enumerate(program);
  // A failed try_lock tells a thread something, and yet orders nothing.
  const bool may_race = expected.races || program.tries_locks;
  INFO(explored.coverage);
  CHECK(std::ranges::includes(expected.outcomes, found.outcomes));
  CHECK(found.gets_stuck <= expected.gets_stuck);
  CHECK(found.races <= may_race);
  if (!explored.complete) return false;
  CHECK(found.outcomes == expected.outcomes);
  CHECK(found.gets_stuck == expected.gets_stuck);
  CHECK(found.races >= expected.races);
  return true;
}

TEST_CASE("explore finds exactly the outcomes, races and dead ends of random programs") {
  uint32_t first = 1;
  uint32_t count = 60;
  if (const char* const wanted = std::getenv("QQC_RANDOM_PROGRAMS"))
    std::istringstream(wanted) >> first >> count;
  const tool::launch::Workspace workspace;
  const std::string outcome_file = workspace.Write("outcomes", "");
  std::string source = RandomProgramPreamble(outcome_file);
  for (uint32_t seed = first; seed < first + count; ++seed)
    source += MakeRandomProgram(NameOfProgram(seed), seed).source;
  const std::filesystem::path file = workspace.Write("programs.cc", source);
  const absl::StatusOr<std::filesystem::path> binary =
      tool::launch::CompileTarget({file, {}, file.parent_path(), ""});
  REQUIRE_THAT(tool::launch::MessageOf(binary.status()), Catch::Equals(""));

  std::vector<uint32_t> incomplete;
  for (uint32_t seed = first; seed < first + count; ++seed) {
    const std::string name = NameOfProgram(seed);
    if (!CheckProgram(MakeRandomProgram(name, seed), name, *binary, outcome_file))
      incomplete.push_back(seed);
  }
  CAPTURE(incomplete);
  CHECK(incomplete.size() <= count / 10);
}

}  // namespace

}  // namespace qqc::tests
