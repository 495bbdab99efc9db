#include <algorithm>
#include <array>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "harness/protocol/timeline.h"
#include "harness/tool/campaign/summary.h"
#include "harness/tool/campaign/wording.h"
#include "harness/tool/launch/process.h"

namespace qqc::tool::campaign {
namespace {

// A path that no command takes for an option, quoted for a shell.
std::string PathArgument(const std::filesystem::path& path) {
  return protocol::Printable(
      launch::ShellWord((path.string().starts_with('-') ? "." / path : path).string()));
}

std::string Provenance(const store::FindingRecord& finding) {
  std::string text =
      finding.status == store::FindingStatus::kKnown
          ? "known, and still failing"
          : absl::StrCat("new, found by ", protocol::Printable(finding.strategy), " after ",
                         CompactlyCounted(finding.executions, "execution"), " (",
                         CompactDuration(finding.seconds), ")");
  if (finding.severity == protocol::Severity::kExpected)
    text += "; the target is known to break this";
  if (finding.severity == protocol::Severity::kUndecided)
    text += "; undecided, and not a violation";
  return text;
}

bool DeservesTimeline(const store::FindingRecord& finding) {
  return finding.status == store::FindingStatus::kNew ||
         finding.severity != protocol::Severity::kExpected;
}

std::string FindingCounts(const TargetResult& target) {
  std::map<store::FindingStatus, size_t> counts;
  for (const store::FindingRecord* finding : target.Failing()) ++counts[finding->status];
  for (const store::FindingRecord& finding : target.run.findings) {
    if (!finding.fails()) ++counts[finding.status];
  }
  return absl::StrJoin(counts, ", ", [](std::string* out, const auto& entry) {
    absl::StrAppend(out, entry.second, " ", store::FindingStatusName(entry.first));
  });
}

TableRow SummaryRow(const TargetResult& target) {
  constexpr std::array kTints = {Tint::kGreen, Tint::kRed, Tint::kRed, Tint::kYellow};
  const protocol::ExitStatus outcome = target.run.Outcome();
  std::string verdict = store::TargetOutcomeName(outcome);
  if (outcome == protocol::ExitStatus::kHolds) {
    verdict = target.Failing().empty() ? "nothing found" : "as expected";
  } else if (outcome == protocol::ExitStatus::kUndecided && !target.WhyUndecided().empty()) {
    absl::StrAppend(&verdict, ": ", protocol::Printable(target.WhyUndecided()));
  }
  if (const std::string counts = FindingCounts(target); !counts.empty()) {
    absl::StrAppend(&verdict, " (", counts, ")");
  }
  return {{protocol::Printable(target.run.info.name),
           CompactCount(static_cast<double>(target.run.totals.executions)),
           CompactCount(static_cast<double>(target.histories)), verdict},
          kTints[static_cast<size_t>(outcome)]};
}

std::string OtherStoredFiles(const CampaignResult& result) {
  std::string text;
  for (const TargetResult& target : result.targets) {
    for (const store::FindingRecord& finding : target.run.findings) {
      if (finding.fails()) continue;
      absl::StrAppend(&text, store::FindingStatusName(finding.status), ": ",
                      protocol::Printable(result.PathOf(target, finding).string()),
                      finding.status == store::FindingStatus::kFixed
                          ? "\n"
                          : "  (it did not fail again, but that is no proof)\n");
    }
    for (const store::FindingRecord* finding : target.Failing()) {
      if (DeservesTimeline(*finding)) continue;
      absl::StrAppend(&text, "known, as expected: ",
                      protocol::Printable(result.PathOf(target, *finding).string()), "\n");
    }
  }
  return text.empty() ? text : text + "\n";
}

std::string TotalsLines(const CampaignResult& result) {
  constexpr std::array kEndings = {"", "Stopped at the first violation. ", "Interrupted. ",
                                   "Stopped by an error. "};
  const store::Totals sum = result.Sum();
  std::string text = absl::StrCat(kEndings[static_cast<size_t>(result.stop)],
                                  CompactlyCounted(sum.executions, "execution"), " in ",
                                  CompactDuration(result.seconds));
  if (sum.judged < sum.executions && !result.options.search.assume.empty()) {
    absl::StrAppend(&text, ", ", CompactCount(static_cast<double>(sum.judged)), " of them ",
                    protocol::Printable(result.options.search.assume));
  }
  if (sum.restarts > 0)
    absl::StrAppend(&text, ", ", CompactlyCounted(sum.restarts, "worker restart"));
  absl::StrAppend(&text, " (seed ", result.options.seed, ").\n");

  uint64_t in_corpus = 0;
  for (const TargetResult& target : result.targets) in_corpus += target.corpus_totals.executions;
  if (in_corpus > sum.executions) {
    absl::StrAppend(&text, CompactlyCounted(in_corpus, "execution"),
                    " in all campaigns on this corpus.\n");
  }
  return text;
}

}  // namespace

std::string FindingText(const CampaignResult& result, const TargetResult& target,
                        const store::FindingRecord& finding) {
  const auto trace = target.traces.find(finding.file);
  const std::string timeline =
      trace != target.traces.end()
          ? protocol::RenderTimeline(trace->second, false)
          : protocol::Printable(absl::StrCat(target.run.info.name, ": ", finding.cause, "\n  ",
                                             finding.reason, "\n"));
  const std::filesystem::path path = result.PathOf(target, finding);
  return absl::StrCat(
      timeline, "  ", Provenance(finding), "\n  ",
      path.empty() ? "it could not be saved" : "again: qqc replay " + PathArgument(path), "\n");
}

std::string SummaryText(const CampaignResult& result, bool colour) {
  std::string text = "\n";
  // Violations come last, next to the summary.
  for (const protocol::Severity severity :
       {protocol::Severity::kExpected, protocol::Severity::kUndecided,
        protocol::Severity::kViolation}) {
    for (const TargetResult& target : result.targets) {
      for (const store::FindingRecord* finding : target.Failing()) {
        if (finding->severity != severity || !DeservesTimeline(*finding)) continue;
        const std::string described = FindingText(result, target, *finding);
        const size_t headline = described.find('\n');
        absl::StrAppend(&text, Tinted(described.substr(0, headline), Tint::kBold, colour),
                        described.substr(headline), "\n");
      }
    }
  }
  text += OtherStoredFiles(result);
  std::vector<TableRow> rows = {{{"target", "executions", "histories", "outcome"}, Tint::kBold}};
  for (const TargetResult& target : result.targets) rows.push_back(SummaryRow(target));
  const bool has_pass = std::ranges::any_of(result.targets, [](const TargetResult& target) {
    return target.run.Outcome() == protocol::ExitStatus::kHolds;
  });
  return absl::StrCat(text, absl::StrJoin(LayOutTable(rows, colour), "\n"), "\n",
                      TotalsLines(result), has_pass ? result.AllNotCovered().Lines("") : "");
}

}  // namespace qqc::tool::campaign
