#include "harness/tool/paper/statements.h"

#include <algorithm>
#include <chrono>

#include "absl/strings/str_cat.h"
#include "harness/protocol/timeline.h"

namespace qqc::tool::paper {

absl::StatusOr<std::vector<Statement>> SelectStatements(const std::vector<std::string>& ids) {
  std::vector<Statement> all;
  for (const std::span<const Statement> part :
       {StatementsOnConditions(), StatementsOnStructures()}) {
    all.insert(all.end(), part.begin(), part.end());
  }
  if (ids.empty()) return all;
  std::vector<Statement> selected;
  for (const std::string& id : ids) {
    const auto statement =
        std::find_if(all.begin(), all.end(), [&](const Statement& c) { return c.id == id; });
    if (statement == all.end()) {
      std::string message =
          absl::StrCat("no claim is called '", protocol::Printable(id), "'. They are:");
      for (const Statement& known : all) absl::StrAppend(&message, " ", known.id);
      return absl::InvalidArgumentError(message);
    }
    selected.push_back(*statement);
  }
  return selected;
}

StatementRow TestStatement(const Statement& statement, Experiments& experiments) {
  const auto start = std::chrono::steady_clock::now();
  StatementRow row{statement, statement.experiment(experiments)};
  row.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  return row;
}

protocol::ExitStatus OutcomeOf(std::span<const StatementRow> rows) {
  protocol::ExitStatus outcome = protocol::ExitStatus::kHolds;
  for (const StatementRow& row : rows) {
    if (row.agrees()) continue;
    const bool decided = row.evidence.ruling != Ruling::kUndecided;
    outcome = protocol::Worse(
        outcome, decided ? protocol::ExitStatus::kViolation : protocol::ExitStatus::kUndecided);
  }
  return outcome;
}

}  // namespace qqc::tool::paper
