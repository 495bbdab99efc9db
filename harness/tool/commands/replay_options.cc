#include <memory>

#include "harness/tool/commands/options.h"
#include "harness/tool/commands/replay.h"

namespace qqc::tool::commands {

CommandBody DefineReplay(CLI::App& command) {
  const auto options = std::make_shared<ReplayOptions>();
  command.add_option("files", options->paths, "Counterexamples, or folders of them")
      ->type_name("FILE")
      ->required();
  command.add_flag("--verify", options->verify,
                   "Only ask whether each file reproduces exactly what it records");
  command.add_flag("--steps", options->every_step, "Show every atomic step with its source line");
  AddDurationOption(command, "--time", options->seconds,
                    "For searching a file's scenario again when the code has changed");
  command
      .add_option_function<std::string>(
          "--html", [options](const std::string& path) { options->html = path; },
          "Also draw the executions as a page, to step through")
      ->type_name("FILE");
  command.add_flag("--gdb", options->gdb, "Start gdb on the target, ready to run this execution");
  AddRaceOptions(command, options->request);
  AddSourceOverride(command, options->source);
  command.footer(
      "A target in a source file is rebuilt first. Flags after -- replace the remembered ones.\n\n"
      "Examples:\n"
      "  qqc replay corpus/n_stack --steps\n"
      "  qqc replay corpus --verify\n"
      "  gdb --args qqc replay corpus/my_queue/lin-3f9a1c.json\n\n"
      "Exit status: 1 it fails again, 0 it is fixed, 2 a bad file, 3 undecided.\n"
      "With --verify: 0 all reproduce exactly, 3 one does not.");
  return [options](bool json) { return ReplayCommand(*options, json); };
}

}  // namespace qqc::tool::commands
