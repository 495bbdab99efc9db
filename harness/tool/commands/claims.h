#ifndef QQC_HARNESS_TOOL_COMMANDS_CLAIMS_H_
#define QQC_HARNESS_TOOL_COMMANDS_CLAIMS_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "harness/protocol/exit_status.h"
#include "harness/tool/store/store.h"

namespace qqc::tool::commands {

struct ClaimsOptions {
  std::vector<std::string> ids;
  std::string corpus = store::kDefaultCorpus;
  double seconds = 600;
};

// `qqc claims`: tests each statement of the paper.
absl::StatusOr<protocol::ExitStatus> ClaimsCommand(const ClaimsOptions& options, bool json);

}  // namespace qqc::tool::commands

#endif  // QQC_HARNESS_TOOL_COMMANDS_CLAIMS_H_
