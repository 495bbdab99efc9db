// qqc claims: tests each claim of the paper.
#include <iostream>
#include <memory>
#include <string>
#include <vector>

#include "harness/tool/cli/command.h"
#include "harness/tool/paper/claims.h"
#include "harness/tool/paper/output.h"

namespace qqc::internal {
namespace {

struct ClaimsOptions {
  std::vector<std::string> ids;
  std::string corpus = kDefaultCorpus;
  double seconds = 600;
};

absl::StatusOr<protocol::ExitStatus> RunClaims(const ClaimsOptions& options, bool json) {
  const absl::StatusOr<std::vector<PaperClaim>> claims = SelectClaims(options.ids);
  if (!claims.ok()) return claims.status();
  Laboratory lab(CorpusStore(options.corpus), options.seconds);
  std::vector<ClaimRow> rows;
  for (const PaperClaim& claim : *claims) {
    rows.push_back(TestClaim(claim, lab));
    if (!lab.error().ok()) return lab.error();
    if (!json) std::cout << ClaimRowText(rows.back()) << std::flush;
  }
  std::cout << (json ? ClaimsJson : ClaimsSummaryText)(rows);
  return ClaimsOutcome(rows);
}

}  // namespace

CommandBody DefineClaims(CLI::App& command) {
  const auto options = std::make_shared<ClaimsOptions>();
  command.add_option("claims", options->ids, "The rows to compute, such as stack-theorem [all]");
  AddDurationOption(command, "--time", options->seconds,
                    "After this long the remaining rows are undecided [10m]");
  command.add_option("--corpus", options->corpus, "Where counterexamples are stored [corpus]")
      ->type_name("DIR");
  command.footer("The exit status is 0 if every row agrees with docs/claims.md, refuted ones too.");
  return [options](bool json) { return RunClaims(*options, json); };
}

}  // namespace qqc::internal
