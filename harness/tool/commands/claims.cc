#include "harness/tool/commands/claims.h"

#include <iostream>

#include "harness/tool/paper/output.h"
#include "harness/tool/paper/statements.h"

namespace qqc::tool::commands {

absl::StatusOr<protocol::ExitStatus> ClaimsCommand(const ClaimsOptions& options, bool json) {
  const absl::StatusOr<std::vector<paper::Statement>> statements =
      paper::SelectStatements(options.ids);
  if (!statements.ok()) return statements.status();
  paper::Experiments experiments(store::CorpusStore(options.corpus), options.seconds);
  std::vector<paper::StatementRow> rows;
  for (const paper::Statement& statement : *statements) {
    rows.push_back(paper::TestStatement(statement, experiments));
    if (!experiments.error().ok()) return experiments.error();
    if (!json) std::cout << paper::RowText(rows.back()) << std::flush;
  }
  std::cout << (json ? paper::RowsJson : paper::TotalsText)(rows);
  return paper::OutcomeOf(rows);
}

}  // namespace qqc::tool::commands
