#include "harness/tool/report/overview.h"

#include <algorithm>

#include "harness/protocol/timeline.h"

namespace qqc::tool::report {
namespace {

// A counterexample under an assumption also refutes the claim that assumes nothing.
bool Refutes(const std::string& kind, const std::string& assuming,
             const protocol::ClaimInfo& claim) {
  return kind == claim.property && (claim.assuming.empty() || assuming == claim.assuming);
}

// The finding that bears most on `claim`: one that fails before one that is unconfirmed, and one
// of the claim's own assumption before another.
const ReportedFinding* EvidenceAgainst(const protocol::ClaimInfo& claim,
                                       const ReportedTarget& target) {
  const ReportedFinding* best = nullptr;
  const auto weight = [&](const ReportedFinding& finding) {
    return std::pair(finding.fails(), finding.trace.counterexample.assuming == claim.assuming);
  };
  for (const ReportedFinding& finding : target.findings) {
    const protocol::Counterexample& failure = finding.trace.counterexample;
    if (finding.status != store::FindingStatus::kFixed &&
        Refutes(failure.kind, failure.assuming, claim) &&
        (best == nullptr || weight(finding) > weight(*best))) {
      best = &finding;
    }
  }
  return best;
}

// The outcome of a claim against which no readable finding stands. A campaign with --condition or
// --assume has not tried the target's other claims as they are stated.
const char* UnrefutedOutcome(const protocol::ClaimInfo& claim, const ReportedTarget& target) {
  if (!target.state) return "untried";
  const store::TargetState& state = *target.state;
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
std::vector<protocol::ClaimInfo> ClaimsToShow(const ReportedTarget& target) {
  std::vector<protocol::ClaimInfo> claims = target.info.claims;
  if (!target.state) return claims;
  const auto add = [&](const protocol::ClaimInfo& claim) {
    const auto same = std::ranges::find_if(claims, [&](const protocol::ClaimInfo& other) {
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
    for (const protocol::ClaimInfo& own : target.info.claims) {
      if (own.assuming.empty()) add({own.property, target.state->assume, own.known_to_break});
    }
  }
  return claims;
}

PageJson ClaimSummary(const protocol::ClaimInfo& claim, const ReportedTarget& target) {
  PageJson summary = {{"property", protocol::Printable(claim.property)},
                      {"assuming", protocol::Printable(claim.assuming)},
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
  protocol::ExitStatus outcome =
      target.state ? target.state->Outcome() : protocol::ExitStatus::kHolds;
  if (target.has_unreadable_files)
    outcome = protocol::Worse(outcome, protocol::ExitStatus::kUndecided);
  for (const ReportedFinding& finding : target.findings) {
    if (finding.status == store::FindingStatus::kFixed ||
        finding.severity == protocol::Severity::kExpected)
      continue;
    const bool violates = finding.fails() && finding.severity == protocol::Severity::kViolation;
    outcome = protocol::Worse(
        outcome, violates ? protocol::ExitStatus::kViolation : protocol::ExitStatus::kUndecided);
  }
  return !target.state && outcome == protocol::ExitStatus::kHolds
             ? "untried"
             : store::TargetOutcomeName(outcome);
}

PageJson EffortSummary(const store::TargetState& state) {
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
    effort["strategies"].push_back(
        {{"name", protocol::Printable(strategy)}, {"executions", executions}});
  }
  for (const store::SeriesPoint& point : state.series) {
    effort["series"].push_back({point.worker_seconds, point.histories});
  }
  return effort;
}

PageJson TargetSummary(const ReportedTarget& target) {
  PageJson summary = {{"name", protocol::Printable(target.info.name)},
                      {"spec", protocol::Printable(target.info.spec)},
                      {"summary", protocol::Printable(target.info.summary)},
                      {"outcome", OutcomeOfTarget(target)},
                      {"claims", PageJson::array()},
                      {"views", PageJson::array()},
                      {"remarks", PageJson::array()}};
  for (const protocol::ClaimInfo& claim : ClaimsToShow(target)) {
    summary["claims"].push_back(ClaimSummary(claim, target));
  }
  for (const ReportedFinding& finding : target.findings) {
    summary["views"].push_back(FindingId(finding));
  }
  const auto remark = [&](const std::string& text) {
    if (!text.empty()) summary["remarks"].push_back(protocol::Printable(text));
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
  PageJson overview = {{"corpus", protocol::Printable(report.folder.string())},
                       {"targets", PageJson::array()}};
  for (const ReportedTarget& target : report.targets) {
    overview["targets"].push_back(TargetSummary(target));
  }
  return overview;
}

}  // namespace qqc::tool::report
