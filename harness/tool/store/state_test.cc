#include "harness/tool/store/state.h"

#include <algorithm>
#include <catch2/catch.hpp>

#include "harness/base/files.h"
#include "harness/base/testing/processes.h"
#include "harness/base/testing/test_folder.h"

namespace qqc::tool::store {
namespace {

// A second of work, with the histories `first` to `last`.
TargetState Work(const std::string& campaign, uint64_t first, uint64_t last) {
  TargetState state;
  state.info = {"t", "counter", "<b>", {{"qqc", "", false}, {"lin", "", true}}};
  state.campaign = campaign;
  state.totals = {100, 90, 700, 1, 1.0, {{"pct", 100}}};
  for (uint64_t hash = first; hash <= last; ++hash)
    state.histories.Add(hash, protocol::HistoryClass::kOnlyQqc);
  return state;
}

TargetState Sighting(const std::string& campaign, FindingStatus status,
                     const std::string& strategy) {
  TargetState state = Work(campaign, 1, 1);
  FindingRecord& finding = state.findings.emplace_back();
  finding.file = "lin.json";
  finding.status = status;
  finding.strategy = strategy;
  finding.campaign = campaign;
  finding.history = "[2 1 0 2]";
  return state;
}

TEST_CASE("A state reads back as it was written") {
  TargetState state;
  state.Merge(Sighting("a", FindingStatus::kUnconfirmed, "pct"));
  const std::string text = EncodeState(state);
  CHECK(EncodeState(*DecodeState(text)) == text);
  CHECK(DecodeState(text)->findings.at(0).history == "[2 1 0 2]");
  for (size_t size = 0; size + 1 < text.size(); size += 37) {
    CHECK(absl::IsDataLoss(DecodeState(text.substr(0, size)).status()));
  }
}

TEST_CASE("Processes add their totals and unite their histories") {
  const base::TestFolder folder;
  const CorpusStore store(folder.path());
  CHECK(absl::IsNotFound(LoadState(store, "t").status()));
  std::vector<pid_t> children;
  for (uint64_t child = 0; child < 4; ++child) {
    children.push_back(base::InChild([&] {
      for (int round = 0; round < 5; ++round) {
        if (!UpdateState(store, Work(std::to_string(child), child, child + 9)).ok()) return 1;
      }
      return 0;
    }));
  }
  for (const pid_t child : children) CHECK(base::AwaitChild(child) == 0);
  const TargetState state = *LoadState(store, "t");
  CHECK(state.totals.executions == 2000);
  CHECK(state.totals.executions_by_strategy.at("pct") == 2000);
  CHECK(state.histories.Count() == 13);
  CHECK(state.series.back().histories == 13);
}

TEST_CASE("The series stays bounded, ordered and spread over all the time") {
  TargetState state;
  for (uint64_t second = 1; second <= 1000; ++second) state.Merge(Work("a", second, second));
  REQUIRE(state.series.size() == kMostSeriesPoints);
  CHECK(state.series.front().worker_seconds == 0);
  CHECK(state.series.back().histories == 1000);
  for (size_t index = 1; index < state.series.size(); ++index) {
    const double gap = state.series[index].worker_seconds - state.series[index - 1].worker_seconds;
    REQUIRE((gap > 0 && gap < 20));
  }
}

TEST_CASE("Other code starts the histories again, and keeps the totals") {
  TargetState state;
  state.Merge(Work("a", 1, 10));
  TargetState rebuilt = Work("b", 1, 2);
  rebuilt.build = 7;
  state.Merge(rebuilt);
  CHECK(state.histories.Count() == 2);
  CHECK(state.series.back().histories == 2);
  CHECK(state.totals.executions == 200);
}

TEST_CASE("A finding goes from new to known to fixed, and remembers who found it") {
  TargetState state;
  CHECK(state.Outcome() == protocol::ExitStatus::kUndecided);
  state.Merge(Sighting("a", FindingStatus::kNew, "pct"));
  state.Merge(Sighting("a", FindingStatus::kKnown, "replay"));  // Another task of one job.
  CHECK(state.findings.at(0).status == FindingStatus::kNew);
  state.Merge(Sighting("b", FindingStatus::kKnown, "replay"));
  CHECK(state.findings.at(0).status == FindingStatus::kKnown);
  CHECK(state.Outcome() == protocol::ExitStatus::kViolation);
  state.Merge(Sighting("c", FindingStatus::kFixed, "replay"));
  CHECK(state.findings.at(0).strategy == "pct");
  CHECK(state.Outcome() == protocol::ExitStatus::kHolds);
}

TEST_CASE("A damaged state is set aside, and a newer one is left alone") {
  const base::TestFolder folder;
  const CorpusStore store(folder.path());
  REQUIRE(UpdateState(store, Work("a", 1, 1)).ok());
  const std::filesystem::path path = store.WorkFolder("t") / "state";

  REQUIRE(base::ReplaceFile(path, "{\"version\": 2}").ok());
  CHECK_THAT(std::string(UpdateState(store, Work("a", 1, 1)).status().message()),
             Catch::Contains(path.string()) && Catch::Contains("newer"));
  CHECK(*base::ReadFile(path) == "{\"version\": 2}");

  REQUIRE(base::ReplaceFile(path, "rubbish").ok());
  CHECK(UpdateState(store, Work("a", 1, 1))->totals.executions == 100);
  CHECK(*base::ReadFile(path.string() + ".damaged") == "rubbish");
}

}  // namespace
}  // namespace qqc::tool::store
