// Runs a stored counterexample again, for `replay`, `minimize` and `report`.
#ifndef QQC_HARNESS_TOOL_LAUNCH_RERUN_H_
#define QQC_HARNESS_TOOL_LAUNCH_RERUN_H_

#include <filesystem>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "harness/tool/launch/resolve.h"
#include "harness/tool/launch/warning_printer.h"
#include "harness/tool/launch/watched_worker.h"

namespace qqc::tool::launch {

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

}  // namespace qqc::tool::launch

#endif  // QQC_HARNESS_TOOL_LAUNCH_RERUN_H_
