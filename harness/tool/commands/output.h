// What the commands in this folder print in the same way.
#ifndef QQC_HARNESS_TOOL_COMMANDS_OUTPUT_H_
#define QQC_HARNESS_TOOL_COMMANDS_OUTPUT_H_

#include <filesystem>
#include <string>
#include <vector>

#include "harness/protocol/counterexample.h"
#include "harness/protocol/exit_status.h"
#include "harness/protocol/json.h"
#include "harness/protocol/messages.h"

namespace qqc::tool::commands {

void PrintJsonLine(const protocol::OrderedJson& json);

// kind, operations, threads, preemptions, reason and, where they apply, assuming and history.
protocol::OrderedJson FailureFields(const protocol::Counterexample& counterexample);

// The status for having met this failure. One that a target is known to have is still a violation.
protocol::ExitStatus StatusOfFailure(const protocol::Counterexample& counterexample);

bool Fails(const protocol::Replayed& replayed);

// "reproduced", "still-failing", "fixed", "undecided" or "differs".
const char* OutcomeName(protocol::ReplayOutcome outcome);

// "FILE: still failing. EXPLANATION"
std::string OutcomeLine(const std::filesystem::path& file, const protocol::Replayed& replayed);

// path, target, outcome, explanation, and the fields of the failure: the recorded one if it is
// gone.
protocol::OrderedJson OutcomeFields(const std::filesystem::path& file,
                                    const protocol::Replayed& replayed);

// 1 if it fails, 0 if it is fixed, else 3.
protocol::ExitStatus StatusOfOutcome(const protocol::Replayed& replayed);

}  // namespace qqc::tool::commands

#endif  // QQC_HARNESS_TOOL_COMMANDS_OUTPUT_H_
