#include "harness/tool/paper/output.h"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <optional>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "harness/protocol/timeline.h"
#include "harness/tool/store/state.h"

namespace qqc::internal {
namespace {

using OrderedJson = nlohmann::ordered_json;
constexpr int kOutputVersion = 1;

std::string JsonLine(const OrderedJson& json) {
  return json.dump(-1, ' ', false, OrderedJson::error_handler_t::replace) + "\n";
}

OrderedJson KeptFindingJson(const KeptFinding& finding) {
  const protocol::Counterexample& stored = finding.stored.counterexample;
  OrderedJson json = {
      {"target", stored.target},
      {"kind", stored.kind},
      {"assuming", stored.assuming},
      {"cause", stored.cause},
      {"severity", FindingSeverityName(finding.trace.counterexample.severity)},
      {"path", finding.stored.path.string()},
      {"operations", stored.size.operations},
      {"threads", stored.size.threads},
      {"preemptions", stored.size.preemptions},
      {"reason", stored.reason},
  };
  if (const std::optional<std::string> history = protocol::BracketHistory(stored))
    json["history"] = *history;
  return json;
}

std::string Conclusion(const BoundedSearch& search) {
  if (!search.error.empty()) return "a finding could not be stored";
  if (search.Outcome() == protocol::ExitStatus::kViolation) return "a violation was found";
  if (!search.undecided.empty()) return "undecided, since " + search.undecided;
  return "no claim is broken within these bounds";
}

double TotalSeconds(std::span<const ClaimRow> rows) {
  double seconds = 0;
  for (const ClaimRow& row : rows) seconds += row.seconds;
  return seconds;
}

}  // namespace

std::string ExplorationText(const std::string& target, const BoundedSearch& search) {
  const protocol::Explored& explored = search.explored;
  std::string text;
  for (const std::string& history : explored.histories) absl::StrAppend(&text, history, "\n");
  for (const KeptFinding& finding : search.findings) {
    text += protocol::RenderTimeline(finding.trace, /*every_step=*/false);
    if (finding.trace.counterexample.severity == protocol::Severity::kExpected) {
      text += "  The target says that it breaks this.\n";
    }
    if (!finding.stored.path.empty()) {
      absl::StrAppend(&text, "  again: ", protocol::Printable(ReplayCommandFor(finding.stored)),
                      "\n");
    }
    text += "\n";
  }
  absl::StrAppend(&text, protocol::Printable(target), ": ", Conclusion(search), ".\n");
  if (!explored.coverage.empty())
    absl::StrAppend(&text, "  ", protocol::Printable(explored.coverage), "\n");
  absl::StrAppendFormat(&text, "  %d executions, %d judged, %d distinct histories, %.1f s\n",
                        explored.executions, explored.judged, explored.distinct_histories,
                        search.seconds);
  if (!explored.histories.empty() && explored.histories.size() < explored.distinct_histories) {
    absl::StrAppend(&text, "  ", explored.distinct_histories - explored.histories.size(),
                    " histories are not listed, as bracket notation cannot express them\n");
  }
  for (const auto& [cause, executions] : explored.violations) {
    absl::StrAppend(&text, "  ", executions, " with ", protocol::Printable(cause), "\n");
  }
  return text;
}

std::string ExplorationJson(const std::string& target, const BoundedSearch& search) {
  const protocol::Explored& explored = search.explored;
  OrderedJson json = {
      {"version", kOutputVersion},
      {"target", target},
      {"outcome", TargetOutcomeName(search.Outcome())},
      {"complete", explored.complete},
      {"coverage", explored.coverage},
      {"scenarios", explored.scenarios},
      {"executions", explored.executions},
      {"judged", explored.judged},
      {"distinct_histories", explored.distinct_histories},
      {"seconds", search.seconds},
      {"violations", explored.violations},
      {"findings", OrderedJson::array()},
      {"warnings", search.warnings},
  };
  for (const KeptFinding& finding : search.findings) {
    json["findings"].push_back(KeptFindingJson(finding));
  }
  if (search.Outcome() == protocol::ExitStatus::kUndecided) json["undecided"] = search.undecided;
  if (!search.error.empty()) json["error"] = search.error;
  if (!explored.histories.empty()) json["histories"] = explored.histories;
  return JsonLine(json);
}

std::string ClaimRowText(const ClaimRow& row) {
  const Evidence& evidence = row.evidence;
  std::string text = absl::StrFormat("%-10s%s  [%s]\n", RulingName(evidence.ruling),
                                     row.claim.statement, row.claim.id);
  const auto add = [&](const char* label, const std::string& line) {
    if (!line.empty())
      absl::StrAppendFormat(&text, "%10s  %s%s\n", "", label, protocol::Printable(line));
  };
  add("", evidence.example);
  add("searched: ", evidence.bound);
  add("again: ", evidence.again);
  if (!row.agrees()) add("DOCUMENTED AS: ", RulingName(row.claim.documented));
  return text;
}

std::string ClaimsSummaryText(std::span<const ClaimRow> rows) {
  const auto count = [&](Ruling ruling) {
    return std::count_if(rows.begin(), rows.end(),
                         [&](const ClaimRow& row) { return row.evidence.ruling == ruling; });
  };
  return absl::StrFormat(
      "\n%d held, %d refuted, %d undecided, in %.0f s. %d of %d rows agree with the "
      "documentation.\n"
      "A claim that held in a bounded search has evidence, not a proof.\n",
      count(Ruling::kHeld), count(Ruling::kRefuted), count(Ruling::kUndecided), TotalSeconds(rows),
      std::count_if(rows.begin(), rows.end(), [](const ClaimRow& row) { return row.agrees(); }),
      rows.size());
}

std::string ClaimsJson(std::span<const ClaimRow> rows) {
  OrderedJson claims = OrderedJson::array();
  for (const ClaimRow& row : rows) {
    OrderedJson json = {{"id", row.claim.id},
                        {"claim", row.claim.statement},
                        {"outcome", RulingName(row.evidence.ruling)},
                        {"documented", RulingName(row.claim.documented)},
                        {"seconds", row.seconds}};
    const auto add = [&](const char* key, const std::string& text) {
      if (!text.empty()) json[key] = text;
    };
    add("bound", row.evidence.bound);
    add("example", row.evidence.example);
    add("path", row.evidence.path);
    add("again", row.evidence.again);
    claims.push_back(std::move(json));
  }
  return JsonLine({{"version", kOutputVersion},
                   {"agrees", ClaimsOutcome(rows) == protocol::ExitStatus::kHolds},
                   {"seconds", TotalSeconds(rows)},
                   {"claims", std::move(claims)}});
}

}  // namespace qqc::internal
