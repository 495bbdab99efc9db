// Where the rest of qqc is, relative to the running program: in a build tree or under a prefix.
#ifndef QQC_HARNESS_TOOL_LAUNCH_INSTALLATION_H_
#define QQC_HARNESS_TOOL_LAUNCH_INSTALLATION_H_

#include <filesystem>
#include <string_view>

#include "absl/status/statusor.h"

namespace qqc::tool::launch {

inline constexpr std::string_view kRuntimeLibraryName = "libqqc_runtime.so";

struct Installation {
  // The compiler pass.
  std::filesystem::path pass() const { return runtime.parent_path() / "libqqc_instrument.so"; }

  std::filesystem::path command;  // `qqc` itself.
  std::filesystem::path runtime;
  std::filesystem::path built_in_targets;  // A folder of target binaries. It may be missing.
  std::filesystem::path api_headers;       // Holds qqc/qqc.h.
  std::filesystem::path library_headers;   // Holds structures/ and checkers/.
};

// Looks in the running program's folder and those above it, so that tests find their build tree.
absl::StatusOr<Installation> FindInstallation();

// An LLVM program such as "clang++" or "llvm-objdump", of the version that qqc was built for. The
// error says what to install.
absl::StatusOr<std::filesystem::path> FindLlvmTool(std::string_view name);

}  // namespace qqc::tool::launch

#endif  // QQC_HARNESS_TOOL_LAUNCH_INSTALLATION_H_
