#include <memory>

#include "harness/tool/commands/options.h"
#include "harness/tool/commands/stress.h"

namespace qqc::tool::commands {

CommandBody DefineStress(CLI::App& command) {
  constexpr uint64_t kMostThreads = 64;
  constexpr uint64_t kMostOperations = 1'000'000;
  const auto options = std::make_shared<StressOptions>();
  protocol::Request& request = options->request;
  request.seconds = 5;
  command.add_option("target", options->target, "A built-in target, FILE.cc or FILE.cc:NAME")
      ->type_name("TARGET")
      ->required();
  AddDurationOption(command, "--time", request.seconds, "How long to run (default: 5s)");
  AddWholeNumberOption(command, "--runs", request.runs, 1, UINT64_MAX,
                       "Stop after this many executions");
  AddWholeNumberOption(command, "--threads", request.threads, 1, kMostThreads,
                       "Threads in each execution");
  AddWholeNumberOption(command, "--ops", request.ops, 1, kMostOperations,
                       "Operations of each thread");
  AddWholeNumberOption(command, "--seed", request.seed, 0, UINT64_MAX,
                       "Chooses the operations, not their timing");
  command.add_option("--condition", request.condition, "Make this the only claim")->type_name("C");
  command.add_option("--out", options->out, "Write a failing history here, for `qqc check`")
      ->type_name("FILE");
  AcceptCompilerFlags(command, options->flags);
  command.footer(
      "Real threads also run unusual assembly and prebuilt libraries, which `qqc fuzz` cannot\n"
      "schedule. They meet far fewer interleavings, and cannot be replayed.\n\n"
      "Example:\n  qqc stress my_queue.cc --time 30s --threads 8 -- -I include");
  return [options](bool json) { return StressCommand(*options, json); };
}

}  // namespace qqc::tool::commands
