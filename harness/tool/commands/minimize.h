#ifndef QQC_HARNESS_TOOL_COMMANDS_MINIMIZE_H_
#define QQC_HARNESS_TOOL_COMMANDS_MINIMIZE_H_

#include <string>

#include "absl/status/statusor.h"
#include "harness/protocol/exit_status.h"
#include "harness/tool/launch/rerun.h"

namespace qqc::tool::commands {

struct MinimizeOptions {
  std::string file;
  std::string out;  // Empty to replace `file`, which happens only if that is a gain.
  launch::SourceOverride source;
  double seconds = 60;
};

// `qqc minimize`: shrinks a counterexample that still fails.
absl::StatusOr<protocol::ExitStatus> MinimizeCommand(const MinimizeOptions& options, bool json);

}  // namespace qqc::tool::commands

#endif  // QQC_HARNESS_TOOL_COMMANDS_MINIMIZE_H_
