// The claims of the paper, each with the experiment that tests it. docs/claims.md has the table.
#ifndef QQC_HARNESS_TOOL_PAPER_CLAIMS_H_
#define QQC_HARNESS_TOOL_PAPER_CLAIMS_H_

#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "harness/protocol/exit_status.h"
#include "harness/tool/paper/evidence.h"

namespace qqc::internal {

struct PaperClaim {
  const char* id;
  const char* statement;
  Ruling documented;  // Only compared with the experiment's ruling.
  Evidence (*experiment)(Laboratory& lab);
};

// About the conditions themselves, and about the structures' executions.
std::span<const PaperClaim> ClaimsOnConditions();
std::span<const PaperClaim> ClaimsOnStructures();

// Those with the given ids, or all of them if there are none.
absl::StatusOr<std::vector<PaperClaim>> SelectClaims(const std::vector<std::string>& ids);

struct ClaimRow {
  PaperClaim claim;
  Evidence evidence;
  double seconds = 0;

  bool agrees() const { return evidence.ruling == claim.documented; }
};

ClaimRow TestClaim(const PaperClaim& claim, Laboratory& lab);

// A violation if a decided row differs from the documented one.
protocol::ExitStatus ClaimsOutcome(std::span<const ClaimRow> rows);

}  // namespace qqc::internal

#endif  // QQC_HARNESS_TOOL_PAPER_CLAIMS_H_
