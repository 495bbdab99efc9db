// Fuzzes every target of the *_cases.cc files, and holds it to what it says of itself (cases.h).
#include <fstream>
#include <map>
#include <set>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "harness/protocol/timeline.h"
#include "harness/tests/runtime/case_binary.h"

namespace qqc::tests {
namespace {

// "file.cc:12" for each line that is marked with the target's name.
std::vector<std::string> MarkedLines(std::string binary, const std::string& target) {
  binary = binary.substr(0, binary.find("_cases")) + "_cases";  // One source may have two builds.
  std::ifstream source(QQC_SOURCE_DIR "/harness/tests/runtime/" + binary + ".cc");
  REQUIRE(source.is_open());
  std::vector<std::string> marked;
  int number = 1;
  for (std::string line; std::getline(source, line); ++number) {
    if (line.ends_with("// <" + target + ">"))
      marked.push_back(absl::StrCat(binary, ".cc:", number));
  }
  return marked;
}

void CheckCase(const CaseBinary& binary, const protocol::TargetInfo& target) {
  const uint64_t runs = target.name.starts_with("slow_")   ? 2
                        : target.name.starts_with("long_") ? 50'000
                                                           : 2000;
  protocol::Request request = FuzzRequest(target.name, runs);
  request.stop_at_first = target.name.starts_with("long_");
  const absl::StatusOr<tool::launch::RequestResult> result = binary.Run(request);
  const std::string_view error = "error: ";
  if (target.summary.starts_with(error)) {
    CHECK_THAT(tool::launch::MessageOf(result.status()),
               Catch::Contains(target.summary.substr(error.size())));
    return;
  }
  CHECK_THAT(tool::launch::MessageOf(result.status()), Catch::Equals(""));
  if (!result.ok()) return;
  CHECK(result->end == tool::launch::RequestResult::End::kDone);

  std::set<std::string> kinds;
  std::string reasons;
  std::string timelines;
  for (const protocol::Trace& trace : FindingsOf(*result)) {
    timelines += protocol::RenderTimeline(trace, false);
    reasons += trace.counterexample.reason + "\n";
    if (!kinds.insert(trace.counterexample.kind).second) continue;
    CHECK(binary.Replay(trace.counterexample, /*verify=*/true).outcome ==
          protocol::ReplayOutcome::kReproduced);
  }
  INFO(timelines);
  const std::string_view among_others = "among others: ";
  if (target.summary.starts_with(among_others)) {
    CHECK(kinds.contains(target.summary.substr(among_others.size())));
  } else {
    CHECK(absl::StrJoin(kinds, " ") == target.summary);
  }
  for (const std::string& line : MarkedLines(binary.name(), target.name)) {
    CHECK_THAT(reasons, Catch::Contains(line + " ") || Catch::Contains(line + ":"));
  }
}

// An exhaustive search must find the same, and must be complete where there is nothing to find.
void CheckCaseExhaustively(const CaseBinary& binary, const protocol::TargetInfo& target) {
  protocol::Request request = ExploreRequest(target.name, 100'000);
  request.stop_at_first = target.summary.find(' ') == std::string::npos;
  const tool::launch::RequestResult result = binary.Run(request).value();
  REQUIRE(result.Last<protocol::Explored>() != nullptr);
  const protocol::Explored& explored = *result.Last<protocol::Explored>();
  std::set<std::string> kinds;
  for (const protocol::Trace& trace : FindingsOf(result)) kinds.insert(trace.counterexample.kind);
  INFO(explored.coverage);
  CHECK(absl::StrJoin(kinds, " ") == target.summary);
  if (kinds.empty()) CHECK(explored.complete);
}

void CheckCases(const CaseBinary& binary, bool also_explore = false) {
  static std::map<std::string, std::vector<protocol::Reply>>
      described;  // Catch comes here for each section.
  std::vector<protocol::Reply>& replies = described[binary.name()];
  if (replies.empty()) replies = binary.Run({}).value().replies;
  REQUIRE(replies.size() > 1);
  for (const protocol::Reply& reply : replies) {
    const auto* const target = std::get_if<protocol::TargetInfo>(&reply);
    if (target == nullptr) continue;
    DYNAMIC_SECTION(target->name) {
      CheckCase(binary, *target);
      if (also_explore && !target->name.starts_with("long_"))
        CheckCaseExhaustively(binary, *target);
    }
  }
}

TEST_CASE("Primitives") { CheckCases(CaseBinary("primitive_cases")); }
TEST_CASE("Libraries") { CheckCases(CaseBinary("library_cases")); }
TEST_CASE("Progress and memory") { CheckCases(CaseBinary("progress_cases")); }
TEST_CASE("Accesses") { CheckCases(CaseBinary("access_cases"), true); }
TEST_CASE("Accesses under other flags") { CheckCases(CaseBinary("access_cases_fortified")); }
TEST_CASE("Loops and switch points") { CheckCases(CaseBinary("schedule_cases"), true); }
TEST_CASE("Instructions") { CheckCases(CaseBinary("instruction_cases")); }
TEST_CASE("Assembly") { CheckCases(CaseBinary("assembly_cases")); }
TEST_CASE("Containers in C") { CheckCases(CaseBinary("c_container_cases")); }
TEST_CASE("Structures") { CheckCases(CaseBinary("structure_cases")); }

}  // namespace
}  // namespace qqc::tests
