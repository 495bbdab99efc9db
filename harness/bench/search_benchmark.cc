// How soon each strategy finds each fault of fuzz/suite/suite.tsv, and how the minimizer does.
// docs/performance.md gives the method.
#include <cmath>
#include <fstream>
#include <map>
#include <numeric>

#include "absl/flags/flag.h"
#include "absl/flags/parse.h"
#include "absl/strings/str_split.h"
#include "harness/bench/measuring.h"
#include "harness/protocol/strategies.h"

ABSL_FLAG(int, seeds, 20, "Runs of each strategy on each fault");
ABSL_FLAG(double, limit, 1,
          "Seconds after which a run is a miss; random and no-feedback have 5 times that, and "
          "portfolio 60 times");
ABSL_FLAG(std::vector<std::string>, strategies, {}, "The columns; every strategy by default");
ABSL_FLAG(std::string, only, "", "The name of one fault or group");
ABSL_FLAG(bool, minimizer, true, "Also time the minimizer");

namespace qqc::bench {
namespace {

using protocol::StrategyId;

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

std::vector<StrategyId> ChosenStrategies() {
  std::vector<StrategyId> chosen;
  for (const std::string& name : absl::GetFlag(FLAGS_strategies)) {
    const std::optional<StrategyId> strategy = protocol::ParseStrategy(name);
    if (!strategy) GiveUpMeasuring("there is no strategy " + name);
    chosen.push_back(*strategy);
  }
  if (!chosen.empty()) return chosen;
  for (const protocol::StrategyInfo& info : protocol::kStrategies) chosen.push_back(info.id);
  return chosen;
}

double LimitFor(StrategyId strategy) {
  const bool is_baseline = strategy == StrategyId::kRandom || strategy == StrategyId::kNoFeedback;
  const double factor = strategy == StrategyId::kPortfolio ? 60 : is_baseline ? 5 : 1;
  return absl::GetFlag(FLAGS_limit) * factor;
}

Attempts Attempt(const Fault& fault, StrategyId strategy) {
  Attempts attempts;
  for (const auto& result : ForEachSeed(absl::GetFlag(FLAGS_seeds), [&](int seed) {
         protocol::Request request = RequestFor(fault, seed, LimitFor(strategy));
         request.strategy = protocol::NameOf(strategy);
         request.stop_at_first = true;
         request.minimize = false;
         return RunOrGiveUp(BuildPath(fault.binary), request);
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

using Row = std::map<StrategyId, Attempts>;

// The means that a fault counts in: its group's, everything's, and that of the hard or easy ones.
std::vector<std::string> GroupsOf(const Fault& fault, const Row& row) {
  std::vector<std::string> groups = {fault.group, "all"};
  if (const auto random = row.find(StrategyId::kRandom); random != row.end()) {
    groups.emplace_back(Median(random->second.seconds) > 0.01 ? "random takes over 10 ms"
                                                              : "random takes up to 10 ms");
  }
  return groups;
}

// Of the numbers whose logarithms these are.
double GeometricMean(const std::vector<double>& logs) {
  return std::exp(std::accumulate(logs.begin(), logs.end(), 0.0) /
                  static_cast<double>(logs.size()));
}

void CompareStrategies(const std::vector<Fault>& faults) {
  const std::vector<StrategyId> strategies = ChosenStrategies();
  std::string rule = "|---|";
  absl::PrintF("Median executions / milliseconds (misses)\n\n| fault |");
  for (const StrategyId strategy : strategies) {
    absl::PrintF(" %s |", std::string(protocol::NameOf(strategy)));
    rule += "---|";
  }
  absl::PrintF("\n%s\n", rule);
  std::map<std::string, Row> logarithms;  // By group.
  for (const Fault& fault : faults) {
    absl::PrintF("| %s |", fault.target);
    Row row;
    for (const StrategyId strategy : strategies) {
      const Attempts& attempts = row[strategy] = Attempt(fault, strategy);
      const double milliseconds = 1e3 * Median(attempts.seconds);
      absl::PrintF(" %.0f / %.*f%s |", Median(attempts.executions), milliseconds < 10 ? 1 : 0,
                   milliseconds,
                   attempts.misses == 0 ? "" : absl::StrFormat(" (%d)", attempts.misses));
    }
    absl::PrintF("\n");
    std::fflush(stdout);
    for (const std::string& group : GroupsOf(fault, row)) {
      for (const auto& [strategy, attempts] : row) {
        Attempts& logs = logarithms[group][strategy];
        logs.executions.push_back(std::log(Median(attempts.executions)));
        logs.seconds.push_back(std::log(1e3 * Median(attempts.seconds)));
        logs.misses += attempts.misses;
      }
    }
  }
  for (const auto& [group, row] : logarithms) {
    absl::PrintF("| geometric mean of %d: %s |", row.begin()->second.seconds.size(), group);
    for (const StrategyId strategy : strategies) {
      const Attempts& logs = row.at(strategy);
      absl::PrintF(" %.0f / %.1f (%d) |", GeometricMean(logs.executions),
                   GeometricMean(logs.seconds), logs.misses);
    }
    absl::PrintF("\n");
  }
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
    for (const auto& result : ForEachSeed(absl::GetFlag(FLAGS_seeds), [&](int seed) {
           protocol::Request request = RequestFor(fault, seed, 60);
           request.races = !fault.condition.empty();
           request.stop_at_first = true;
           return RunOrGiveUp(BuildPath(fault.binary), request);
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
  if (absl::GetFlag(FLAGS_minimizer)) qqc::bench::MeasureMinimizer();
}
