#include <array>
#include <nlohmann/json.hpp>

#include "absl/strings/str_join.h"
#include "harness/tool/campaign/summary.h"

namespace qqc::tool::campaign {
namespace {

nlohmann::json FindingJson(const CampaignResult& result, const TargetResult& target,
                           const store::FindingRecord& finding) {
  nlohmann::json json;
  json["target"] = target.run.info.name;
  json["kind"] = finding.kind;
  if (!finding.assuming.empty()) json["assuming"] = finding.assuming;
  json["cause"] = finding.cause;
  json["severity"] = store::FindingSeverityName(finding.severity);
  json["status"] = store::FindingStatusName(finding.status);
  json["path"] = result.PathOf(target, finding).string();
  json["operations"] = finding.size.operations;
  json["threads"] = finding.size.threads;
  json["preemptions"] = finding.size.preemptions;
  if (finding.history) json["history"] = *finding.history;
  json["reason"] = finding.reason;
  json["strategy"] = finding.strategy;
  json["executions"] = finding.executions;
  json["seconds"] = finding.seconds;
  json["minimize_seconds"] = finding.minimize_seconds;
  return json;
}

nlohmann::json TotalsJson(const store::Totals& totals) {
  nlohmann::json json;
  json["executions"] = totals.executions;
  json["judged"] = totals.judged;
  json["steps"] = totals.steps;
  json["restarts"] = totals.restarts;
  json["worker_seconds"] = totals.worker_seconds;
  json["executions_by_strategy"] = totals.executions_by_strategy;
  return json;
}

nlohmann::json TargetJson(const TargetResult& target) {
  nlohmann::json json = TotalsJson(target.run.totals);
  const protocol::ExitStatus outcome = target.run.Outcome();
  json["name"] = target.run.info.name;
  json["outcome"] = store::TargetOutcomeName(outcome);
  if (outcome == protocol::ExitStatus::kBadInput) json["error"] = target.run.error;
  if (outcome == protocol::ExitStatus::kUndecided && !target.WhyUndecided().empty()) {
    json["undecided"] = target.WhyUndecided();
  }
  json["not_covered"] = target.not_covered.sentences();
  json["distinct_histories"] = target.histories;
  json["total_executions"] = target.corpus_totals.executions;
  return json;
}

}  // namespace

std::string SummaryJson(const CampaignResult& result) {
  constexpr std::array kStopNames = {"budget", "violation", "interrupt", "error"};
  nlohmann::json json = TotalsJson(result.Sum());
  json["version"] = 1;
  json["outcome"] = store::TargetOutcomeName(result.Outcome());
  json["stopped_by"] = kStopNames[static_cast<size_t>(result.stop)];
  json["seconds"] = result.seconds;
  json["seed"] = result.options.seed;
  json["jobs"] = result.options.jobs;
  json["corpus"] = result.options.corpus.string();
  if (const auto errors = result.Errors(); !errors.empty())
    json["error"] = absl::StrJoin(errors, "\n");
  json["warnings"] = result.warnings;
  json["memory_model"] = kMemoryModel;
  json["not_covered"] = result.AllNotCovered().sentences();
  for (const char* list : {"targets", "findings", "fixed", "unconfirmed"}) {
    json[list] = nlohmann::json::array();
  }
  uint64_t total_executions = 0;
  for (const TargetResult& target : result.targets) {
    total_executions += target.corpus_totals.executions;
    json["targets"].push_back(TargetJson(target));
    for (const std::string& warning : target.run.warnings) {
      json["warnings"].push_back(target.run.info.name + ": " + warning);
    }
    for (const store::FindingRecord* finding : target.Failing()) {
      json["findings"].push_back(FindingJson(result, target, *finding));
    }
    for (const store::FindingRecord& finding : target.run.findings) {
      if (finding.fails()) continue;
      json[store::FindingStatusName(finding.status)].push_back(
          FindingJson(result, target, finding));
    }
  }
  json["total_executions"] = total_executions;
  return json.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + "\n";
}

}  // namespace qqc::tool::campaign
