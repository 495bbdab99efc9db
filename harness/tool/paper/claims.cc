#include "harness/tool/paper/claims.h"

#include <algorithm>
#include <chrono>

#include "absl/strings/str_cat.h"
#include "harness/protocol/timeline.h"

namespace qqc::internal {

absl::StatusOr<std::vector<PaperClaim>> SelectClaims(const std::vector<std::string>& ids) {
  std::vector<PaperClaim> all;
  for (const std::span<const PaperClaim> part : {ClaimsOnConditions(), ClaimsOnStructures()}) {
    all.insert(all.end(), part.begin(), part.end());
  }
  if (ids.empty()) return all;
  std::vector<PaperClaim> selected;
  for (const std::string& id : ids) {
    const auto claim =
        std::find_if(all.begin(), all.end(), [&](const PaperClaim& c) { return c.id == id; });
    if (claim == all.end()) {
      std::string message =
          absl::StrCat("no claim is called '", protocol::Printable(id), "'. They are:");
      for (const PaperClaim& known : all) absl::StrAppend(&message, " ", known.id);
      return absl::InvalidArgumentError(message);
    }
    selected.push_back(*claim);
  }
  return selected;
}

ClaimRow TestClaim(const PaperClaim& claim, Laboratory& lab) {
  const auto start = std::chrono::steady_clock::now();
  ClaimRow row{claim, claim.experiment(lab)};
  row.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  return row;
}

protocol::ExitStatus ClaimsOutcome(std::span<const ClaimRow> rows) {
  protocol::ExitStatus outcome = protocol::ExitStatus::kHolds;
  for (const ClaimRow& row : rows) {
    if (row.agrees()) continue;
    const bool decided = row.evidence.ruling != Ruling::kUndecided;
    outcome = protocol::Worse(
        outcome, decided ? protocol::ExitStatus::kViolation : protocol::ExitStatus::kUndecided);
  }
  return outcome;
}

}  // namespace qqc::internal
