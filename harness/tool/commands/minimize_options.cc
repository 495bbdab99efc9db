#include <memory>

#include "harness/tool/commands/minimize.h"
#include "harness/tool/commands/options.h"

namespace qqc::tool::commands {

CommandBody DefineMinimize(CLI::App& command) {
  const auto options = std::make_shared<MinimizeOptions>();
  command.add_option("file", options->file, "A counterexample. A smaller one replaces it")
      ->type_name("FILE")
      ->required();
  command.add_option("--out", options->out, "Write the result here instead")->type_name("FILE");
  AddDurationOption(command, "--time", options->seconds, "The most time to spend (default: 60s)");
  AddSourceOverride(command, options->source);
  command.footer(
      "`qqc fuzz` minimizes what it finds. Use this if it ran out of time, or the code changed.\n\n"
      "Exit status: 1 it fails, 0 it is fixed, 2 a bad file, 3 undecided.");
  return [options](bool json) { return MinimizeCommand(*options, json); };
}

}  // namespace qqc::tool::commands
