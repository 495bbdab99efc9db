#include "harness/tool/commands/minimize.h"

#include <iostream>

#include "absl/strings/str_cat.h"
#include "harness/base/files.h"
#include "harness/protocol/timeline.h"
#include "harness/tool/commands/output.h"

namespace qqc::tool::commands {
namespace {

// Whether `found` should take the recorded one's place: it is of the same kind, and it is smaller
// or the recorded schedule no longer fits the code.
bool Supersedes(const protocol::Counterexample& found, const launch::OpenedCounterexample& opened,
                launch::Rerunner& rerunner) {
  if (found.kind != opened.recorded.kind) return false;
  if (found.size < opened.recorded.size) return true;
  protocol::Request request;
  request.job = protocol::Job::kReplay;
  request.verify = true;
  const absl::StatusOr<protocol::Replayed> replayed = rerunner.Run(opened, request);
  return replayed.ok() && replayed->outcome == protocol::ReplayOutcome::kDiffers;
}

std::string SizeChange(const protocol::Size& before, const protocol::Size& after) {
  return absl::StrCat("Operations ", before.operations, " → ", after.operations, ", threads ",
                      before.threads, " → ", after.threads, ", preemptions ", before.preemptions,
                      " → ", after.preemptions, ", steps ", before.steps, " → ", after.steps, ".");
}

}  // namespace

absl::StatusOr<protocol::ExitStatus> MinimizeCommand(const MinimizeOptions& options, bool json) {
  launch::Rerunner rerunner(options.source);
  const absl::StatusOr<launch::OpenedCounterexample> opened = rerunner.Open(options.file);
  if (!opened.ok()) return opened.status();
  protocol::Request request;
  request.job = protocol::Job::kMinimize;
  request.seconds = options.seconds;
  absl::StatusOr<protocol::Replayed> result = rerunner.Run(*opened, request);
  if (!result.ok()) return result.status();

  protocol::Counterexample& found = result->trace.counterexample;
  found.source = opened->target.source;
  const bool writes =
      Fails(*result) && (!options.out.empty() || Supersedes(found, *opened, rerunner));
  const std::string file = writes && !options.out.empty() ? options.out : options.file;
  if (writes) {
    std::error_code ignored;  // Write through a link, and do not replace it.
    const std::filesystem::path real = std::filesystem::weakly_canonical(file, ignored);
    if (absl::Status status = base::CheckFolderOf(real); !status.ok()) return status;
    if (absl::Status status = base::ReplaceFile(real, protocol::EncodeCounterexample(found));
        !status.ok()) {
      return status;
    }
  }

  if (json) {
    protocol::OrderedJson fields = OutcomeFields(file, *result);
    fields["written"] = writes;
    fields["before"] = FailureFields(opened->recorded);
    fields["warnings"] = rerunner.warnings();
    PrintJsonLine(fields);
  } else if (!Fails(*result)) {
    std::cout << OutcomeLine(file, *result) << "\nThe file is unchanged.\n";
  } else {
    const std::string change =
        writes ? SizeChange(opened->recorded.size, found.size) + " Written."
        : found.kind == opened->recorded.kind
            ? "Nothing smaller was found, so the file is unchanged."
            : "It now fails in another way, so the file is unchanged. --out keeps this failure.";
    std::cout << protocol::RenderTimeline(result->trace, /*every_step=*/false) << "\n"
              << change << "\nagain: qqc replay " << protocol::Printable(launch::ShellWord(file))
              << "\n";
  }
  return StatusOfOutcome(*result);
}

}  // namespace qqc::tool::commands
