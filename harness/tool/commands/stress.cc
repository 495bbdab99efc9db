#include "harness/tool/commands/stress.h"

#include <iostream>
#include <sstream>

#include "absl/strings/str_format.h"
#include "checkers/formats/history_file.h"
#include "harness/base/counted.h"
#include "harness/base/files.h"
#include "harness/protocol/failure_kind.h"
#include "harness/protocol/timeline.h"
#include "harness/tool/commands/output.h"
#include "harness/tool/launch/resolve.h"
#include "harness/tool/launch/warning_printer.h"

namespace qqc::tool::commands {
namespace {

// What a run on real threads has shown.
struct StressOutcome {
  protocol::Progress progress;
  std::vector<protocol::Trace> findings;
  std::string unfinished;  // Why the run says less than it should, or empty.
  protocol::ExitStatus status = protocol::ExitStatus::kHolds;
};

StressOutcome InterpretStress(const launch::RequestResult& result, const std::string& target) {
  StressOutcome outcome;
  if (const protocol::Progress* progress = result.Last<protocol::Progress>())
    outcome.progress = *progress;
  for (const protocol::Reply& reply : result.replies) {
    if (const auto* finding = std::get_if<protocol::Finding>(&reply))
      outcome.findings.push_back(finding->trace);
  }
  if (result.end == launch::RequestResult::End::kDied) {
    protocol::Counterexample& crash = outcome.findings.emplace_back().counterexample;
    crash.target = target;
    crash.kind = protocol::NameOf(protocol::FailureKind::kCrash);
    crash.reason = "It " + result.DescribeEnd();
  } else if (result.end != launch::RequestResult::End::kDone) {
    outcome.unfinished = "it " + result.DescribeEnd();
  } else if (outcome.progress.executions == 0 && outcome.findings.empty()) {
    outcome.unfinished = "no execution finished in the time given";
  }
  if (!outcome.unfinished.empty()) outcome.status = protocol::ExitStatus::kUndecided;
  for (const protocol::Trace& trace : outcome.findings) {
    if (trace.counterexample.severity == protocol::Severity::kExpected) continue;
    outcome.status = protocol::Worse(outcome.status, StatusOfFailure(trace.counterexample));
  }
  return outcome;
}

// The finding whose history is most worth keeping, or null.
const protocol::Counterexample* WorstHistory(const StressOutcome& outcome) {
  const protocol::Counterexample* worst = nullptr;
  for (const protocol::Trace& trace : outcome.findings) {
    const protocol::Counterexample& found = trace.counterexample;
    if (found.spec && (worst == nullptr || found.severity < worst->severity)) worst = &found;
  }
  return worst;
}

absl::Status SaveStressHistory(const protocol::Counterexample& found, const std::string& file) {
  std::ostringstream text;
  const absl::Status status = WriteHistoryFile(
      found.history, found.spec.value_or(SpecKind::kCustom), HistoryFormat::kJsonLines, text);
  if (!status.ok()) return status;
  const absl::Status folder = base::CheckFolderOf(file);
  return folder.ok() ? base::ReplaceFile(file, text.str()) : folder;
}

void PrintStressText(const StressOutcome& outcome, const std::string& target) {
  for (const protocol::Trace& trace : outcome.findings) {
    const protocol::Counterexample& found = trace.counterexample;
    if (found.history.operations.empty()) {
      std::cout << protocol::Printable(target + " fails on real threads: " + found.kind + "\n  " +
                                       found.reason)
                << "\n\n";
    } else {
      std::cout << protocol::RenderTimeline(trace, /*every_step=*/false) << "\n";
    }
  }
  const std::string verdict = outcome.status == protocol::ExitStatus::kViolation ? "a violation"
                              : !outcome.unfinished.empty() ? "undecided: " + outcome.unfinished
                              : outcome.status == protocol::ExitStatus::kUndecided ? "undecided"
                              : outcome.findings.empty()                           ? "nothing found"
                                                         : "only what it is known to break";
  std::cout << protocol::Printable(absl::StrFormat(
      "%s: %s on real threads in %.1f s: %s\n", target,
      base::Counted(outcome.progress.executions, "execution"), outcome.progress.seconds, verdict));
  if (!outcome.findings.empty()) {
    std::cout << "Real threads leave no schedule to replay. `qqc fuzz` searches for one.\n";
  }
}

}  // namespace

absl::StatusOr<protocol::ExitStatus> StressCommand(const StressOptions& options, bool json) {
  constexpr double kGraceSeconds = 15;
  const absl::StatusOr<launch::ResolvedTarget> target =
      launch::ResolveOneTarget(options.target, options.flags);
  if (!target.ok()) return target.status();
  protocol::Request request = options.request;
  request.job = protocol::Job::kStress;
  request.target = target->info.name;
  const absl::StatusOr<launch::RequestResult> result = launch::RunRequest(
      target->binary, request,
      {.seconds = request.seconds + kGraceSeconds, .resident_bytes = uint64_t{4} << 30});
  if (!result.ok()) return result.status();
  launch::WarningPrinter warnings;
  warnings.Print(*result);

  const StressOutcome outcome = InterpretStress(*result, request.target);
  if (!json) PrintStressText(outcome, request.target);
  const protocol::Counterexample* saved = options.out.empty() ? nullptr : WorstHistory(outcome);
  if (saved != nullptr) {
    if (absl::Status status = SaveStressHistory(*saved, options.out); !status.ok()) return status;
    if (!json) std::cout << "The history is in " << protocol::Printable(options.out) << ".\n";
  }
  if (json) {
    protocol::OrderedJson fields;
    fields["target"] = request.target;
    fields["executions"] = outcome.progress.executions;
    fields["seconds"] = outcome.progress.seconds;
    fields["findings"] = protocol::OrderedJson::array();
    for (const protocol::Trace& trace : outcome.findings) {
      protocol::OrderedJson& finding =
          fields["findings"].emplace_back(FailureFields(trace.counterexample));
      finding["expected"] = trace.counterexample.severity == protocol::Severity::kExpected;
      if (&trace.counterexample == saved) finding["path"] = options.out;
    }
    if (!outcome.unfinished.empty()) fields["undecided"] = outcome.unfinished;
    fields["warnings"] = warnings.printed();
    PrintJsonLine(fields);
  }
  return outcome.status;
}

}  // namespace qqc::tool::commands
