#include "harness/tool/report/overview.h"

#include <algorithm>

#include "harness/protocol/timeline.h"

namespace qqc::internal {
namespace {

// A counterexample under an assumption also refutes the claim that assumes nothing.
bool Refutes(const std::string& kind, const std::string& assuming, const ClaimInfo& claim) {
  return kind == claim.property && (claim.assuming.empty() || assuming == claim.assuming);
}

// The finding that bears most on `claim`: one that fails before one that is unconfirmed, and one
// of the claim's own assumption before another.
const ReportedFinding* EvidenceAgainst(const ClaimInfo& claim, const ReportedTarget& target) {
  const ReportedFinding* best = nullptr;
  const auto weight = [&](const ReportedFinding& finding) {
    return std::pair(finding.fails(), finding.trace.counterexample.assuming == claim.assuming);
  };
  for (const ReportedFinding& finding : target.findings) {
    const Counterexample& failure = finding.trace.counterexample;
    if (finding.status != FindingStatus::kFixed && Refutes(failure.kind, failure.assuming, claim) &&
        (best == nullptr || weight(finding) > weight(*best))) {
      best = &finding;
    }
  }
  return best;
}

// The outcome of a claim against which no readable finding stands. A campaign with --condition or
// --assume has not tried the target's other claims as they are stated.
const char* UnrefutedOutcome(const ClaimInfo& claim, const ReportedTarget& target) {
  if (!target.state) return "untried";
  const TargetState& state = *target.state;
  const bool narrowed = !state.condition.empty() || !state.assume.empty();
  if (narrowed && (claim.assuming != state.assume ||
                   (!state.condition.empty() && claim.property != state.condition))) {
    return "untried";
  }
  if (!state.error.empty() || !state.undecided.empty() || state.totals.judged == 0 ||
      target.has_unreadable_files) {
    return "undecided";
  }
  return claim.known_to_break ? "unshown" : "held";
}

// The target's own claims, and those that the latest campaign's options made.
std::vector<ClaimInfo> ClaimsToShow(const ReportedTarget& target) {
  std::vector<ClaimInfo> claims = target.info.claims;
  if (!target.state) return claims;
  const auto add = [&](const ClaimInfo& claim) {
    const auto same = std::ranges::find_if(claims, [&](const ClaimInfo& other) {
      return other.property == claim.property && other.assuming == claim.assuming;
    });
    if (same == claims.end()) {
      claims.push_back(claim);
    } else if (!target.state->condition.empty()) {
      *same = claim;
    }
  };
  if (!target.state->condition.empty()) {
    add({target.state->condition, target.state->assume, false});
  } else if (!target.state->assume.empty()) {
    for (const ClaimInfo& own : target.info.claims) {
      if (own.assuming.empty()) add({own.property, target.state->assume, own.known_to_break});
    }
  }
  return claims;
}

PageJson ClaimSummary(const ClaimInfo& claim, const ReportedTarget& target) {
  PageJson summary = {{"property", Printable(claim.property)},
                      {"assuming", Printable(claim.assuming)},
                      {"knownToBreak", claim.known_to_break},
                      {"outcome", UnrefutedOutcome(claim, target)}};
  if (const ReportedFinding* finding = EvidenceAgainst(claim, target)) {
    summary["view"] = FindingId(*finding);
    const char* refuted = claim.known_to_break ? "shown" : "broken";
    summary["outcome"] = finding->fails() ? refuted : "undecided";
  }
  return summary;
}

const char* OutcomeOfTarget(const ReportedTarget& target) {
  ExitStatus outcome = target.state ? target.state->Outcome() : ExitStatus::kHolds;
  if (target.has_unreadable_files) outcome = Worse(outcome, ExitStatus::kUndecided);
  for (const ReportedFinding& finding : target.findings) {
    if (finding.status == FindingStatus::kFixed || finding.severity == Severity::kExpected)
      continue;
    const bool violates = finding.fails() && finding.severity == Severity::kViolation;
    outcome = Worse(outcome, violates ? ExitStatus::kViolation : ExitStatus::kUndecided);
  }
  return !target.state && outcome == ExitStatus::kHolds ? "untried" : TargetOutcomeName(outcome);
}

PageJson EffortSummary(const TargetState& state) {
  PageJson effort = {{"executions", state.totals.executions},
                     {"judged", state.totals.judged},
                     {"steps", state.totals.steps},
                     {"restarts", state.totals.restarts},
                     {"seconds", state.totals.worker_seconds},
                     {"histories", state.histories.Count()},
                     {"exact", state.histories.exact()},
                     {"classes", state.histories.CountByClass()},
                     {"updatedAt", state.updated_at},
                     {"strategies", PageJson::array()},
                     {"series", PageJson::array()}};
  for (const auto& [strategy, executions] : state.totals.executions_by_strategy) {
    effort["strategies"].push_back({{"name", Printable(strategy)}, {"executions", executions}});
  }
  for (const SeriesPoint& point : state.series) {
    effort["series"].push_back({point.worker_seconds, point.histories});
  }
  return effort;
}

PageJson TargetSummary(const ReportedTarget& target) {
  PageJson summary = {{"name", Printable(target.info.name)},
                      {"spec", Printable(target.info.spec)},
                      {"summary", Printable(target.info.summary)},
                      {"outcome", OutcomeOfTarget(target)},
                      {"claims", PageJson::array()},
                      {"views", PageJson::array()},
                      {"remarks", PageJson::array()}};
  for (const ClaimInfo& claim : ClaimsToShow(target)) {
    summary["claims"].push_back(ClaimSummary(claim, target));
  }
  for (const ReportedFinding& finding : target.findings) {
    summary["views"].push_back(FindingId(finding));
  }
  const auto remark = [&](const std::string& text) {
    if (!text.empty()) summary["remarks"].push_back(Printable(text));
  };
  if (target.has_unreadable_files) remark("Some of its files could not be read.");
  if (!target.state) return summary;
  summary["effort"] = EffortSummary(*target.state);
  remark(target.state->error);
  remark(target.state->undecided);
  std::ranges::for_each(target.state->warnings, remark);
  return summary;
}

}  // namespace

PageJson Overview(const CorpusReport& report) {
  PageJson overview = {{"corpus", Printable(report.folder.string())},
                       {"targets", PageJson::array()}};
  for (const ReportedTarget& target : report.targets) {
    overview["targets"].push_back(TargetSummary(target));
  }
  return overview;
}

}  // namespace qqc::internal
