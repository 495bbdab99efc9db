#include <memory>

#include "harness/tool/commands/explore.h"
#include "harness/tool/commands/options.h"

namespace qqc::tool::commands {

CommandBody DefineExplore(CLI::App& command) {
  constexpr int kLargestBound = 64;
  const auto options = std::make_shared<ExploreOptions>();
  protocol::Request& request = options->request;
  command.add_option("target", options->target, "A built-in target, FILE.cc or FILE.cc:NAME")
      ->required();
  AcceptCompilerFlags(command, options->compiler_flags);
  command.add_option("--max-ops", request.max_ops, "The most operations in an execution")
      ->check(CLI::Range(1, kLargestBound));
  command.add_option("--max-open", request.max_open, "The most calls that are open at once")
      ->check(CLI::Range(1, kLargestBound));
  command.add_option("--max-preemptions", request.max_preemptions, "The most preemptions [any]")
      ->check(CLI::Range(0, 1'000'000));
  command.add_option("--condition", request.condition,
                     "Make this the only claim, and stop at its first violation");
  command.add_option("--assume", request.assume, "Judge only the executions that satisfy this");
  command.add_flag("--keep-going", request.keep_going, "Count all violations of --condition");
  command.add_flag("!--no-reduction", request.reduce, "Run equivalent schedules too");
  AddRaceOptions(command, request);
  AddVolatileOption(command, request);
  command.add_flag("--histories", request.list_histories,
                   "List the distinct judged histories, in bracket notation");
  AddDurationOption(command, "--time", request.seconds, "Stop after this long, undecided [never]");
  command.add_option("--corpus", options->corpus, "Where counterexamples are stored [corpus]")
      ->type_name("DIR");
  command.footer(
      "Example: qqc explore n_stack --max-ops 6 --max-open 2 --condition qqc "
      "--assume properly-popped\nA QQC_TEST needs no bounds. The exit status is 3 if the search "
      "was cut short.");
  return [options](bool json) { return ExploreCommand(*options, json); };
}

}  // namespace qqc::tool::commands
