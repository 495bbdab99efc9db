// Fuzzing: for the `qqc` command, or as a plain libFuzzer binary.
#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <iostream>

#include "absl/strings/str_cat.h"
#include "harness/base/files.h"
#include "harness/protocol/timeline.h"
#include "harness/runtime/jobs/jobs.h"
#include "harness/runtime/jobs/libfuzzer_flags.h"
#include "harness/runtime/jobs/not_covered.h"
#include "harness/runtime/memory/memory.h"
#include "harness/runtime/search/guided/fuzz_input.h"
#include "harness/runtime/search/guided/guided_search.h"
#include "harness/runtime/search/random/walks.h"
#include "harness/runtime/threads/watchdog.h"

namespace qqc::runtime::jobs {
namespace {

using protocol::StrategyId;

constexpr const char* kLongestInputFlag = "-max_len=65536";
// Our mutator weighs the inputs itself, and libFuzzer's way takes long for each new feature.
constexpr const char* kPlainScheduleFlag = "-entropic=0";

[[noreturn]] void RunWithFlags(search::guided::GuidedSearch& search,
                               std::vector<std::string> flags) {
  std::vector<char*> arguments;
  for (std::string& flag : flags) arguments.push_back(flag.data());
  arguments.push_back(nullptr);
  search.Run(static_cast<int>(flags.size()), arguments.data());
}

void FuzzAtRandom(Session& session, StrategyId id) {
  judge::Judge& judge = session.judge();
  Random random(session.request().seed);
  search::random::ScenarioGenerator generator(
      judge.target(), search::random::ShapeOf(session.request()), judge.context(), random);
  const std::unique_ptr<Strategy> walk = search::random::MakeWalk(id, random);
  Scenario scenario;
  judge::Trial trial;
  for (uint64_t run = 0; !session.ShouldStop(); ++run) {
    if (run % search::random::kRunsPerScenario == 0) generator.Generate(scenario);
    judge.Try(scenario, *walk, trial);
    session.Account(trial, NameOf(id));
  }
  session.Finish();
}

auto AccountIn(Session& session) {
  return [&session](const judge::Trial& trial, std::string_view strategy, uint64_t features) {
    session.progress().features = features;
    return session.Account(trial, strategy);
  };
}

// libFuzzer never returns, so the job ends from inside its callbacks.
void FuzzGuided(Session& session, StrategyId id) {
  const protocol::Request& request = session.request();
  int standard_error = -1;
  const bool is_portfolio = id != StrategyId::kCoverage;
  const auto before_execution = [&] {
    if (!session.ShouldStop()) return;
    session.Finish();
    session.Send(protocol::Done{});
    std::fflush(nullptr);
    _exit(0);
  };
  search::guided::GuidedSearch search(session.judge(), request,
                                      {.portfolio = is_portfolio,
                                       .account = AccountIn(session),
                                       .before_execution = before_execution,
                                       .on_started = [&] { dup2(standard_error, STDERR_FILENO); }});
  while (id == StrategyId::kNoFeedback) search.RunBlind();
  if (is_portfolio) search.WarmUp();
  // libFuzzer greets on standard error, which belongs to the code under test.
  standard_error = dup(STDERR_FILENO);
  dup2(open("/dev/null", O_WRONLY | O_CLOEXEC), STDERR_FILENO);
  std::vector<std::string> flags = {
      "target", absl::StrCat("-seed=", base::HashStep(request.seed, 0) % INT32_MAX + 1),
      kLongestInputFlag, "-verbosity=0", "-print_funcs=0", "-mutate_depth=1", "-reload=5",
      "-detect_leaks=0", kPlainScheduleFlag,
      // The watchdog and the supervisor do these.
      "-timeout=0", "-rss_limit_mb=0", "-malloc_limit_mb=0", "-handle_segv=0", "-handle_bus=0",
      "-handle_abrt=0", "-handle_ill=0", "-handle_fpe=0", "-handle_int=0", "-handle_term=0",
      "-handle_xfsz=0", "-handle_usr1=0", "-handle_usr2=0", "-exact_artifact_path=/dev/null"};
  std::error_code error;
  if (!request.inputs_dir.empty()) std::filesystem::create_directories(request.inputs_dir, error);
  if (!request.inputs_dir.empty() && !error) {
    const std::filesystem::path folder = std::filesystem::absolute(request.inputs_dir);
    if (const auto warning = search::guided::CheckFuzzInputVersions({&folder, 1}))
      session.Send(protocol::Warning{*warning});
    flags.push_back(folder);
  }
  RunWithFlags(search, flags);
}

void PrintAndKeep(const protocol::Finding& finding, const std::string& prefix) {
  const protocol::Counterexample& counterexample = finding.trace.counterexample;
  std::cerr << "\n" << protocol::RenderTimeline(finding.trace, false);
  if (counterexample.severity == protocol::Severity::kExpected) {
    std::cerr << "  The target is known to break this, so fuzzing goes on.\n\n";
    return;
  }
  protocol::Counterexample stored = counterexample;
  stored.source.binary = std::filesystem::read_symlink("/proc/self/exe");
  const std::string path =
      absl::StrCat(prefix, stored.target, "-", protocol::CounterexampleFileName(stored));
  const bool written = base::ReplaceFile(path, protocol::EncodeCounterexample(stored)).ok();
  std::cerr << (written ? "  again: qqc replay " : "  could not write ")
            << protocol::Printable(path) << "\n\n";
}

}  // namespace

void FuzzJob(const workload::Workload& workload, const protocol::Request& request,
             const ReplySink& sink) {
  Session session(workload, request, sink);
  const std::optional<StrategyId> id = protocol::ParseStrategy(request.strategy);
  if (!id) {
    std::string names;
    for (const protocol::StrategyInfo& known : protocol::kStrategies)
      absl::StrAppend(&names, names.empty() ? "" : ", ", std::string(known.name));
    throw UnusableError(
        absl::StrCat("there is no strategy '", request.strategy, "'; there are ", names));
  }
  protocol::kStrategies[static_cast<size_t>(*id)].share > 0 ? FuzzAtRandom(session, *id)
                                                            : FuzzGuided(session, *id);
}

void RunAsLibFuzzer(const workload::Workload& workload, int argc, char** argv) {
  std::vector<std::string> flags(argv, argv + argc);
  std::string artifact_prefix;
  const bool is_merging = AsksForMerge(flags);
  std::vector<std::filesystem::path> inputs;
  for (const std::string& flag : std::span(flags).subspan(1)) {
    if (!flag.starts_with("-")) inputs.emplace_back(flag);
    if (flag.starts_with("-artifact_prefix=")) artifact_prefix = flag.substr(flag.find('=') + 1);
  }
  if (const auto warning = search::guided::CheckFuzzInputVersions(inputs))
    std::cerr << "qqc: " << protocol::Printable(*warning) << "\n";
  const auto is_set = [&](std::string_view start) {
    return std::ranges::any_of(flags,
                               [&](const std::string& flag) { return flag.starts_with(start); });
  };
  if (!is_set("-max_len=")) flags.insert(flags.begin() + 1, kLongestInputFlag);
  if (!is_set("-entropic")) flags.insert(flags.begin() + 1, kPlainScheduleFlag);
  BlindSpotReader blind_spots;
  Session session(workload, protocol::Request(), [&](const protocol::Reply& reply) {
    for (const protocol::NotCovered& spot : blind_spots.TakeNew())
      std::cerr << "qqc: " << protocol::Printable(spot.sentence) << "\n";
    if (const auto* finding = std::get_if<protocol::Finding>(&reply))
      PrintAndKeep(*finding, artifact_prefix);
  });
  // A merge runs inputs for their features, and must not stop or linger at a failure.
  if (is_merging) session.IgnoreFindings();
  threads::StopCatchingCrashes();
  bool has_started = false;
  const auto before_execution = [&] {
    if (std::exchange(has_started, true)) return;
    threads::CatchCrashes();  // In front of libFuzzer's own handlers.
    // The destructors of globals must find what their constructors left.
    std::atexit([] { memory::memory.globals().Restore(); });
  };
  const auto after_input = [&] {
    if (session.found_violation()) std::abort();
    if (session.ShouldStop() && !is_merging) session.Finish();
  };
  // libFuzzer's -runs counts batches, so here they are short.
  search::guided::GuidedSearch search(session.judge(), session.request(),
                                      {.batch_work = 1000,
                                       .account = AccountIn(session),
                                       .before_execution = before_execution,
                                       .after_input = after_input});
  RunWithFlags(search, flags);
}

}  // namespace qqc::runtime::jobs
