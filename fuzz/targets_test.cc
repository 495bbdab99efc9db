// Fuzzes the built-in targets with default settings, from an empty corpus.
#include <algorithm>
#include <set>
#include <string>

#include "absl/strings/str_cat.h"
#include "checkers/testing/skip.h"
#include "harness/base/files.h"
#include "harness/tests/commands/empty_corpus.h"
#include "harness/tool/launch/resolve.h"

namespace qqc::tests {
namespace {

using KindSet = std::set<std::string>;

std::string FuzzLine(const std::string& target, int runs) {
  return absl::StrCat("fuzz ", target, " --seed 1 --jobs 1 --runs ", runs);
}

void CheckBugIsFound(const std::string& target, int operations, int preemptions) {
  INFO(target);
  const EmptyCorpus::Answer answer =
      EmptyCorpus().Search(FuzzLine(target, 5'000'000) + " --condition lin");
  CHECK(answer.status == 1);
  REQUIRE(answer.Kinds() == KindSet{"lin"});
  CHECK(answer.json.at("findings").at(0).at("operations") <= operations);
  CHECK(answer.json.at("findings").at(0).at("preemptions") <= preemptions);
}

TEST_CASE("Each known bug is found, and is small") {
  CheckBugIsFound("vyukov_queue", 3, 1);
  CheckBugIsFound("tag_reset_queue", 5, 2);
  CheckBugIsFound("aba_stack", 6, 2);
}

TEST_CASE("Each known bug of a packaged library is found, and is small", "[packaged]") {
  const auto [name, operations, preemptions] = GENERATE(table<std::string, int, int>({
      {"moodycamel_queue", 3, 0},
      {"moodycamel_one_token", 4, 1},
      {"atomic_queue", 4, 1},
  }));
  const std::vector<tool::launch::ResolvedTarget> built = tool::launch::BuiltInTargets().value();
  if (std::ranges::count(built, name, [](const auto& target) { return target.info.name; }) == 0) {
    return testing::Skip("the package of " + name + " is not installed");
  }
  CheckBugIsFound(name, operations, preemptions);
}

TEST_CASE_METHOD(EmptyCorpus, "Two threads come to own one node of SafeStack") {
  const Answer answer = Search(FuzzLine("safe_stack", 800'000));
  CHECK(answer.status == 1);
  KindSet kinds = answer.Kinds();
  CHECK(kinds.erase("assertion") == 1);
  kinds.erase("race");
  CHECK(kinds.empty());
}

// This takes in the correct twins, which say that they break nothing.
TEST_CASE_METHOD(EmptyCorpus, "No target fails in a way that it does not declare") {
  const std::vector<tool::launch::ResolvedTarget> targets = tool::launch::BuiltInTargets().value();
  for (const tool::launch::ResolvedTarget& target : targets) {
    if (target.info.name == "safe_stack") continue;
    INFO(target.info.name);
    CHECK(Search(FuzzLine(target.info.name, 5'000)).status == 0);
  }
}

TEST_CASE("The corpus replays exactly, and shows all that the targets say they break") {
  const std::filesystem::path corpus = QQC_SOURCE_DIR "/corpus";
  const std::vector<tool::launch::ResolvedTarget> targets = tool::launch::BuiltInTargets().value();
  std::vector<std::string> replay = {"replay", "--verify"};
  for (const tool::launch::ResolvedTarget& target : targets) {
    const std::filesystem::path folder = corpus / target.info.name;
    KindSet stored;
    for (const std::filesystem::path& file : base::FolderEntries(folder)) {
      const protocol::Counterexample counterexample = protocol::ReadCounterexample(file).value();
      stored.insert(counterexample.kind + "/" + counterexample.assuming);
    }
    if (!stored.empty()) replay.push_back(folder);
    for (const protocol::ClaimInfo& claim : target.info.claims) {
      INFO(target.info.name << " " << claim.property << " " << claim.assuming);
      CHECK(stored.contains(claim.property + "/" + claim.assuming) == claim.known_to_break);
    }
  }
  CHECK(EmptyCorpus::Qqc(replay).status == 0);
}

TEST_CASE("The paper's example for the causal proxy is not QQC") {
  const std::string file = QQC_SOURCE_DIR "/corpus/proxy_example.txt";
  CHECK(EmptyCorpus::Qqc({"check", file, "--spec", "stack", "--condition", "qqc"}).status == 1);
}

}  // namespace
}  // namespace qqc::tests
