// Runs a stored counterexample again, for `replay` and `minimize`.
#ifndef QQC_HARNESS_TOOL_COMMANDS_RERUN_H_
#define QQC_HARNESS_TOOL_COMMANDS_RERUN_H_

#include <filesystem>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "harness/tool/campaign/options.h"
#include "harness/tool/commands/output.h"
#include "harness/tool/launch/resolve.h"

namespace qqc::internal {

// What the user may give in place of the source and the flags that a counterexample remembers, and
// of a campaign's default limits.
struct SourceOverride {
  std::string target;
  std::vector<std::string> flags;
  WorkerLimits limits = {};
};

struct OpenedCounterexample {
  std::filesystem::path file;
  protocol::Counterexample recorded;
  ResolvedTarget target;
};

class Rerunner {
 public:
  explicit Rerunner(const SourceOverride& source);

  // Reads the file and builds its target. Errors name the file.
  absl::StatusOr<OpenedCounterexample> Open(const std::filesystem::path& file);

  // Runs `request`, a kReplay or a kMinimize, on the file. A minimized failure counts as
  // kStillFailing. The death of the process is an outcome too: it is what a crash, a hang or a lack
  // of memory looks like when it happens again.
  absl::StatusOr<protocol::Replayed> Run(const OpenedCounterexample& opened,
                                         protocol::Request request);

  const std::vector<std::string>& warnings() const { return warnings_.printed(); }

 private:
  WorkerLimits limits_;
  CounterexampleResolver resolver_;
  WarningPrinter warnings_;
};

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

}  // namespace qqc::internal

#endif  // QQC_HARNESS_TOOL_COMMANDS_RERUN_H_
