#ifndef QQC_HARNESS_TOOL_COMMANDS_LIST_H_
#define QQC_HARNESS_TOOL_COMMANDS_LIST_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "harness/protocol/exit_status.h"

namespace qqc::tool::commands {

struct ListOptions {
  std::vector<std::string> targets;  // Empty for the built-in ones.
  std::vector<std::string> flags;
};

// `qqc list`: each target with its specification and what it claims.
absl::StatusOr<protocol::ExitStatus> ListCommand(const ListOptions& options, bool json);

}  // namespace qqc::tool::commands

#endif  // QQC_HARNESS_TOOL_COMMANDS_LIST_H_
