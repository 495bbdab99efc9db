// A campaign as a Slurm job array. Each task is an ordinary campaign on the shared corpus, with a
// seed of its own. The submitter only watches, so the job goes on without it.
#ifndef QQC_HARNESS_TOOL_CAMPAIGN_SLURM_H_
#define QQC_HARNESS_TOOL_CAMPAIGN_SLURM_H_

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "harness/tool/campaign/result.h"
#include "harness/tool/launch/resolve.h"
#include "harness/tool/launch/stop_signals.h"

namespace qqc::tool::campaign {

struct SlurmOptions {
  uint32_t tasks = 4;
  std::vector<std::string> sbatch;  // The user's own options, which override ours.
};

// Submits the array, waits for it and merges the tasks' results. A signal cancels the job.
// `options.jobs` is for each task, or 0 to leave that to Slurm.
absl::StatusOr<CampaignResult> RunOnSlurm(const std::vector<launch::ResolvedTarget>& targets,
                                          const CampaignOptions& options, const SlurmOptions& slurm,
                                          const launch::StopSignals& signals,
                                          CampaignObserver& observer);

// Runs the task that Slurm's environment names, with what earlier attempts have left of its budget.
absl::StatusOr<CampaignResult> RunSlurmTask(const std::filesystem::path& folder,
                                            const launch::StopSignals& signals);

}  // namespace qqc::tool::campaign

#endif  // QQC_HARNESS_TOOL_CAMPAIGN_SLURM_H_
