#include <memory>

#include "harness/tool/commands/list.h"
#include "harness/tool/commands/options.h"

namespace qqc::tool::commands {

CommandBody DefineList(CLI::App& command) {
  const auto options = std::make_shared<ListOptions>();
  command
      .add_option("targets", options->targets,
                  "Targets, source files or target binaries (default: the built-in targets)")
      ->type_name("TARGET");
  AcceptCompilerFlags(command, options->flags);
  command.footer("Examples:\n  qqc list\n  qqc list my_queue.cc -- -I include");
  return [options](bool json) { return ListCommand(*options, json); };
}

}  // namespace qqc::tool::commands
