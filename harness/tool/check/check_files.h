// `qqc check`: reads histories, judges them and prints the verdicts.
#ifndef QQC_HARNESS_TOOL_CHECK_CHECK_FILES_H_
#define QQC_HARNESS_TOOL_CHECK_CHECK_FILES_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "checkers/condition.h"
#include "checkers/formats/history_file.h"
#include "harness/protocol/exit_status.h"

namespace qqc::tool::check {

struct CheckRequest {
  std::vector<std::string> paths;  // Files, folders and "-".
  ReadOptions reading;
  bool nil_reads_match_any = false;
  std::optional<uint32_t> capacity;

  std::vector<Condition> conditions;
  bool whole_ladder = false;  // Every condition that applies, and the measures.
  // If set, the history is written in this format and not checked.
  std::optional<HistoryFormat> convert_to;

  double timeout_seconds = 60;
  size_t memory_bytes = size_t{4} << 30;

  bool witness = false;
  bool json = false;
  std::optional<std::string> html;  // The page to write.
};

// Ends the process itself, after printing what is known, if nothing else would keep a limit.
absl::StatusOr<protocol::ExitStatus> CheckFiles(const CheckRequest& request);

}  // namespace qqc::tool::check

#endif  // QQC_HARNESS_TOOL_CHECK_CHECK_FILES_H_
