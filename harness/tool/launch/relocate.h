// Finds a counterexample's source after the project has been moved, or cloned elsewhere.
#ifndef QQC_HARNESS_TOOL_LAUNCH_RELOCATE_H_
#define QQC_HARNESS_TOOL_LAUNCH_RELOCATE_H_

#include <filesystem>

#include "absl/status/statusor.h"
#include "harness/protocol/counterexample.h"

namespace qqc::tool::launch {

// A corpus usually travels with its project. So this looks for the end of the recorded path in each
// folder above `counterexample_file`, nearest first; then at the recorded path itself; then in the
// working directory. Paths among the flags move along with the source.
absl::StatusOr<protocol::TargetSource> RelocateSource(
    const protocol::TargetSource& recorded, const std::filesystem::path& counterexample_file);

}  // namespace qqc::tool::launch

#endif  // QQC_HARNESS_TOOL_LAUNCH_RELOCATE_H_
