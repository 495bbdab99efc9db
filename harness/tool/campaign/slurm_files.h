// All that passes between a Slurm campaign's submitter and its tasks: files in one shared folder.
//
//   plan               what to fuzz, and how
//   task-3.0.result    the first attempt of task 3 so far; a requeue starts task-3.1.result
//   task-3.log         its output
#ifndef QQC_HARNESS_TOOL_CAMPAIGN_SLURM_FILES_H_
#define QQC_HARNESS_TOOL_CAMPAIGN_SLURM_FILES_H_

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "harness/tool/campaign/result.h"
#include "harness/tool/launch/resolve.h"

namespace qqc::tool::campaign {

struct SlurmPlan {
  CampaignOptions options;  // With 0 jobs for as many as Slurm gives a task.
  std::vector<launch::ResolvedTarget> targets;
};

struct SlurmAttempt {
  uint64_t task = 0;
  uint64_t tasks = 1;  // In the whole array.
  uint64_t attempt = 0;
  uint32_t jobs = 0;
  bool finished = false;  // It was not cut short.
  double seconds = 0;
  std::string error;
  std::vector<store::TargetState> targets;            // In the order of the plan, or none.
  std::vector<std::vector<std::string>> not_covered;  // Likewise.
};

absl::Status WriteSlurmPlan(const std::filesystem::path& folder, const SlurmPlan& plan);
absl::StatusOr<SlurmPlan> ReadSlurmPlan(const std::filesystem::path& folder);

absl::Status WriteSlurmAttempt(const std::filesystem::path& folder, const SlurmAttempt& attempt);
// Those of one task, or else of all.
absl::StatusOr<std::vector<SlurmAttempt>> ReadSlurmAttempts(const std::filesystem::path& folder,
                                                            std::optional<uint64_t> task = {});

}  // namespace qqc::tool::campaign

#endif  // QQC_HARNESS_TOOL_CAMPAIGN_SLURM_FILES_H_
