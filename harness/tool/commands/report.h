#ifndef QQC_HARNESS_TOOL_COMMANDS_REPORT_H_
#define QQC_HARNESS_TOOL_COMMANDS_REPORT_H_

#include <string>

#include "absl/status/statusor.h"
#include "harness/protocol/exit_status.h"
#include "harness/tool/store/store.h"

namespace qqc::tool::commands {

struct ReportOptions {
  std::string corpus = store::kDefaultCorpus;
  std::string out;
};

// `qqc report`: writes a corpus and its campaigns as one HTML page.
absl::StatusOr<protocol::ExitStatus> ReportCommand(const ReportOptions& options, bool json);

}  // namespace qqc::tool::commands

#endif  // QQC_HARNESS_TOOL_COMMANDS_REPORT_H_
