#include <limits>
#include <memory>

#include "harness/tool/commands/fuzz.h"
#include "harness/tool/commands/options.h"

namespace qqc::tool::commands {
namespace {

void AddSearchOptions(CLI::App& command, protocol::Request& search) {
  constexpr uint64_t kLargestSize = 1 << 20;  // The target refuses what it cannot run.
  command
      .add_option("--condition", search.condition,
                  "Make this the only claim, and stop at its first violation")
      ->type_name("C");
  command.add_option("--assume", search.assume, "Judge only the executions that satisfy this")
      ->type_name("C");
  command.add_option("--strategy", search.strategy, "Use one search strategy, such as random")
      ->type_name("S");
  AddWholeNumberOption(command, "--threads", search.threads, 1, kLargestSize,
                       "Threads in each scenario (default: it varies)");
  AddWholeNumberOption(command, "--ops", search.ops, 1, kLargestSize,
                       "Operations for each thread (default: it varies)");
  AddRaceOptions(command, search);
  AddVolatileOption(command, search);
}

void AddSlurmOptions(CLI::App& command, FuzzOptions& arguments) {
  constexpr uint64_t kMostTasks = 100'000;
  CLI::Option* slurm = command.add_flag("--slurm", arguments.on_slurm,
                                        "Run as a Slurm job array; --time and --jobs are per task");
  AddWholeNumberOption(command, "--tasks", arguments.slurm.tasks, 1, kMostTasks,
                       "Tasks in the array (default: 4)")
      ->needs(slurm);
  command
      .add_option("--sbatch", arguments.slurm.sbatch,
                  "An option for sbatch, as in --sbatch=--partition=long; may be repeated")
      ->type_name("OPTION")
      ->allow_extra_args(false)
      ->needs(slurm);
  command.add_option("--slurm-task", arguments.slurm_task)->group("");
}

}  // namespace

CommandBody DefineFuzz(CLI::App& command) {
  constexpr uint64_t kAny = std::numeric_limits<uint64_t>::max();
  constexpr uint64_t kMostJobs = 4096;
  constexpr uint64_t kLeastMegabytes = 64;
  constexpr uint64_t kMostMegabytes = 1 << 30;
  const auto arguments = std::make_shared<FuzzOptions>();
  campaign::CampaignOptions& campaign = arguments->campaign;
  campaign.jobs = 0;

  command.add_option("targets", arguments->targets, "Built-in targets, source files or binaries")
      ->type_name("TARGET|FILE.cc");
  command.add_flag("--all", arguments->all, "Every built-in target");
  AddDurationOption(command, "--time", campaign.seconds,
                    "How long to run, such as 5m or 8h (default: 30s, or no limit with --runs)");
  AddWholeNumberOption(command, "--runs", campaign.runs, 1, kAny, "Executions in total");
  AddWholeNumberOption(command, "--jobs", campaign.jobs, 1, kMostJobs,
                       "Worker processes (default: one for each core)");
  AddWholeNumberOption(command, "--seed", arguments->seed, 0, kAny,
                       "With --jobs 1, repeats a search (default: a random one)");
  command
      .add_option_function<std::string>(
          "--corpus", [&campaign](const std::string& folder) { campaign.corpus = folder; },
          "Where counterexamples and progress are kept (default: corpus)")
      ->type_name("DIR");
  AddSearchOptions(command, campaign.search);
  AddWholeNumberOption(command, "--memory-limit", campaign.limits.memory_megabytes, kLeastMegabytes,
                       kMostMegabytes, "For each worker (default: 2048)")
      ->type_name("MB");
  command.add_option("--junit", arguments->junit, "Also write the result as JUnit XML")
      ->type_name("FILE");
  AddSlurmOptions(command, *arguments);
  AcceptCompilerFlags(command, arguments->compiler_flags);
  command.footer(
      "Words after -- are flags for compiling FILE.cc.\n\n"
      "Examples:\n"
      "  qqc fuzz my_queue.cc -- -Iinclude\n"
      "  qqc fuzz n_stack --condition qqc --assume properly-popped\n"
      "  qqc fuzz --all --time 8h --junit results.xml\n\n"
      "Exit status: 0 nothing found, 1 a broken claim or a failure such as a race, 2 bad usage or "
      "input, 3 undecided.");
  return [arguments](bool json) { return FuzzCommand(*arguments, json); };
}

}  // namespace qqc::tool::commands
