#include <memory>

#include "harness/tool/commands/claims.h"
#include "harness/tool/commands/options.h"

namespace qqc::tool::commands {

CommandBody DefineClaims(CLI::App& command) {
  const auto options = std::make_shared<ClaimsOptions>();
  command.add_option("claims", options->ids, "The rows to compute, such as stack-theorem [all]");
  AddDurationOption(command, "--time", options->seconds,
                    "After this long the remaining rows are undecided [10m]");
  command.add_option("--corpus", options->corpus, "Where counterexamples are stored [corpus]")
      ->type_name("DIR");
  command.footer("The exit status is 0 if every row agrees with docs/claims.md, refuted ones too.");
  return [options](bool json) { return ClaimsCommand(*options, json); };
}

}  // namespace qqc::tool::commands
