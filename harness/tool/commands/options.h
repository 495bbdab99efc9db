// What a subcommand of `qqc` needs in order to declare its options. NAME_options.cc does that, and
// NAME.cc does the work.
#ifndef QQC_HARNESS_TOOL_COMMANDS_OPTIONS_H_
#define QQC_HARNESS_TOOL_COMMANDS_OPTIONS_H_

#include <CLI/App.hpp>
#include <functional>

#include "absl/status/statusor.h"
#include "absl/strings/numbers.h"
#include "harness/protocol/exit_status.h"
#include "harness/tool/launch/rerun.h"

namespace qqc::tool::commands {

// Runs a command whose options have been parsed. `json` tells whether --json was given. main()
// prints an error, and exits with kBadInput.
using CommandBody = std::function<absl::StatusOr<protocol::ExitStatus>(bool json)>;

// Each NAME_options.cc has one such function. It adds the options to `command`.
using DefineCommand = CommandBody (*)(CLI::App& command);

// Adds an option that takes a positive duration such as `30s`, `8h` or `1h30m`, or plain seconds.
CLI::Option* AddDurationOption(CLI::App& command, const std::string& name, double& seconds,
                               const std::string& help);

// Adds an option that takes a number in a range. CLI11 alone would take -1 for a huge number, and
// 010 for eight.
template <class Number>
CLI::Option* AddWholeNumberOption(CLI::App& command, const std::string& name, Number& number,
                                  uint64_t least, uint64_t most, const std::string& help) {
  const auto parse = [&number, name, least, most](const std::string& text) {
    uint64_t value = 0;
    if (!absl::SimpleAtoi(text, &value) || value < least || value > most) {
      throw CLI::ValidationError(name, "'" + text + "' is not a whole number from " +
                                           std::to_string(least) + " to " + std::to_string(most));
    }
    number = static_cast<Number>(value);
  };
  return command.add_option_function<std::string>(name, parse, help)->type_name("N");
}

// Makes the command take `-- COMPILER FLAGS`. main() passes each word after `--` to this option.
inline constexpr const char* kCompilerFlagOption = "--compiler-flag";
void AcceptCompilerFlags(CLI::App& command, std::vector<std::string>& flags);

// Adds --no-races and --allow-race.
void AddRaceOptions(CLI::App& command, protocol::Request& request);
void AddVolatileOption(CLI::App& command, protocol::Request& request);

// Adds --target, --memory-limit and `-- COMPILER FLAGS`, for running a counterexample again.
void AddSourceOverride(CLI::App& command, launch::SourceOverride& source);

}  // namespace qqc::tool::commands

#endif  // QQC_HARNESS_TOOL_COMMANDS_OPTIONS_H_
