#include "harness/tool/commands/output.h"

#include <algorithm>
#include <array>
#include <iostream>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "harness/protocol/timeline.h"

namespace qqc::tool::commands {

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

bool Fails(const protocol::Replayed& replayed) {
  return replayed.outcome == protocol::ReplayOutcome::kReproduced ||
         replayed.outcome == protocol::ReplayOutcome::kStillFailing;
}

const char* OutcomeName(protocol::ReplayOutcome outcome) {
  constexpr std::array kNames = {"reproduced", "still-failing", "fixed", "undecided", "differs"};
  return kNames[static_cast<size_t>(outcome)];
}

std::string OutcomeLine(const std::filesystem::path& file, const protocol::Replayed& replayed) {
  return protocol::Printable(absl::StrCat(
      file.string(), ": ", absl::StrReplaceAll(OutcomeName(replayed.outcome), {{"-", " "}}),
      replayed.explanation.empty() ? "." : ". ", replayed.explanation));
}

protocol::OrderedJson OutcomeFields(const std::filesystem::path& file,
                                    const protocol::Replayed& replayed) {
  protocol::OrderedJson json;
  json["path"] = file.string();
  json["target"] = replayed.trace.counterexample.target;
  json["outcome"] = OutcomeName(replayed.outcome);
  json["explanation"] = replayed.explanation;
  json.update(FailureFields(replayed.trace.counterexample));
  return json;
}

protocol::ExitStatus StatusOfOutcome(const protocol::Replayed& replayed) {
  if (Fails(replayed)) return StatusOfFailure(replayed.trace.counterexample);
  return replayed.outcome == protocol::ReplayOutcome::kFixed ? protocol::ExitStatus::kHolds
                                                             : protocol::ExitStatus::kUndecided;
}

}  // namespace qqc::tool::commands
