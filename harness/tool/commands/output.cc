#include "harness/tool/commands/output.h"

#include <algorithm>
#include <iostream>

#include "harness/protocol/timeline.h"

namespace qqc::internal {

void PrintJsonLine(const OrderedJson& json) { std::cout << CompactJson(json) << "\n"; }

OrderedJson FailureFields(const Counterexample& counterexample) {
  OrderedJson json;
  json["kind"] = counterexample.kind;
  if (!counterexample.assuming.empty()) json["assuming"] = counterexample.assuming;
  json["operations"] = counterexample.size.operations;
  json["threads"] = counterexample.size.threads;
  json["preemptions"] = counterexample.size.preemptions;
  if (const auto history = BracketHistory(counterexample)) json["history"] = *history;
  json["reason"] = counterexample.reason;
  return json;
}

ExitStatus StatusOfFailure(const Counterexample& counterexample) {
  return counterexample.severity == Severity::kUndecided ? ExitStatus::kUndecided
                                                         : ExitStatus::kViolation;
}

void WarningPrinter::Print(const std::string& warning) {
  if (std::find(printed_.begin(), printed_.end(), warning) != printed_.end()) return;
  printed_.push_back(warning);
  std::cerr << "warning: " << Printable(warning) << "\n";
}

void WarningPrinter::Print(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) Print(warning);
}

void WarningPrinter::Print(const RequestResult& result) {
  for (const Event& event : result.events) {
    if (const auto* warning = std::get_if<Warning>(&event)) Print(warning->message);
  }
}

}  // namespace qqc::internal
