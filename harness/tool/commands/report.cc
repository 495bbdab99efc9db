#include "harness/tool/commands/report.h"

#include <iostream>
#include <nlohmann/json.hpp>

#include "harness/base/counted.h"
#include "harness/protocol/json.h"
#include "harness/protocol/timeline.h"
#include "harness/tool/report/gather.h"
#include "harness/tool/report/page.h"

namespace qqc::tool::commands {

absl::StatusOr<protocol::ExitStatus> ReportCommand(const ReportOptions& options, bool json) {
  if (absl::Status status = report::CheckPagePath(options.out); !status.ok()) return status;
  const absl::StatusOr<report::CorpusReport> report = report::GatherReport(options.corpus);
  if (!report.ok()) return report.status();
  report::HtmlPage page;
  page.AddCorpus(*report);
  if (absl::Status status = page.Write(options.out); !status.ok()) return status;

  size_t findings = 0;
  size_t without_steps = 0;
  for (const report::ReportedTarget& target : report->targets) {
    findings += target.findings.size();
    for (const report::ReportedFinding& finding : target.findings) {
      if (!finding.notice.empty()) ++without_steps;
    }
  }
  for (const std::string& problem : report->problems) {
    std::cerr << "qqc: " << protocol::Printable(problem) << "\n";
  }
  const size_t targets = report->targets.size();
  if (json) {
    const nlohmann::json summary = {{"out", options.out},
                                    {"targets", targets},
                                    {"counterexamples", findings},
                                    {"without_steps", without_steps},
                                    {"unreadable", report->problems}};
    std::cout << protocol::CompactJson(summary) << "\n";
  } else {
    std::cout << "Wrote " << protocol::Printable(options.out) << ": "
              << base::Counted(targets, "target") << ", "
              << base::Counted(findings, "counterexample");
    if (without_steps > 0) std::cout << " (" << without_steps << " without steps)";
    std::cout << (targets == 0 ? ". The corpus is empty; `qqc fuzz` fills it.\n" : ".\n");
  }
  return report->problems.empty() ? protocol::ExitStatus::kHolds : protocol::ExitStatus::kBadInput;
}

}  // namespace qqc::tool::commands
