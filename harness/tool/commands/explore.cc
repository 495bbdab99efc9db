#include "harness/tool/commands/explore.h"

#include <iostream>
#include <optional>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "harness/protocol/json.h"
#include "harness/protocol/timeline.h"
#include "harness/tool/campaign/bounded_search.h"
#include "harness/tool/store/state.h"

namespace qqc::tool::commands {
namespace {

constexpr int kExploreJsonVersion = 1;

protocol::OrderedJson KeptFindingJson(const campaign::KeptFinding& finding) {
  const protocol::Counterexample& stored = finding.stored.counterexample;
  protocol::OrderedJson json = {
      {"target", stored.target},
      {"kind", stored.kind},
      {"assuming", stored.assuming},
      {"cause", stored.cause},
      {"severity", store::FindingSeverityName(finding.trace.counterexample.severity)},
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

std::string Conclusion(const campaign::BoundedSearch& search) {
  if (!search.error.empty()) return "a finding could not be stored";
  if (search.Outcome() == protocol::ExitStatus::kViolation) return "a violation was found";
  if (!search.undecided.empty()) return "undecided, since " + search.undecided;
  return "no claim is broken within these bounds";
}

std::string ExplorationText(const std::string& target, const campaign::BoundedSearch& search) {
  const protocol::Explored& explored = search.explored;
  std::string text;
  for (const std::string& history : explored.histories) absl::StrAppend(&text, history, "\n");
  for (const campaign::KeptFinding& finding : search.findings) {
    text += protocol::RenderTimeline(finding.trace, /*every_step=*/false);
    if (finding.trace.counterexample.severity == protocol::Severity::kExpected) {
      text += "  The target says that it breaks this.\n";
    }
    if (!finding.stored.path.empty()) {
      absl::StrAppend(&text,
                      "  again: ", protocol::Printable(campaign::ReplayCommandFor(finding.stored)),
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
  if (search.Outcome() == protocol::ExitStatus::kHolds) text += search.not_covered.Lines("  ");
  return text;
}

std::string ExplorationJson(const std::string& target, const campaign::BoundedSearch& search) {
  const protocol::Explored& explored = search.explored;
  protocol::OrderedJson json = {
      {"version", kExploreJsonVersion},
      {"target", target},
      {"outcome", store::TargetOutcomeName(search.Outcome())},
      {"complete", explored.complete},
      {"coverage", explored.coverage},
      {"memory_model", campaign::kMemoryModel},
      {"not_covered", search.not_covered.sentences()},
      {"scenarios", explored.scenarios},
      {"executions", explored.executions},
      {"judged", explored.judged},
      {"distinct_histories", explored.distinct_histories},
      {"seconds", search.seconds},
      {"violations", explored.violations},
      {"findings", protocol::OrderedJson::array()},
      {"warnings", search.warnings},
  };
  for (const campaign::KeptFinding& finding : search.findings) {
    json["findings"].push_back(KeptFindingJson(finding));
  }
  if (search.Outcome() == protocol::ExitStatus::kUndecided) json["undecided"] = search.undecided;
  if (!search.error.empty()) json["error"] = search.error;
  if (!explored.histories.empty()) json["histories"] = explored.histories;
  return protocol::CompactJson(json) + "\n";
}

}  // namespace

absl::StatusOr<protocol::ExitStatus> ExploreCommand(ExploreOptions options, bool json) {
  const absl::StatusOr<launch::ResolvedTarget> target =
      launch::ResolveOneTarget(options.target, options.compiler_flags);
  if (!target.ok()) return target.status();
  protocol::Request& request = options.request;
  if (target->info.spec != "test" && (request.max_ops == 0 || request.max_open == 0)) {
    return absl::InvalidArgumentError("give the bounds, as in --max-ops 5 --max-open 2");
  }
  request.job = protocol::Job::kExplore;
  const absl::StatusOr<campaign::BoundedSearch> search = campaign::RunBoundedSearch(
      *target, request, store::CorpusStore(options.corpus), launch::StopSignals());
  if (!search.ok()) return search.status();
  for (const std::string& warning : search->warnings) std::cerr << "warning: " << warning << "\n";
  std::cout << (json ? ExplorationJson : ExplorationText)(target->info.name, *search);
  if (!search->error.empty()) std::cerr << "qqc: " << protocol::Printable(search->error) << "\n";
  return search->Outcome();
}

}  // namespace qqc::tool::commands
