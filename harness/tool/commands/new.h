#ifndef QQC_HARNESS_TOOL_COMMANDS_NEW_H_
#define QQC_HARNESS_TOOL_COMMANDS_NEW_H_

#include <string>

#include "absl/status/statusor.h"
#include "harness/protocol/exit_status.h"

namespace qqc::tool::commands {

struct NewOptions {
  std::string name;  // It may have a folder before it, and an extension after it.
  std::string spec;
};

// `qqc new`: writes NAME.cc, a correct target for the user to edit. It replaces no file.
absl::StatusOr<protocol::ExitStatus> NewCommand(const NewOptions& options, bool json);

// "counter, stack, ..., custom, test"
std::string StarterSpecNames();

}  // namespace qqc::tool::commands

#endif  // QQC_HARNESS_TOOL_COMMANDS_NEW_H_
