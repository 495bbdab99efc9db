// Reads a corpus for `qqc report`, and replays each counterexample to get its steps. It changes
// nothing in the corpus, so it can run beside a campaign.
#ifndef QQC_HARNESS_TOOL_REPORT_GATHER_H_
#define QQC_HARNESS_TOOL_REPORT_GATHER_H_

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "harness/protocol/messages.h"
#include "harness/tool/store/state.h"

namespace qqc::tool::report {

struct ReportedFinding {
  std::filesystem::path file;
  protocol::Trace trace;    // Without steps, if it did not replay exactly.
  std::string notice = {};  // Why it has no steps.
  // Absent if no campaign on record has met the file.
  std::optional<store::FindingRecord> record = {};
  // The record's, or else what the file and its replay show.
  store::FindingStatus status = store::FindingStatus::kKnown;
  protocol::Severity severity = protocol::Severity::kViolation;

  bool fails() const {
    return status == store::FindingStatus::kNew || status == store::FindingStatus::kKnown;
  }
};

struct ReportedTarget {
  protocol::TargetInfo info;  // Only the name, if neither state nor code was found.
  std::optional<store::TargetState> state = {};  // Absent if no campaign is on record.
  std::vector<ReportedFinding> findings = {};
  bool has_unreadable_files = false;
};

struct CorpusReport {
  std::filesystem::path folder;
  std::vector<ReportedTarget> targets;
  std::vector<std::string> problems;  // One for each file that could not be read, naming it.
};

// Fails only if the folder cannot be listed.
absl::StatusOr<CorpusReport> GatherReport(const std::filesystem::path& folder);

}  // namespace qqc::tool::report

#endif  // QQC_HARNESS_TOOL_REPORT_GATHER_H_
