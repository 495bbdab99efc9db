#ifndef QQC_HARNESS_TOOL_COMMANDS_RUN_H_
#define QQC_HARNESS_TOOL_COMMANDS_RUN_H_

namespace qqc::tool::commands {

// The `qqc` command: finds the subcommand, runs it and reports its error. Returns the exit status.
int RunCommandLine(int argc, char** argv);

}  // namespace qqc::tool::commands

#endif  // QQC_HARNESS_TOOL_COMMANDS_RUN_H_
