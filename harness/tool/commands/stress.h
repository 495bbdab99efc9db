#ifndef QQC_HARNESS_TOOL_COMMANDS_STRESS_H_
#define QQC_HARNESS_TOOL_COMMANDS_STRESS_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "harness/protocol/exit_status.h"
#include "harness/protocol/messages.h"

namespace qqc::tool::commands {

struct StressOptions {
  std::string target;
  std::vector<std::string> flags;
  protocol::Request request;  // Its budget, seed, size and condition.
  std::string out;            // Where to write a failing history; empty for nowhere.
};

// `qqc stress`: runs a target on real threads, and checks the histories that they record.
absl::StatusOr<protocol::ExitStatus> StressCommand(const StressOptions& options, bool json);

}  // namespace qqc::tool::commands

#endif  // QQC_HARNESS_TOOL_COMMANDS_STRESS_H_
