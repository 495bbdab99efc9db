#include "harness/tool/paper/output.h"

#include <algorithm>
#include <optional>

#include "absl/strings/str_format.h"
#include "harness/protocol/json.h"
#include "harness/protocol/timeline.h"

namespace qqc::tool::paper {
namespace {

constexpr int kOutputVersion = 1;

double TotalSeconds(std::span<const StatementRow> rows) {
  double seconds = 0;
  for (const StatementRow& row : rows) seconds += row.seconds;
  return seconds;
}

}  // namespace

std::string RowText(const StatementRow& row) {
  const Evidence& evidence = row.evidence;
  std::string text = absl::StrFormat("%-10s%s  [%s]\n", RulingName(evidence.ruling),
                                     row.statement.text, row.statement.id);
  const auto add = [&](const char* label, const std::string& line) {
    if (!line.empty())
      absl::StrAppendFormat(&text, "%10s  %s%s\n", "", label, protocol::Printable(line));
  };
  add("", evidence.example);
  add("searched: ", evidence.bound);
  add("again: ", evidence.again);
  if (!row.agrees()) add("DOCUMENTED AS: ", RulingName(row.statement.documented));
  return text;
}

std::string TotalsText(std::span<const StatementRow> rows) {
  const auto count = [&](Ruling ruling) {
    return std::count_if(rows.begin(), rows.end(),
                         [&](const StatementRow& row) { return row.evidence.ruling == ruling; });
  };
  return absl::StrFormat(
      "\n%d held, %d refuted, %d undecided, in %.0f s. %d of %d rows agree with the "
      "documentation.\n"
      "A claim that held in a bounded search has evidence, not a proof.\n",
      count(Ruling::kHeld), count(Ruling::kRefuted), count(Ruling::kUndecided), TotalSeconds(rows),
      std::count_if(rows.begin(), rows.end(), [](const StatementRow& row) { return row.agrees(); }),
      rows.size());
}

std::string RowsJson(std::span<const StatementRow> rows) {
  protocol::OrderedJson statements = protocol::OrderedJson::array();
  for (const StatementRow& row : rows) {
    protocol::OrderedJson json = {{"id", row.statement.id},
                                  {"claim", row.statement.text},
                                  {"outcome", RulingName(row.evidence.ruling)},
                                  {"documented", RulingName(row.statement.documented)},
                                  {"seconds", row.seconds}};
    const auto add = [&](const char* key, const std::string& text) {
      if (!text.empty()) json[key] = text;
    };
    add("bound", row.evidence.bound);
    add("example", row.evidence.example);
    add("path", row.evidence.path);
    add("again", row.evidence.again);
    statements.push_back(std::move(json));
  }
  return protocol::CompactJson(
             protocol::OrderedJson{{"version", kOutputVersion},
                                   {"agrees", OutcomeOf(rows) == protocol::ExitStatus::kHolds},
                                   {"seconds", TotalSeconds(rows)},
                                   {"claims", std::move(statements)}}) +
         "\n";
}

}  // namespace qqc::tool::paper
