#include "harness/tool/commands/minimize.h"

#include <iostream>

#include "absl/strings/str_cat.h"
#include "harness/protocol/timeline.h"
#include "harness/tool/launch/files.h"

namespace qqc::internal {
namespace {

// Whether `found` should take the recorded one's place: it is of the same kind, and it is smaller
// or the recorded schedule no longer fits the code.
bool Supersedes(const Counterexample& found, const OpenedCounterexample& opened,
                Rerunner& rerunner) {
  if (found.kind != opened.recorded.kind) return false;
  if (found.size < opened.recorded.size) return true;
  Request request;
  request.job = Job::kReplay;
  request.verify = true;
  const absl::StatusOr<Replayed> replayed = rerunner.Run(opened, request);
  return replayed.ok() && replayed->outcome == ReplayOutcome::kDiffers;
}

std::string SizeChange(const Size& before, const Size& after) {
  return absl::StrCat("Operations ", before.operations, " → ", after.operations, ", threads ",
                      before.threads, " → ", after.threads, ", preemptions ", before.preemptions,
                      " → ", after.preemptions, ", steps ", before.steps, " → ", after.steps, ".");
}

}  // namespace

absl::StatusOr<ExitStatus> MinimizeCommand(const MinimizeOptions& options, bool json) {
  Rerunner rerunner(options.source);
  const absl::StatusOr<OpenedCounterexample> opened = rerunner.Open(options.file);
  if (!opened.ok()) return opened.status();
  Request request;
  request.job = Job::kMinimize;
  request.seconds = options.seconds;
  absl::StatusOr<Replayed> result = rerunner.Run(*opened, request);
  if (!result.ok()) return result.status();

  Counterexample& found = result->trace.counterexample;
  found.source = opened->target.source;
  const bool writes =
      Fails(*result) && (!options.out.empty() || Supersedes(found, *opened, rerunner));
  const std::string file = writes && !options.out.empty() ? options.out : options.file;
  if (writes) {
    std::error_code ignored;  // Write through a link, and do not replace it.
    const std::filesystem::path real = std::filesystem::weakly_canonical(file, ignored);
    if (absl::Status status = ReplaceBytes(real, EncodeCounterexample(found)); !status.ok()) {
      return status;
    }
  }

  if (json) {
    OrderedJson fields = OutcomeFields(file, *result);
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
    std::cout << RenderTimeline(result->trace, /*every_step=*/false) << "\n"
              << change << "\nagain: qqc replay " << Printable(ShellWord(file)) << "\n";
  }
  return StatusOfOutcome(*result);
}

}  // namespace qqc::internal
