#ifndef QQC_HARNESS_TOOL_COMMANDS_REPLAY_H_
#define QQC_HARNESS_TOOL_COMMANDS_REPLAY_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "harness/protocol/exit_status.h"
#include "harness/tool/launch/rerun.h"

namespace qqc::tool::commands {

struct ReplayOptions {
  std::vector<std::string> paths;  // Counterexamples, or folders of them.
  launch::SourceOverride source;
  protocol::Request request;  // Which races count.
  bool verify = false;
  bool every_step = false;
  bool gdb = false;
  std::optional<std::string> html;  // The page to write.
  double seconds = 0;               // For each file's search; 0 for the runtime's default.
};

// `qqc replay`: runs each counterexample on today's code. A bad file does not stop the others.
absl::StatusOr<protocol::ExitStatus> ReplayCommand(const ReplayOptions& options, bool json);

}  // namespace qqc::tool::commands

#endif  // QQC_HARNESS_TOOL_COMMANDS_REPLAY_H_
