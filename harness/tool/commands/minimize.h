#ifndef QQC_HARNESS_TOOL_COMMANDS_MINIMIZE_H_
#define QQC_HARNESS_TOOL_COMMANDS_MINIMIZE_H_

#include <string>

#include "absl/status/statusor.h"
#include "harness/protocol/exit_status.h"
#include "harness/tool/commands/rerun.h"

namespace qqc::internal {

struct MinimizeOptions {
  std::string file;
  std::string out;  // Empty to replace `file`, which happens only if that is a gain.
  SourceOverride source;
  double seconds = 60;
};

// `qqc minimize`: shrinks a counterexample that still fails.
absl::StatusOr<protocol::ExitStatus> MinimizeCommand(const MinimizeOptions& options, bool json);

}  // namespace qqc::internal

#endif  // QQC_HARNESS_TOOL_COMMANDS_MINIMIZE_H_
