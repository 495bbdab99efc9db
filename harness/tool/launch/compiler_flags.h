// Understands as much of a compiler's command line as it takes to build and rebuild a target.
#ifndef QQC_HARNESS_TOOL_LAUNCH_COMPILER_FLAGS_H_
#define QQC_HARNESS_TOOL_LAUNCH_COMPILER_FLAGS_H_

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace qqc::tool::launch {

bool IsCxxSource(const std::filesystem::path& file);

struct SortedFlags {
  std::vector<std::string> compile;
  std::vector<std::string> sources;  // More C or C++ files, to be instrumented as well.
  std::vector<std::string> link;
  std::vector<std::string> link_inputs;  // Files that `link` may name. Some may not exist.
};

// Refuses flags that would undo the instrumentation or leave no program.
absl::StatusOr<SortedFlags> SortFlags(const std::vector<std::string>& flags);

// Flags from a stored file may come from anyone. Only those pass that are known not to make the
// compiler load a plug-in, run another program or write a file.
absl::Status CheckStoredFlags(const std::vector<std::string>& flags);

// `flags`, with `map` applied to each file or folder that they name.
std::vector<std::string> MapFlagPaths(const std::vector<std::string>& flags,
                                      const std::function<std::string(const std::string&)>& map);

}  // namespace qqc::tool::launch

#endif  // QQC_HARNESS_TOOL_LAUNCH_COMPILER_FLAGS_H_
