// What `qqc claims` prints. Each result ends with a line break.
#ifndef QQC_HARNESS_TOOL_PAPER_OUTPUT_H_
#define QQC_HARNESS_TOOL_PAPER_OUTPUT_H_

#include <span>
#include <string>

#include "harness/tool/paper/statements.h"

namespace qqc::tool::paper {

std::string RowText(const StatementRow& row);
std::string TotalsText(std::span<const StatementRow> rows);
std::string RowsJson(std::span<const StatementRow> rows);

}  // namespace qqc::tool::paper

#endif  // QQC_HARNESS_TOOL_PAPER_OUTPUT_H_
