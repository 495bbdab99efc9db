// What a subcommand of `qqc` needs in order to declare itself.
#ifndef QQC_HARNESS_CLI_COMMAND_H_
#define QQC_HARNESS_CLI_COMMAND_H_

#include <CLI/App.hpp>
#include <functional>

#include "absl/status/statusor.h"
#include "harness/protocol/exit_status.h"

namespace qqc::internal {

// Runs a command whose options have been parsed. `json` tells whether --json was given. main()
// prints an error, and exits with kBadInput.
using CommandBody = std::function<absl::StatusOr<ExitStatus>(bool json)>;

// Each command's file has one such function. It adds the options to `command`.
using DefineCommand = CommandBody (*)(CLI::App& command);

// Adds an option that takes a positive duration such as `30s`, `8h` or `1h30m`, or plain seconds.
CLI::Option* AddDurationOption(CLI::App& command, const std::string& name, double& seconds,
                               const std::string& help);

// Makes the command take `-- COMPILER FLAGS`. main() passes each word after `--` to this option.
inline constexpr const char* kCompilerFlagOption = "--compiler-flag";
void AcceptCompilerFlags(CLI::App& command, std::vector<std::string>& flags);

}  // namespace qqc::internal

#endif  // QQC_HARNESS_CLI_COMMAND_H_
