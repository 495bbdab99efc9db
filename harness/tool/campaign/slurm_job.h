// A job array, by way of Slurm's own commands.
#ifndef QQC_HARNESS_TOOL_CAMPAIGN_SLURM_JOB_H_
#define QQC_HARNESS_TOOL_CAMPAIGN_SLURM_JOB_H_

#include <filesystem>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace qqc::tool::campaign {

// The user's options as arguments. "-p debug" is split into words; "--comment=a b" is not.
std::vector<std::string> SbatchArguments(const std::vector<std::string>& options);

class SlurmJob {
 public:
  static absl::StatusOr<SlurmJob> Submit(const std::vector<std::string>& arguments,
                                         const std::filesystem::path& script);

  const std::string& id() const { return id_; }
  // "2 pending (Resources), 2 running", or empty once every task has ended.
  absl::StatusOr<std::string> Describe() const;
  absl::Status Cancel() const;

 private:
  std::vector<std::string> Command(std::vector<std::string> arguments) const;

  std::string id_;
  std::string cluster_;
};

}  // namespace qqc::tool::campaign

#endif  // QQC_HARNESS_TOOL_CAMPAIGN_SLURM_JOB_H_
