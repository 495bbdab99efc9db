#include <memory>

#include "harness/tool/commands/new.h"
#include "harness/tool/commands/options.h"

namespace qqc::tool::commands {

CommandBody DefineNew(CLI::App& command) {
  const auto options = std::make_shared<NewOptions>();
  command.add_option("name", options->name, "The target's name. It is written to NAME.cc")
      ->type_name("NAME")
      ->required();
  command.add_option("--spec", options->spec, StarterSpecNames())->type_name("S")->required();
  command.footer(
      "`custom` has operations of your own. `test` is ordinary threaded C++ with assert.\n"
      "An existing file is never replaced.\n\n"
      "Example:\n  qqc new my_queue --spec queue && qqc fuzz my_queue.cc");
  return [options](bool json) { return NewCommand(*options, json); };
}

}  // namespace qqc::tool::commands
