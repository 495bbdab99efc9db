// What `qqc explore` and `qqc claims` print. Each result ends with a line break.
#ifndef QQC_HARNESS_TOOL_PAPER_OUTPUT_H_
#define QQC_HARNESS_TOOL_PAPER_OUTPUT_H_

#include <span>
#include <string>

#include "harness/tool/paper/bounded_search.h"
#include "harness/tool/paper/claims.h"

namespace qqc::internal {

std::string ExplorationText(const std::string& target, const BoundedSearch& search);
std::string ExplorationJson(const std::string& target, const BoundedSearch& search);

std::string ClaimRowText(const ClaimRow& row);
std::string ClaimsSummaryText(std::span<const ClaimRow> rows);
std::string ClaimsJson(std::span<const ClaimRow> rows);

}  // namespace qqc::internal

#endif  // QQC_HARNESS_TOOL_PAPER_OUTPUT_H_
