// `qqc report`: a corpus and its campaigns as one HTML page.
#include <iostream>
#include <memory>
#include <nlohmann/json.hpp>

#include "harness/protocol/timeline.h"
#include "harness/tool/cli/command.h"
#include "harness/tool/report/gather.h"
#include "harness/tool/report/page.h"

namespace qqc::internal {
namespace {

struct ReportOptions {
  std::string corpus = kDefaultCorpus;
  std::string out;
};

absl::StatusOr<protocol::ExitStatus> RunReport(const ReportOptions& options, bool json) {
  if (absl::Status status = CheckPagePath(options.out); !status.ok()) return status;
  const absl::StatusOr<CorpusReport> report = GatherReport(options.corpus);
  if (!report.ok()) return report.status();
  HtmlPage page;
  page.AddCorpus(*report);
  if (absl::Status status = page.Write(options.out); !status.ok()) return status;

  size_t findings = 0;
  size_t without_steps = 0;
  for (const ReportedTarget& target : report->targets) {
    findings += target.findings.size();
    for (const ReportedFinding& finding : target.findings) {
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
    std::cout << summary.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace) << "\n";
  } else {
    std::cout << "Wrote " << protocol::Printable(options.out) << ": " << targets
              << (targets == 1 ? " target, " : " targets, ") << findings
              << (findings == 1 ? " counterexample" : " counterexamples");
    if (without_steps > 0) std::cout << " (" << without_steps << " without steps)";
    std::cout << (targets == 0 ? ". The corpus is empty; `qqc fuzz` fills it.\n" : ".\n");
  }
  return report->problems.empty() ? protocol::ExitStatus::kHolds : protocol::ExitStatus::kBadInput;
}

}  // namespace

CommandBody DefineReport(CLI::App& command) {
  const auto options = std::make_shared<ReportOptions>();
  command.add_option("--corpus", options->corpus, "The corpus to report on")
      ->type_name("DIR")
      ->capture_default_str();
  command.add_option("--out", options->out, "The page to write; it needs no network")
      ->type_name("FILE.html")
      ->required();
  command.footer(
      "Each counterexample is replayed for its steps, which rebuilds a user's target if need be.\n"
      "Exit status: 0 once the page is written, whatever it shows; 2 if it could not be, or if\n"
      "it had to leave out a damaged file.");
  return [options](bool json) { return RunReport(*options, json); };
}

}  // namespace qqc::internal
