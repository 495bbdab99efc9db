#include "harness/tool/commands/debugger.h"

#include <unistd.h>

#include <cstdlib>
#include <string>
#include <string_view>
#include <vector>

#include "absl/strings/str_cat.h"
#include "harness/base/files.h"
#include "harness/tool/launch/process.h"

namespace qqc::tool::commands {

bool IsUnderDebugger() {
  constexpr std::string_view kField = "\nTracerPid:";
  const std::string status = base::ReadFile("/proc/self/status").value_or("");
  const size_t field = status.find(kField);
  if (field == std::string::npos) return false;
  const int64_t tracer = std::strtol(status.c_str() + field + kField.size(), nullptr, 10);
  const std::string name = base::ReadFile(absl::StrCat("/proc/", tracer, "/comm")).value_or("");
  return name.find("gdb") != std::string::npos || name.find("lldb") != std::string::npos;
}

absl::Status BecomeDebuggedTarget(const std::filesystem::path& binary,
                                  const std::filesystem::path& file, bool every_step) {
  std::vector<std::string> arguments = {binary, "--replay=" + file.string()};
  if (every_step) arguments.emplace_back("--steps");
  if (!IsUnderDebugger()) arguments.insert(arguments.begin(), {"gdb", "--quiet", "--args"});
  execvp(arguments.front().c_str(), launch::NullTerminated(arguments).data());
  return base::SystemError("cannot run " + arguments.front());
}

}  // namespace qqc::tool::commands
