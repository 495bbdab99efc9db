// The options of list, new, replay, minimize and stress. harness/tool/commands/ does their work.
#include <memory>

#include "harness/tool/cli/command.h"
#include "harness/tool/commands/list.h"
#include "harness/tool/commands/minimize.h"
#include "harness/tool/commands/new.h"
#include "harness/tool/commands/replay.h"
#include "harness/tool/commands/stress.h"

namespace qqc::internal {
namespace {

void AddSourceOverride(CLI::App& command, SourceOverride& source) {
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

}  // namespace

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
      "Real threads also run inline assembly and prebuilt libraries, which `qqc fuzz` cannot\n"
      "schedule. They meet far fewer interleavings, and cannot be replayed.\n\n"
      "Example:\n  qqc stress my_queue.cc --time 30s --threads 8 -- -I include");
  return [options](bool json) { return StressCommand(*options, json); };
}

}  // namespace qqc::internal
