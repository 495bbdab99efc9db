#include "harness/tool/campaign/summary.h"

#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>

#include "harness/tool/campaign/display.h"
#include "harness/tool/campaign/slurm_job.h"
#include "harness/tool/campaign/wording.h"

namespace qqc::tool::campaign {
namespace {

CampaignResult AwkwardResult() {
  CampaignResult result;
  result.options.corpus = "-my $corpus";
  result.options.seconds = 90;
  result.seconds = 30;
  for (int index = 0; index < 30; ++index) {
    TargetResult& target = result.targets.emplace_back();
    target.run.info.name = "t" + std::to_string(index);
    target.run.totals = {1000, index == 0 ? 0U : 1000U, 0, 0, 1, {}};
  }
  store::FindingRecord& finding = result.targets.back().run.findings.emplace_back();
  finding.file = "lin-1.json";
  finding.kind = finding.cause = "lin";
  finding.reason = "<b> & \"\x1b[2J\xff";
  finding.history = "[2 1 0 2]";
  finding.size = {3, 2, 1, 6};
  return result;
}

TEST_CASE("The summary quotes its command and escapes users' text") {
  const std::string text = SummaryText(AwkwardResult(), false);
  CHECK_THAT(text, Catch::Contains("again: qqc replay './-my $corpus/t29/lin-1.json'\n"));
  CHECK_THAT(text, Catch::Contains("undecided: no execution could be judged"));
  CHECK_THAT(text, !Catch::Contains("\x1b"));
}

TEST_CASE("The JSON has the fields that programs rely on") {
  const nlohmann::json json = nlohmann::json::parse(SummaryJson(AwkwardResult()));
  CHECK(json.at("executions") == 30'000);
  CHECK(json.at("seconds") == 30);
  CHECK(json.at("outcome") == "violation");
  const nlohmann::json& finding = json.at("findings").at(0);
  CHECK(finding.at("kind") == "lin");
  CHECK(finding.at("path") == "-my $corpus/t29/lin-1.json");
  CHECK(finding.at("operations") == 3);
  CHECK(finding.at("preemptions") == 1);
  CHECK(finding.at("history") == "[2 1 0 2]");
}

TEST_CASE("JUnit XML counts an undecided target as an error, and stays well formed") {
  const std::string xml = SummaryJunit(AwkwardResult());
  CHECK_THAT(xml, Catch::Contains(R"(tests="30" failures="1" errors="1")"));
  CHECK_THAT(xml, Catch::Contains("&lt;b&gt; &amp; &quot;\\x1b[2J\uFFFD"));
}

TEST_CASE("The live table fits the screen and shows what is failing") {
  const std::vector<std::string> lines = LiveTable(AwkwardResult(), 72, 10, false);
  REQUIRE(lines.size() == 9);
  for (const std::string& line : lines) CHECK(line.size() <= 72);
  CHECK_THAT(lines[6], Catch::StartsWith("t29") && Catch::EndsWith("lin"));
  CHECK(lines[7] == "and 24 more");
  CHECK_THAT(lines[8], Catch::EndsWith("1m00s left"));
}

TEST_CASE("Numbers round up into the next unit") {
  CHECK(CompactCount(9999) == "9999");
  CHECK(CompactCount(999'600) == "1.00M");
  CHECK(CompactDuration(59.7) == "1m00s");
  CHECK(CompactDuration(8 * 3600) == "8h00m");
}

TEST_CASE("Options for sbatch are split as a user means them") {
  CHECK(SbatchArguments({"-p long", "--comment=a b", "--mem=1G --nice"}) ==
        std::vector<std::string>{"-p", "long", "--comment=a b", "--mem=1G", "--nice"});
}

}  // namespace
}  // namespace qqc::tool::campaign
