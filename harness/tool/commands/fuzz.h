// `qqc fuzz`, once its command line is parsed.
#ifndef QQC_HARNESS_TOOL_COMMANDS_FUZZ_H_
#define QQC_HARNESS_TOOL_COMMANDS_FUZZ_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "harness/protocol/exit_status.h"
#include "harness/tool/campaign/options.h"
#include "harness/tool/campaign/slurm.h"

namespace qqc::tool::commands {

struct FuzzOptions {
  std::vector<std::string> targets;
  bool all = false;
  std::vector<std::string> compiler_flags;

  campaign::CampaignOptions campaign;  // Its seconds, runs and jobs are 0 unless they were given.
  std::optional<uint64_t> seed;
  std::string junit;

  bool on_slurm = false;
  campaign::SlurmOptions slurm;
  std::string slurm_task;  // In a task of the array: the job's folder.
};

absl::StatusOr<protocol::ExitStatus> FuzzCommand(FuzzOptions arguments, bool json);

}  // namespace qqc::tool::commands

#endif  // QQC_HARNESS_TOOL_COMMANDS_FUZZ_H_
