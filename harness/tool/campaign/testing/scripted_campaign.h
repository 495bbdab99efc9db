// Runs campaigns on the targets of scripted_target.cc.
#ifndef QQC_HARNESS_TOOL_CAMPAIGN_TESTING_SCRIPTED_CAMPAIGN_H_
#define QQC_HARNESS_TOOL_CAMPAIGN_TESTING_SCRIPTED_CAMPAIGN_H_

#include <algorithm>
#include <string>
#include <vector>

#include "harness/base/files.h"
#include "harness/base/testing/processes.h"
#include "harness/base/testing/test_folder.h"
#include "harness/tool/campaign/campaign.h"
#include "harness/tool/campaign/inputs.h"

namespace qqc::tool::campaign {

inline bool IsAlive(pid_t pid) {
  const std::string status = base::ReadFile("/proc/" + std::to_string(pid) + "/stat").value_or("");
  return !status.empty() && status.at(status.rfind(')') + 2) != 'Z';
}

struct ScriptedCampaign {
  ScriptedCampaign() {
    options.corpus = folder.path() / "corpus";
    options.jobs = 2;
    options.runs = 10'000;
  }

  // Only a violation or a signal ends it.
  void MakeEndless() {
    options.runs = 0;
    options.seconds = 600;
  }

  absl::StatusOr<CampaignResult> TryRun(const std::vector<std::string>& names) {
    std::vector<launch::ResolvedTarget> targets;
    for (const std::string& name : names) {
      launch::ResolvedTarget& target = targets.emplace_back();
      target.binary = QQC_BINARY_DIR "/harness/tool/campaign/scripted_target";
      target.info = {name, "counter", "", {{"lin", "", false}, {"qc", "", true}}};
      target.has_unseen_synchronization = name == "assembly";
    }
    options.id += "+";
    const launch::StopSignals signals;
    CampaignObserver nobody;
    return RunCampaign(targets, options, signals, nobody);
  }
  CampaignResult Run(const std::vector<std::string>& names) { return TryRun(names).value(); }
  // The child's exit status is the campaign's.
  pid_t Launch(const std::string& name) {
    return base::InChild([&] { return static_cast<int>(Run({name}).Outcome()); });
  }

  store::CorpusStore store() const { return store::CorpusStore(options.corpus); }
  uint64_t StoredExecutions(const std::string& name) const {
    return store::LoadState(store(), name).value_or(store::TargetState()).totals.executions;
  }
  // All that have ever fuzzed the target.
  std::vector<pid_t> Workers(const std::string& name) const {
    const std::vector<std::filesystem::path> files =
        base::FilesIn(InputsFolder(store(), name)).value();
    std::vector<pid_t> workers;
    for (const std::filesystem::path& file : files) {
      workers.push_back(std::stoi(file.filename().string().substr(4)));
    }
    return workers;
  }
  bool NoWorkerLives(const std::string& name) const {
    return std::ranges::none_of(Workers(name), IsAlive);
  }

  base::TestFolder folder;
  CampaignOptions options;
};

}  // namespace qqc::tool::campaign

#endif  // QQC_HARNESS_TOOL_CAMPAIGN_TESTING_SCRIPTED_CAMPAIGN_H_
