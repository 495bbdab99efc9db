// Replays under a debugger, which must have the target binary itself and not `qqc` beside it.
#ifndef QQC_HARNESS_TOOL_COMMANDS_DEBUGGER_H_
#define QQC_HARNESS_TOOL_COMMANDS_DEBUGGER_H_

#include <filesystem>

#include "absl/status/status.h"

namespace qqc::tool::commands {

// Whether gdb or lldb is attached. Another tracer, such as strace, does not count.
bool IsUnderDebugger();

// Replaces this process with `binary`, replaying `file`, and puts gdb around it unless a debugger
// is attached already. It returns only if that fails.
absl::Status BecomeDebuggedTarget(const std::filesystem::path& binary,
                                  const std::filesystem::path& file, bool every_step);

}  // namespace qqc::tool::commands

#endif  // QQC_HARNESS_TOOL_COMMANDS_DEBUGGER_H_
