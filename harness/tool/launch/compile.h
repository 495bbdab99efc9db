// Builds a user's source file into a target binary, through the cache.
#ifndef QQC_HARNESS_TOOL_LAUNCH_COMPILE_H_
#define QQC_HARNESS_TOOL_LAUNCH_COMPILE_H_

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "harness/protocol/counterexample.h"

namespace qqc::tool::launch {

// Returns the binary, which stays in the cache while this process lives. The error of a file that
// does not compile holds the compiler's messages, shortened.
absl::StatusOr<std::filesystem::path> CompileTarget(const protocol::TargetSource& source);

// The files that a rule in make's syntax depends on.
std::vector<std::string> ParsePrerequisites(std::string_view rule);

// Cuts a compiler's output down to what the author of a target needs. A complaint of qqc.h about an
// adapter becomes one line, at the user's QQC_TARGET.
std::string ShortenDiagnostics(const std::string& output);

}  // namespace qqc::tool::launch

#endif  // QQC_HARNESS_TOOL_LAUNCH_COMPILE_H_
