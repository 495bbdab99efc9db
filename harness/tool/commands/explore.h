#ifndef QQC_HARNESS_TOOL_COMMANDS_EXPLORE_H_
#define QQC_HARNESS_TOOL_COMMANDS_EXPLORE_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "harness/protocol/exit_status.h"
#include "harness/protocol/messages.h"
#include "harness/tool/store/store.h"

namespace qqc::tool::commands {

struct ExploreOptions {
  std::string target;
  std::vector<std::string> compiler_flags;
  std::string corpus = store::kDefaultCorpus;
  protocol::Request request;
};

// `qqc explore`: searches every scenario and schedule within bounds.
absl::StatusOr<protocol::ExitStatus> ExploreCommand(ExploreOptions options, bool json);

}  // namespace qqc::tool::commands

#endif  // QQC_HARNESS_TOOL_COMMANDS_EXPLORE_H_
