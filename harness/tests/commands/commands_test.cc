// list, new and stress, run as a user runs them.
#include <nlohmann/json.hpp>

#include "absl/strings/str_split.h"
#include "harness/tool/commands/new.h"
#include "harness/tool/launch/testing/workspace.h"

namespace qqc::tests {
namespace {

using Catch::Contains;

TEST_CASE_METHOD(tool::launch::Workspace, "list shows the built-in targets with their claims") {
  REQUIRE(Shell("qqc list") == 0);
  for (const char* name : {"n_counter", "inc_dec_counter", "n_stack", "tree_stack", "safe_stack"}) {
    CHECK_THAT(out(), Contains(std::string("\n") + name + " "));
  }
  REQUIRE(Shell("qqc list n_counter --json") == 0);
  const nlohmann::json target = nlohmann::json::parse(out())["targets"][0];
  CHECK(target["spec"] == "counter");
  CHECK(target["claims"][0]["condition"] == "qqc");
  CHECK(target["breaks"][0]["condition"] == "lin");
}

TEST_CASE_METHOD(tool::launch::Workspace,
                 "new writes a target that passes, for every specification") {
  const std::vector<std::string> specs = absl::StrSplit(tool::commands::StarterSpecNames(), ", ");
  std::string all;  // One file, so that they are compiled once.
  for (const std::string& spec : specs) {
    REQUIRE(Shell("qqc new tests/my-" + spec + " --spec " + spec) == 0);
    all += "#include \"tests/my-" + spec + ".cc\"\n";
  }
  Write("all.cc", all);
  REQUIRE(Shell("qqc list all.cc --json -- -Wall -Wextra -Werror") == 0);
  const nlohmann::json targets = nlohmann::json::parse(out())["targets"];
  REQUIRE(targets.size() == specs.size());
  for (size_t i = 0; i < specs.size(); ++i) CHECK(targets[i]["spec"] == specs[i]);

  const std::string binary = targets[0]["binary"];
  CHECK(Shell("qqc fuzz " + binary + " --runs 5000 --jobs 1 --json") == 0);
  CHECK(nlohmann::json::parse(out())["findings"].empty());
  CHECK(Shell("qqc stress " + binary) == 2);
  CHECK_THAT(err(), Contains("several targets"));
}

TEST_CASE_METHOD(tool::launch::Workspace, "new replaces nothing, and refuses what cannot work") {
  Write("mine.cc", "precious");
  CHECK(Shell("qqc new mine --spec queue") == 2);
  CHECK(Read("mine.cc") == "precious");
  CHECK(Shell("qqc new other --spec deque") == 2);
  CHECK_THAT(err(), Contains("choose from counter, stack, queue"));
  CHECK(Shell("qqc new '2 fast' --spec queue") == 2);
  CHECK(Shell("test \"$(ls)\" = mine.cc") == 0);
}

TEST_CASE_METHOD(tool::launch::Workspace, "stress passes a correct structure") {
  REQUIRE(Shell("qqc stress treiber_stack --runs 20 --time 60s --threads 3 --ops 20 --json") == 0);
  const nlohmann::json result = nlohmann::json::parse(out());
  CHECK(result["executions"] == 20);
  CHECK(result["findings"].empty());
  CHECK(Shell("qqc stress treiber_stack --threads -1") == 2);
  CHECK(Shell("qqc stress treiber_stack --condition tidy") == 2);
}

TEST_CASE_METHOD(tool::launch::Workspace, "stress saves a wrong history for check") {
  // Wrong under any timing, so that the test does not depend on the machine.
  Write("skips.cc", R"(#include <qqc/qqc.h>
struct Skips {
  long count = 0;
  long Increment() { return __sync_fetch_and_add(&count, 2); }
};
QQC_TARGET(skips, Skips, qqc::Counter);
)");
  CHECK(Shell("qqc stress skips.cc --threads 2 --ops 3 --time 60s --out history.jsonl") == 1);
  CHECK_THAT(out(), Contains("skips is not linearizable"));
  CHECK(Shell("qqc check history.jsonl --condition lin") == 1);
}

}  // namespace
}  // namespace qqc::tests
