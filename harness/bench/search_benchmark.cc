// How soon each strategy finds each fault of fuzz/suite/suite.tsv, and Relacy finds SafeStack's.
#include <atomic>
#include <cmath>
#include <fstream>
#include <map>
#include <numeric>
#include <thread>

#include "absl/flags/flag.h"
#include "absl/flags/parse.h"
#include "absl/strings/str_split.h"
#include "harness/bench/measuring.h"

ABSL_FLAG(int, seeds, 20, "Runs of each strategy on each fault");
ABSL_FLAG(double, limit, 1,
          "Seconds after which a run is a miss; random and no-feedback have 5 times that, and "
          "portfolio 60 times");
ABSL_FLAG(std::vector<std::string>, strategies,
          std::vector<std::string>({"portfolio", "random", "no-feedback", "coverage", "stall",
                                    "bursty", "pct", "pos", "urw"}),
          "The columns");
ABSL_FLAG(std::string, only, "", "The name of one fault or group");
ABSL_FLAG(bool, relacy, true, "Also run Relacy on SafeStack, and time the minimizer");

namespace qqc::bench {
namespace {

struct Fault {
  std::string target;
  std::string binary;
  std::string condition;
  std::string assume;
  std::string group = {};
};

// A miss counts as the executions and seconds that it had.
struct Attempts {
  std::vector<double> executions;
  std::vector<double> seconds;
  int misses = 0;
};

std::vector<Fault> ReadSuite() {
  std::ifstream file(QQC_SOURCE_DIR "/fuzz/suite/suite.tsv");
  std::vector<Fault> faults;
  std::string line;
  for (std::getline(file, line); std::getline(file, line);) {
    std::vector<std::string> cells = absl::StrSplit(line, '\t');
    std::ranges::replace(cells, std::string("-"), std::string());
    const std::string only = absl::GetFlag(FLAGS_only);
    // A target is not built if its library is not installed.
    if ((only.empty() || only == cells.at(0) || only == cells.at(5)) &&
        std::filesystem::exists(BuildPath(cells.at(1)))) {
      faults.push_back({cells[0], cells[1], cells.at(2), cells.at(3), cells.at(5)});
    }
  }
  return faults;
}

protocol::Request RequestFor(const Fault& fault, int seed, double seconds) {
  protocol::Request request;
  request.job = protocol::Job::kFuzz;
  request.target = fault.target;
  request.condition = fault.condition;
  request.assume = fault.assume;
  request.seed = static_cast<uint64_t>(seed);
  request.seconds = seconds;
  return request;
}

// Calls `run` with each seed, on every core, and returns what it returns.
template <class Run>
auto ForEachSeed(Run run) {
  std::vector<decltype(run(1))> results(static_cast<size_t>(absl::GetFlag(FLAGS_seeds)));
  std::atomic<size_t> next = 0;
  std::vector<std::jthread> threads;
  while (threads.size() < std::thread::hardware_concurrency()) {
    threads.emplace_back([&] {
      for (size_t i = next++; i < results.size(); i = next++)
        results[i] = run(static_cast<int>(i) + 1);
    });
  }
  threads.clear();
  return results;
}

double LimitFor(const std::string& strategy) {
  const bool is_baseline = strategy == "random" || strategy == "no-feedback";
  return absl::GetFlag(FLAGS_limit) * (strategy == "portfolio" ? 60 : is_baseline ? 5 : 1);
}

Attempts Attempt(const Fault& fault, const std::string& strategy) {
  Attempts attempts;
  for (const tool::launch::RequestResult& result : ForEachSeed([&](int seed) {
         protocol::Request request = RequestFor(fault, seed, LimitFor(strategy));
         request.strategy = strategy;
         request.stop_at_first = true;
         request.minimize = false;
         return RunOrGiveUp(fault.binary, request);
       })) {
    const auto* const finding = result.Last<protocol::Finding>();
    const protocol::Progress& progress = *result.Last<protocol::Progress>();
    attempts.executions.push_back(
        static_cast<double>(finding != nullptr ? finding->executions : progress.executions));
    attempts.seconds.push_back(finding != nullptr ? finding->seconds : progress.seconds);
    attempts.misses += finding == nullptr ? 1 : 0;
  }
  return attempts;
}

void CompareStrategies(const std::vector<Fault>& faults) {
  const std::vector<std::string> strategies = absl::GetFlag(FLAGS_strategies);
  std::string rule = "|---|";
  absl::PrintF("Median executions / milliseconds (misses)\n\n| fault |");
  for (const std::string& strategy : strategies) {
    absl::PrintF(" %s |", strategy);
    rule += "---|";
  }
  absl::PrintF("\n%s\n", rule);
  std::map<std::string, std::map<std::string, Attempts>> logarithms;  // By group and strategy.
  for (const Fault& fault : faults) {
    absl::PrintF("| %s |", fault.target);
    for (const std::string& strategy : strategies) {
      const Attempts attempts = Attempt(fault, strategy);
      const double milliseconds = 1e3 * Median(attempts.seconds);
      absl::PrintF(" %.0f / %.*f%s |", Median(attempts.executions), milliseconds < 10 ? 1 : 0,
                   milliseconds,
                   attempts.misses == 0 ? "" : absl::StrFormat(" (%d)", attempts.misses));
      for (const std::string& group : {fault.group, std::string("all")}) {
        Attempts& logs = logarithms[group][strategy];
        logs.executions.push_back(std::log(Median(attempts.executions)));
        logs.seconds.push_back(std::log(milliseconds));
        logs.misses += attempts.misses;
      }
    }
    absl::PrintF("\n");
    std::fflush(stdout);
  }
  const auto mean = [](const std::vector<double>& logs) {
    return std::exp(std::accumulate(logs.begin(), logs.end(), 0.0) /
                    static_cast<double>(logs.size()));
  };
  for (const auto& [group, by_strategy] : logarithms) {
    absl::PrintF("| geometric mean: %s |", group);
    for (const std::string& strategy : strategies) {
      const Attempts& logs = by_strategy.at(strategy);
      absl::PrintF(" %.0f / %.1f (%d) |", mean(logs.executions), mean(logs.seconds), logs.misses);
    }
    absl::PrintF("\n");
  }
}

void MeasureRelacyOnSafeStack() {
  constexpr uint64_t kMostIterations = 3'000'000;
  Attempts attempts;
  for (const RelacyRun& run : ForEachSeed([](int seed) {
         return RunRelacy("safe_stack", static_cast<uint64_t>(seed) * kMostIterations,
                          kMostIterations);
       })) {
    attempts.executions.push_back(static_cast<double>(run.iterations));
    attempts.seconds.push_back(run.seconds);
    attempts.misses += run.failed ? 0 : 1;
  }
  absl::PrintF("\nRelacy on SafeStack: %.0f / %.0f (%d)\n", Median(attempts.executions),
               1e3 * Median(attempts.seconds), attempts.misses);
}

void MeasureMinimizer() {
  absl::PrintF(
      "\n| minimized | most operations | most preemptions | median seconds | most seconds "
      "|\n|---|---|---|---|---|\n");
  for (const Fault& fault :
       std::vector<Fault>{{"n_counter", "fuzz/n_counter", "lin", ""},
                          {"inc_dec_counter", "fuzz/inc_dec_counter", "qc", ""},
                          {"n_stack", "fuzz/n_stack", "qqc", ""},
                          {"n_stack", "fuzz/n_stack", "qqc", "properly-popped"},
                          {"tree_stack", "fuzz/tree_stack", "qqc", "properly-popped"},
                          {"safe_stack", "fuzz/safe_stack", "", ""}}) {
    protocol::Size most;
    std::vector<double> seconds;
    for (const tool::launch::RequestResult& result : ForEachSeed([&](int seed) {
           protocol::Request request = RequestFor(fault, seed, 60);
           request.races = !fault.condition.empty();
           request.stop_at_first = true;
           return RunOrGiveUp(fault.binary, request);
         })) {
      const auto* const finding = result.Last<protocol::Finding>();
      if (finding == nullptr) GiveUpMeasuring("nothing was found in " + fault.target);
      const protocol::Size& size = finding->trace.counterexample.size;
      most.operations = std::max(most.operations, size.operations);
      most.preemptions = std::max(most.preemptions, size.preemptions);
      seconds.push_back(finding->minimize_seconds);
    }
    absl::PrintF("| %s %s | %d | %d | %.2f | %.2f |\n", fault.target, fault.assume, most.operations,
                 most.preemptions, Median(seconds), *std::ranges::max_element(seconds));
  }
}

}  // namespace
}  // namespace qqc::bench

int main(int argc, char** argv) {
  absl::ParseCommandLine(argc, argv);
  qqc::bench::CompareStrategies(qqc::bench::ReadSuite());
  if (!absl::GetFlag(FLAGS_relacy)) return 0;
  qqc::bench::MeasureRelacyOnSafeStack();
  qqc::bench::MeasureMinimizer();
}
