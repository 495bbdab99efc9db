#include "harness/tool/campaign/result.h"

#include <algorithm>

#include "absl/strings/str_join.h"
#include "harness/protocol/failure_kind.h"

namespace qqc::tool::campaign {

std::vector<const store::FindingRecord*> TargetResult::Failing() const {
  std::map<std::pair<protocol::Severity, std::string>, const store::FindingRecord*> by_cause;
  for (const store::FindingRecord& finding : run.findings) {
    if (!finding.fails()) continue;
    const store::FindingRecord*& smallest = by_cause[{finding.severity, finding.cause}];
    if (smallest == nullptr || finding.size < smallest->size) smallest = &finding;
  }
  std::vector<const store::FindingRecord*> failing;
  failing.reserve(by_cause.size());
  for (const auto& [cause, finding] : by_cause) failing.push_back(finding);
  return failing;
}

bool TargetResult::AnswersCondition() const {
  return std::ranges::any_of(run.findings, [](const store::FindingRecord& finding) {
    return finding.fails() && finding.severity == protocol::Severity::kViolation &&
           finding.kind != protocol::NameOf(protocol::FailureKind::kRace);
  });
}

std::string TargetResult::WhyUndecided() const {
  if (!run.undecided.empty() || run.totals.judged > 0) return run.undecided;
  if (run.totals.executions == 0) return "no execution ran before the campaign ended";
  return run.assume.empty() ? "no execution could be judged"
                            : "no execution satisfied the assumption " + run.assume;
}

protocol::ExitStatus CampaignResult::Outcome() const {
  protocol::ExitStatus outcome =
      error.empty() ? protocol::ExitStatus::kHolds : protocol::ExitStatus::kBadInput;
  for (const TargetResult& target : targets)
    outcome = protocol::Worse(outcome, target.run.Outcome());
  return outcome;
}

store::Totals CampaignResult::Sum() const {
  store::Totals sum;
  for (const TargetResult& target : targets) sum += target.run.totals;
  return sum;
}

NotCovered CampaignResult::AllNotCovered() const {
  NotCovered all;
  for (const TargetResult& target : targets) {
    for (const std::string& sentence : target.not_covered.sentences()) {
      std::vector<std::string> names;
      for (const TargetResult& other : targets) {
        if (std::ranges::count(other.not_covered.sentences(), sentence) > 0)
          names.push_back(other.run.info.name);
      }
      all.Add(names.size() == targets.size() ? sentence
                                             : absl::StrJoin(names, ", ") + ": " + sentence);
    }
  }
  return all;
}

std::vector<std::string> CampaignResult::Errors() const {
  std::vector<std::string> errors;
  if (!error.empty()) errors.push_back(error);
  for (const TargetResult& target : targets) {
    const store::TargetState& run = target.run;
    if (run.error.empty()) continue;
    errors.push_back(run.error.starts_with(run.info.name) ? run.error
                                                          : run.info.name + ": " + run.error);
  }
  return errors;
}

std::filesystem::path CampaignResult::PathOf(const TargetResult& target,
                                             const store::FindingRecord& finding) const {
  const auto rescued = target.rescued.find(finding.file);
  if (rescued != target.rescued.end()) return rescued->second;
  return options.corpus / target.run.info.name / finding.file;
}

}  // namespace qqc::tool::campaign
