// Fuzzing: for the `qqc` command, or as a plain libFuzzer binary.
#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iostream>

#include "absl/strings/str_cat.h"
#include "harness/protocol/timeline.h"
#include "harness/runtime/jobs/jobs.h"
#include "harness/runtime/memory/memory.h"
#include "harness/runtime/search/guided/guided_search.h"
#include "harness/runtime/search/random/randomized_strategy.h"
#include "harness/runtime/threads/watchdog.h"

namespace qqc::internal {
namespace {

constexpr std::string_view kPortfolio = "portfolio";
constexpr std::string_view kCoverageOnly = "coverage";
constexpr std::string_view kWithoutFeedback = "no-feedback";
constexpr const char* kLongestInputFlag = "-max_len=65536";
// Our mutator weighs the inputs itself, and libFuzzer's way takes long for each new feature.
constexpr const char* kPlainScheduleFlag = "-entropic=0";

[[noreturn]] void RunWithFlags(GuidedSearch& search, std::vector<std::string> flags) {
  std::vector<char*> arguments;
  for (std::string& flag : flags) arguments.push_back(flag.data());
  arguments.push_back(nullptr);
  search.Run(static_cast<int>(flags.size()), arguments.data());
}

void FuzzAtRandom(Session& session, const NamedStrategy& named) {
  const protocol::Request& request = session.request();
  Random random(request.seed);
  ScenarioGenerator generator(session.runner().target(), ShapeOf(request), random);
  const std::unique_ptr<Strategy> strategy = named.make(random);
  session.SetStrategy(named.name);
  Scenario scenario;
  for (uint64_t run = 0; !session.ShouldStop(); ++run) {
    if (run % kRunsPerScenario == 0) generator.Generate(scenario);
    session.Run(scenario, *strategy);
  }
  session.Finish();
}

// libFuzzer never returns, so the job ends from inside its callbacks.
void FuzzGuided(Session& session) {
  const protocol::Request& request = session.request();
  int standard_error = -1;
  const bool is_portfolio = request.strategy != kCoverageOnly;
  const auto before_execution = [&] {
    if (!session.ShouldStop()) return;
    session.Finish();
    session.Send(protocol::Done{});
    std::fflush(nullptr);
    _exit(0);
  };
  GuidedSearch search(session, {.portfolio = is_portfolio,
                                .before_execution = before_execution,
                                .on_started = [&] { dup2(standard_error, STDERR_FILENO); }});
  while (request.strategy == kWithoutFeedback) search.RunBlind();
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
  if (!request.inputs_dir.empty() && !error)
    flags.push_back(std::filesystem::absolute(request.inputs_dir));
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
  const std::string temporary = absl::StrCat(path, ".", getpid(), ".tmp");
  std::error_code error;
  const bool written =
      (std::ofstream(temporary) << protocol::EncodeCounterexample(stored)).flush().good();
  if (written) std::filesystem::rename(temporary, path, error);
  std::cerr << (written && !error ? "  again: qqc replay " : "  could not write ")
            << protocol::Printable(path) << "\n\n";
}

}  // namespace

void FuzzJob(const Target& target, const protocol::Request& request, const EventSink& sink) {
  Session session(target, request, sink);
  const std::string& name = request.strategy;
  if (name.empty() || name == kPortfolio || name == kCoverageOnly || name == kWithoutFeedback) {
    return FuzzGuided(session);
  }
  const auto* const named = std::ranges::find(kRandomizedStrategies, name, &NamedStrategy::name);
  if (named != kRandomizedStrategies.end()) return FuzzAtRandom(session, *named);
  std::string names;
  for (const std::string_view known : {kPortfolio, kCoverageOnly, kWithoutFeedback}) {
    absl::StrAppend(&names, names.empty() ? "" : ", ", std::string(known));
  }
  for (const NamedStrategy& known : kRandomizedStrategies)
    absl::StrAppend(&names, ", ", std::string(known.name));
  throw UnusableError(absl::StrCat("there is no strategy '", name, "'; there are ", names));
}

void RunAsLibFuzzer(const Target& target, int argc, char** argv) {
  std::vector<std::string> flags(argv, argv + argc);
  std::string artifact_prefix;
  bool is_merging = false;
  for (const std::string& flag : flags) {
    if (flag.starts_with("-artifact_prefix=")) artifact_prefix = flag.substr(flag.find('=') + 1);
    is_merging |= flag.starts_with("-merge") || flag.starts_with("-set_cover_merge");
  }
  const auto is_set = [&](std::string_view start) {
    return std::ranges::any_of(flags,
                               [&](const std::string& flag) { return flag.starts_with(start); });
  };
  if (!is_set("-max_len=")) flags.insert(flags.begin() + 1, kLongestInputFlag);
  if (!is_set("-entropic")) flags.insert(flags.begin() + 1, kPlainScheduleFlag);
  Session session(target, protocol::Request(), [=](const protocol::Reply& event) {
    if (const auto* finding = std::get_if<protocol::Finding>(&event))
      PrintAndKeep(*finding, artifact_prefix);
  });
  // A merge runs inputs for their features, and must not stop or linger at a failure.
  if (is_merging) session.IgnoreFindings();
  StopCatchingCrashes();
  bool has_started = false;
  const auto before_execution = [&] {
    if (std::exchange(has_started, true)) return;
    CatchCrashes();  // In front of libFuzzer's own handlers.
    // The destructors of globals must find what their constructors left.
    std::atexit([] { memory.globals().Restore(); });
  };
  const auto after_input = [&] {
    if (session.found_violation()) std::abort();
    if (session.ShouldStop() && !is_merging) session.Finish();
  };
  // libFuzzer's -runs counts batches, so here they are short.
  GuidedSearch search(
      session,
      {.batch_work = 1000, .before_execution = before_execution, .after_input = after_input});
  RunWithFlags(search, flags);
}

}  // namespace qqc::internal
