#include "harness/tool/commands/output.h"

#include <algorithm>
#include <iostream>

#include "harness/protocol/timeline.h"

namespace qqc::internal {

void PrintJsonLine(const protocol::OrderedJson& json) {
  std::cout << protocol::CompactJson(json) << "\n";
}

protocol::OrderedJson FailureFields(const protocol::Counterexample& counterexample) {
  protocol::OrderedJson json;
  json["kind"] = counterexample.kind;
  if (!counterexample.assuming.empty()) json["assuming"] = counterexample.assuming;
  json["operations"] = counterexample.size.operations;
  json["threads"] = counterexample.size.threads;
  json["preemptions"] = counterexample.size.preemptions;
  if (const auto history = protocol::BracketHistory(counterexample)) json["history"] = *history;
  json["reason"] = counterexample.reason;
  return json;
}

protocol::ExitStatus StatusOfFailure(const protocol::Counterexample& counterexample) {
  return counterexample.severity == protocol::Severity::kUndecided
             ? protocol::ExitStatus::kUndecided
             : protocol::ExitStatus::kViolation;
}

void WarningPrinter::Print(const std::string& warning) {
  if (std::find(printed_.begin(), printed_.end(), warning) != printed_.end()) return;
  printed_.push_back(warning);
  std::cerr << "warning: " << protocol::Printable(warning) << "\n";
}

void WarningPrinter::Print(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) Print(warning);
}

void WarningPrinter::Print(const RequestResult& result) {
  for (const protocol::Reply& event : result.events) {
    if (const auto* warning = std::get_if<protocol::Warning>(&event)) Print(warning->message);
  }
}

}  // namespace qqc::internal
