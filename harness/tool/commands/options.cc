#include "harness/tool/commands/options.h"

#include "absl/strings/numbers.h"
#include "absl/time/time.h"

namespace qqc::tool::commands {

CLI::Option* AddDurationOption(CLI::App& command, const std::string& name, double& seconds,
                               const std::string& help) {
  constexpr double kLongestSeconds = 1e9;
  const auto parse = [&seconds, name](const std::string& text) {
    absl::Duration duration;
    if (absl::ParseDuration(text, &duration)) {
      seconds = absl::ToDoubleSeconds(duration);
    } else if (!absl::SimpleAtod(text, &seconds)) {
      seconds = 0;
    }
    if (!(seconds > 0 && seconds <= kLongestSeconds)) {
      throw CLI::ValidationError(name, "'" + text + "' is not a duration such as 30s, 5m or 8h");
    }
  };
  return command.add_option_function<std::string>(name, parse, help)->type_name("DURATION");
}

void AcceptCompilerFlags(CLI::App& command, std::vector<std::string>& flags) {
  command.add_option(kCompilerFlagOption, flags)->allow_extra_args(false)->group("");
}

void AddRaceOptions(CLI::App& command, protocol::Request& request) {
  command.add_flag("!--no-races", request.races, "Do not report data races");
  command
      .add_option("--allow-race", request.allowed_races,
                  "Allow races at file.h:12, in file.h or under folder/; may be repeated")
      ->type_name("LOCATION")
      ->allow_extra_args(false);
}

void AddVolatileOption(CLI::App& command, protocol::Request& request) {
  command.add_flag("--volatile-is-atomic", request.volatile_is_atomic,
                   "Count volatile accesses as acquire loads and release stores");
}

void AddSourceOverride(CLI::App& command, launch::SourceOverride& source) {
  command
      .add_option("--target", source.target,
                  "Take the target from this source file or binary,\n"
                  "instead of the one that the counterexample remembers")
      ->type_name("FILE");
  AddWholeNumberOption(command, "--memory-limit", source.limits.memory_megabytes, 1, UINT32_MAX,
                       "As for `qqc fuzz` (default: 2048)")
      ->type_name("MB");
  AcceptCompilerFlags(command, source.flags);
}

}  // namespace qqc::tool::commands
