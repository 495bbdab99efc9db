// The statements of the paper, each with the experiment that tests it, for `qqc claims`.
// docs/claims.md has the table.
#ifndef QQC_HARNESS_TOOL_PAPER_STATEMENTS_H_
#define QQC_HARNESS_TOOL_PAPER_STATEMENTS_H_

#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "harness/protocol/exit_status.h"
#include "harness/tool/paper/evidence.h"

namespace qqc::tool::paper {

struct Statement {
  const char* id;
  const char* text;
  Ruling documented;  // Only compared with the experiment's ruling.
  Evidence (*experiment)(Experiments& experiments);
};

// About the conditions themselves, and about the structures' executions.
std::span<const Statement> StatementsOnConditions();
std::span<const Statement> StatementsOnStructures();

// Those with the given ids, or all of them if there are none.
absl::StatusOr<std::vector<Statement>> SelectStatements(const std::vector<std::string>& ids);

struct StatementRow {
  Statement statement;
  Evidence evidence;
  double seconds = 0;

  bool agrees() const { return evidence.ruling == statement.documented; }
};

StatementRow TestStatement(const Statement& statement, Experiments& experiments);

// A violation if a decided row differs from the documented one.
protocol::ExitStatus OutcomeOf(std::span<const StatementRow> rows);

}  // namespace qqc::tool::paper

#endif  // QQC_HARNESS_TOOL_PAPER_STATEMENTS_H_
