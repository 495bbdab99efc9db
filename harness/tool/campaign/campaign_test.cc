#include "harness/tool/campaign/campaign.h"

#include <catch2/catch.hpp>
#include <set>

#include "harness/base/files.h"
#include "harness/base/testing/processes.h"
#include "harness/tool/campaign/testing/scripted_campaign.h"

namespace qqc::tool::campaign {
namespace {

store::FindingRecord OnlyFinding(const CampaignResult& result) {
  REQUIRE(result.targets.at(0).run.findings.size() == 1);
  return result.targets[0].run.findings[0];
}

TEST_CASE_METHOD(ScriptedCampaign, "Runs are exact over all targets and workers") {
  options.jobs = 3;
  options.runs = 10'001;
  const CampaignResult result = Run({"quiet", "growing"});
  CHECK(result.Outcome() == protocol::ExitStatus::kHolds);
  CHECK(result.targets[0].run.totals.executions == 5001);
  CHECK(result.targets[1].run.totals.executions == 5000);
  CHECK(result.Sum().executions_by_strategy.at("scripted") == 10'001);

  const std::vector<std::filesystem::path> files = *base::FilesIn(InputsFolder(store(), "quiet"));
  std::set<std::string> seeds;
  for (const std::filesystem::path& file : files) seeds.insert(*base::ReadFile(file));
  CHECK(seeds.size() == 3);
  CHECK(Run({"quiet"}).targets[0].corpus_totals.executions == 15'002);
}

TEST_CASE_METHOD(ScriptedCampaign, "A rerun tells new from known and fixed") {
  const store::FindingRecord found = OnlyFinding(Run({"buggy"}));
  CHECK(found.status == store::FindingStatus::kNew);
  CHECK(found.size.operations == 3);
  CHECK(found.strategy == "scripted");

  const CampaignResult again = Run({"buggy"});
  CHECK(OnlyFinding(again).status == store::FindingStatus::kKnown);
  CHECK(again.Outcome() == protocol::ExitStatus::kViolation);

  setenv("QQC_SCRIPT_FIXED", "1", 1);
  const CampaignResult fixed = Run({"buggy"});
  unsetenv("QQC_SCRIPT_FIXED");
  CHECK(OnlyFinding(fixed).status == store::FindingStatus::kFixed);
  CHECK(fixed.Outcome() == protocol::ExitStatus::kHolds);
  CHECK(store::LoadState(store(), "buggy")->Outcome() == protocol::ExitStatus::kHolds);
  CHECK(store().List("buggy")->readable.size() == 1);
}

TEST_CASE_METHOD(ScriptedCampaign, "Only a target that was judged and is clean passes") {
  const auto [name, outcome] = GENERATE(table<std::string, protocol::ExitStatus>({
      {"expected", protocol::ExitStatus::kHolds},
      {"warning", protocol::ExitStatus::kHolds},
      {"racy", protocol::ExitStatus::kViolation},
      {"limited", protocol::ExitStatus::kUndecided},
      {"unjudged", protocol::ExitStatus::kUndecided},
      {"blind", protocol::ExitStatus::kUndecided},
      {"assembly", protocol::ExitStatus::kUndecided},
      {"unusable", protocol::ExitStatus::kBadInput},
      {"stillborn", protocol::ExitStatus::kBadInput},
  }));
  CAPTURE(name);
  const CampaignResult result = Run({name, "quiet"});
  CHECK(result.Outcome() == outcome);
  CHECK(store::LoadState(store(), name)->Outcome() == outcome);
  CHECK(result.targets[1].run.totals.executions == 5000);
}

TEST_CASE_METHOD(ScriptedCampaign, "A target that got no run does not pass") {
  options.runs = 1;
  CHECK(Run({"quiet", "growing"}).Outcome() == protocol::ExitStatus::kUndecided);
}

TEST_CASE_METHOD(ScriptedCampaign, "A condition stops at its first violation, also a known one") {
  MakeEndless();
  options.search.condition = "lin";
  CHECK(Run({"buggy", "quiet"}).stop == StopReason::kViolation);
  CHECK(NoWorkerLives("quiet"));
  const CampaignResult again = Run({"buggy"});
  CHECK(again.Outcome() == protocol::ExitStatus::kViolation);
  CHECK(again.Sum().executions == 0);
}

TEST_CASE_METHOD(ScriptedCampaign, "A stored race does not fail a campaign without races") {
  REQUIRE(Run({"racy"}).Outcome() == protocol::ExitStatus::kViolation);
  options.search.races = false;
  const CampaignResult result = Run({"racy"});
  CHECK(result.Outcome() == protocol::ExitStatus::kHolds);
  CHECK(result.targets[0].run.findings.empty());
}

TEST_CASE_METHOD(ScriptedCampaign, "A damaged file is named, and the campaign goes on") {
  const std::filesystem::path path = options.corpus / "quiet" / "lin-0.json";
  REQUIRE(base::MakeFolders(path.parent_path()).ok());
  REQUIRE(base::ReplaceFile(path, "{").ok());
  const CampaignResult result = Run({"quiet"});
  CHECK_THAT(result.targets[0].run.warnings.at(0), Catch::Contains(path.string()));
  CHECK(result.Sum().executions == options.runs);
}

TEST_CASE_METHOD(ScriptedCampaign, "A worker that dies costs a restart and becomes a finding") {
  const auto [name, kind, severity, reason] =
      GENERATE(table<std::string, std::string, protocol::Severity, std::string>({
          {"crashing", "crash", protocol::Severity::kViolation, "last words"},
          {"self_killing", "crash", protocol::Severity::kUndecided, "signal 9"},
          {"hanging", "hang", protocol::Severity::kUndecided, "no progress"},
          {"hogging", "out-of-memory", protocol::Severity::kUndecided, "limit of 64 MB"},
          {"leaking", "out-of-memory", protocol::Severity::kUndecided, "grew over many"},
      }));
  CAPTURE(name);
  MakeEndless();
  options.limits = {.memory_megabytes = 64, .stall_seconds = name == "hanging" ? 0.2 : 10};
  const pid_t campaign = Launch(name);
  CHECK(base::Eventually(
      [&] { return !store().List(name)->readable.empty() && Workers(name).size() > 2; }));
  kill(campaign, SIGTERM);
  CHECK(base::AwaitChild(campaign) == (severity == protocol::Severity::kViolation ? 1 : 3));

  const store::TargetState state = *store::LoadState(store(), name);
  REQUIRE(state.findings.size() == 1);
  CHECK(state.findings[0].kind == kind);
  CHECK(state.findings[0].severity == severity);
  CHECK_THAT(state.findings[0].reason, Catch::Contains(reason));
  CHECK(state.totals.restarts > 0);
  CHECK(NoWorkerLives(name));
}

TEST_CASE_METHOD(ScriptedCampaign, "Workers that always die do not keep a campaign for ever") {
  CHECK(OnlyFinding(Run({"crashing"})).status == store::FindingStatus::kNew);
  CHECK(OnlyFinding(Run({"crashing"})).status == store::FindingStatus::kKnown);
}

TEST_CASE_METHOD(ScriptedCampaign, "A worker that is silent but at work has not hung") {
  options.runs = 0;
  options.seconds = 1.2;
  options.limits.stall_seconds = 0.7;
  const CampaignResult result = Run({"silent"});
  CHECK(result.targets[0].run.findings.empty());
  CHECK(result.Sum().restarts == 0);
}

TEST_CASE_METHOD(ScriptedCampaign, "A finding at the end of a turn is minimized afterwards") {
  options.runs = 0;
  options.seconds = 3;
  CHECK(OnlyFinding(Run({"late", "quiet"})).size.operations == 2);
}

}  // namespace
}  // namespace qqc::tool::campaign
