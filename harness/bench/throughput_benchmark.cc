// The README's figures beside Relacy's: executions a second, and the time to SafeStack's bug. Then
// what each part costs. docs/performance.md gives the method.
//
//   throughput_benchmark
//   throughput_benchmark --against ../before/build     and compared with another build of qqc
//
// A shared machine's cores change speed from second to second. So whatever is compared runs back to
// back in each of several short rounds, and a ratio is the median of the rounds' ratios.
#include <sched.h>

#include <array>
#include <chrono>
#include <functional>
#include <nlohmann/json.hpp>
#include <sstream>

#include "absl/flags/flag.h"
#include "absl/flags/parse.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "harness/bench/measuring.h"
#include "harness/protocol/strategies.h"

ABSL_FLAG(std::string, against, "",
          "The build folder of another qqc. Every measurement is also made of that one");
ABSL_FLAG(int, rounds, 11,
          "Rounds of the comparisons with Relacy; the later tables have half as many");
ABSL_FLAG(int, seeds, 20, "Runs on SafeStack");

namespace qqc::bench {
namespace {

using Path = std::filesystem::path;
using Samples = std::vector<double>;  // One for each round, or each seed.
using protocol::StrategyId;

struct Workload {
  const char* title;
  const char* target;
  const char* condition;
  const char* in_relacy;
  std::vector<std::string> calls;  // Those of each of Relacy's threads, repeated as needed.
};

// The size of the workloads in relacy_workloads.cc.
constexpr uint32_t kThreads = 3;
constexpr uint32_t kOps = 2;

// While it lives, this process and those that it starts stay on one core.
class OneCore {
 public:
  OneCore() {
    sched_getaffinity(0, sizeof all_, &all_);
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(static_cast<size_t>(sched_getcpu()), &one);
    sched_setaffinity(0, sizeof one, &one);
  }
  ~OneCore() { sched_setaffinity(0, sizeof all_, &all_); }

 private:
  cpu_set_t all_{};
};

// Running Relacy, the qqc command and a target binary.

struct RelacyRun {
  uint64_t iterations = 0;
  bool failed = false;
  double seconds = 0;
};

RelacyRun RunRelacy(const std::string& workload, uint64_t first, uint64_t iterations) {
  const auto start = std::chrono::steady_clock::now();
  const auto run =
      tool::launch::RunProgram({{BuildPath("suite/relacy_workloads").string(), workload,
                                 absl::StrCat(first), absl::StrCat(iterations)}});
  RelacyRun result;
  std::istringstream output(run.ok() ? run->output : "");
  if (!(output >> result.iterations >> result.failed)) {
    GiveUpMeasuring("Relacy did not run " + workload);
  }
  result.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  return result;
}

double RelacyRate(const Workload& workload) {
  constexpr uint64_t kIterations = 400'000;  // About half a second.
  const RelacyRun run = RunRelacy(workload.in_relacy, 1, kIterations);
  if (run.failed) GiveUpMeasuring("Relacy finds a failure in a correct workload");
  return static_cast<double>(run.iterations) / run.seconds;
}

// Runs `qqc fuzz` on an empty corpus, and returns its JSON. Concurrent calls need different seeds.
nlohmann::json RunCampaign(const Path& build, const std::string& arguments, int seed) {
  std::vector<std::string> words = absl::StrSplit(arguments, ' ');
  const Path corpus = BuildPath(absl::StrCat("suite/throughput_corpus_", seed));
  words.insert(words.begin(), {(build / "qqc").string(), "fuzz"});
  words.insert(words.end(), {"--seed", absl::StrCat(seed), "--corpus", corpus.string(), "--json"});
  std::filesystem::remove_all(corpus);
  const auto run = tool::launch::RunProgram({words});
  std::filesystem::remove_all(corpus);
  // Lines of progress, from standard error, may come before and after the object.
  const std::string output = run.ok() ? run->output : std::string(run.status().message());
  const size_t start = std::min(output.find('{'), output.size());
  nlohmann::json json = nlohmann::json::parse(output.substr(start, output.rfind('}') + 1 - start),
                                              nullptr, /*allow_exceptions=*/false);
  if (!json.is_object() || json.contains("error")) {
    GiveUpMeasuring(absl::StrCat(absl::StrJoin(words, " "), " failed:\n", output));
  }
  return json;
}

// By the campaign's own clock, so the start of its workers and their supervision count.
double CampaignRate(const Path& build, const std::string& arguments, int seed) {
  const nlohmann::json json = RunCampaign(build, arguments, seed);
  if (json.at("outcome") != "holds") GiveUpMeasuring(arguments + " does not pass: " + json.dump(2));
  return json.at("executions").get<double>() / json.at("seconds").get<double>();
}

protocol::Progress RunBinary(const Path& build, const Workload& workload, StrategyId strategy,
                             uint32_t threads, uint32_t ops, double seconds) {
  protocol::Request request;
  request.job = protocol::Job::kFuzz;
  request.target = workload.target;
  request.condition = workload.condition;
  request.seconds = seconds;
  request.strategy = protocol::NameOf(strategy);
  request.threads = threads;
  request.ops = ops;
  request.calls = workload.calls;
  return *RunOrGiveUp(build / "fuzz" / workload.target, request).Last<protocol::Progress>();
}

// Pairing this build with the one of --against.

bool HasOtherBuild() { return !absl::GetFlag(FLAGS_against).empty(); }

// One measurement of both builds. Without another build, `theirs` means nothing.
struct Pair {
  double ours = 0;
  double theirs = 0;
};
using Pairs = std::vector<Pair>;

// Which build goes first alternates with the round.
Pair MeasureBoth(int round, const std::function<double(const Path& build)>& measure) {
  const Path ours = QQC_BINARY_DIR;
  const Path theirs = absl::GetFlag(FLAGS_against);
  Pair pair;
  const bool ours_first = round % 2 == 0;
  if (ours_first) pair.ours = measure(ours);
  if (HasOtherBuild()) pair.theirs = measure(theirs);
  if (!ours_first) pair.ours = measure(ours);
  return pair;
}

Samples Side(const Pairs& pairs, double Pair::* side) {
  Samples samples;
  for (const Pair& pair : pairs) samples.push_back(pair.*side);
  return samples;
}
Samples Ours(const Pairs& pairs) { return Side(pairs, &Pair::ours); }
Samples Theirs(const Pairs& pairs) { return Side(pairs, &Pair::theirs); }

Samples Ratios(const Samples& above, const Samples& below) {
  Samples ratios;
  std::ranges::transform(above, below, std::back_inserter(ratios), std::divides());
  return ratios;
}

std::string WithRange(const Samples& ratios) {
  return absl::StrFormat("%.2f (%.2f to %.2f)", Median(ratios), std::ranges::min(ratios),
                         std::ranges::max(ratios));
}

// Prints Markdown tables. With another build, each row ends in our speed over that one's.
class Tables {
 public:
  void Start(const std::string& title, std::vector<std::string> columns) {
    title_ = title;
    if (HasOtherBuild()) columns.emplace_back("speed against the other build");
    absl::PrintF("\n%s\n\n", title);
    Print(columns);
    Print(std::vector<std::string>(columns.size(), "---"));
  }

  // The first cell names the row.
  void AddRow(std::vector<std::string> cells, const Samples& speedups) {
    if (HasOtherBuild()) {
      cells.push_back(WithRange(speedups));
      rows_.emplace_back(Median(speedups), absl::StrCat(title_, ": ", cells[0]));
    }
    Print(cells);
  }

  void Finish() const {
    if (!HasOtherBuild()) return;
    Samples speedups;
    for (const auto& [speedup, name] : rows_) speedups.push_back(speedup);
    const auto& [lowest, lowest_name] = *std::ranges::min_element(rows_);
    absl::PrintF("\nSpeed against %s, the median of %d rows: %s\nThe lowest, %.2f, is in %s\n",
                 absl::GetFlag(FLAGS_against), rows_.size(), WithRange(speedups), lowest,
                 lowest_name);
  }

 private:
  static void Print(const std::vector<std::string>& cells) {
    absl::PrintF("| %s |\n", absl::StrJoin(cells, " | "));
    std::fflush(stdout);
  }

  std::string title_;
  std::vector<std::pair<double, std::string>> rows_;  // Each one's median speedup, and its name.
};

Samples Speedups(const Pairs& rates) { return Ratios(Ours(rates), Theirs(rates)); }

std::string Whole(double number) { return absl::StrFormat("%.0f", number); }

// The tables.

int Rounds() { return absl::GetFlag(FLAGS_rounds); }
int FewerRounds() { return (Rounds() + 1) / 2; }

void AddRowBesideRelacy(Tables& tables, const std::string& name, const Pairs& rates,
                        const Samples& relacy) {
  tables.AddRow({name, Whole(Median(Ours(rates))), Whole(Median(relacy)),
                 WithRange(Ratios(Ours(rates), relacy))},
                Speedups(rates));
}

// The command draws each call at random, so on the stack its calls are not exactly Relacy's.
void MeasureCommand(Tables& tables, const std::vector<Workload>& workloads) {
  tables.Start("Executions a second of qqc fuzz, with the default strategy",
               {"workload", "qqc fuzz", "Relacy", "ratio"});
  const OneCore core;
  for (const Workload& workload : workloads) {
    const std::string arguments =
        absl::StrFormat("%s --condition %s --threads %d --ops %d --jobs 1 --time 1s",
                        workload.target, workload.condition, kThreads, kOps);
    Samples relacy;
    Pairs rates;
    for (int round = 1; round <= Rounds(); ++round) {
      relacy.push_back(RelacyRate(workload));
      rates.push_back(MeasureBoth(
          round, [&](const Path& build) { return CampaignRate(build, arguments, round); }));
    }
    AddRowBesideRelacy(tables, workload.title, rates, relacy);
  }
}

// A search that misses the bug counts as the time that it had.
void MeasureTimeToBug(Tables& tables) {
  // No option ends a test's campaign at its first finding, so each takes this long.
  constexpr double kCampaignSeconds = 1.5;
  constexpr uint64_t kMostIterations = 3'000'000;
  const int seeds = absl::GetFlag(FLAGS_seeds);
  const Pairs seconds = ForEachSeed(seeds, [&](int seed) {
    return MeasureBoth(seed, [&](const Path& build) {
      const nlohmann::json json = RunCampaign(
          build, absl::StrCat("safe_stack --jobs 1 --time ", kCampaignSeconds, "s"), seed);
      double first = kCampaignSeconds;
      for (const nlohmann::json& finding : json.at("findings")) {
        first = std::min(first, finding.at("seconds").get<double>());
      }
      return first;
    });
  });
  Samples relacy;
  int relacy_misses = 0;
  for (const RelacyRun& run : ForEachSeed(seeds, [&](int seed) {
         return RunRelacy("safe_stack", static_cast<uint64_t>(seed) * kMostIterations,
                          kMostIterations);
       })) {
    relacy.push_back(run.seconds);
    relacy_misses += run.failed ? 0 : 1;
  }
  const Samples ours = Ours(seconds);
  tables.Start("Median seconds to the bug, with the default strategy",
               {"bug", "qqc fuzz", "misses", "Relacy", "misses"});
  tables.AddRow({"SafeStack", absl::StrFormat("%.2f", Median(ours)),
                 absl::StrCat(std::ranges::count(ours, kCampaignSeconds)),
                 absl::StrFormat("%.1f", Median(relacy)), absl::StrCat(relacy_misses)},
                Ratios(Theirs(seconds), ours));
}

void MeasureBinaries(Tables& tables, const std::vector<Workload>& workloads) {
  constexpr std::array kCompared = {StrategyId::kPortfolio, StrategyId::kCoverage,
                                    StrategyId::kRandom};
  constexpr double kSeconds = 0.3;
  tables.Start("Executions a second of a target binary alone, with exactly Relacy's calls",
               {"workload and strategy", "qqc", "Relacy", "ratio"});
  const OneCore core;
  for (const Workload& workload : workloads) {
    Samples relacy;
    std::array<Pairs, kCompared.size()> rates;
    for (int round = 1; round <= Rounds(); ++round) {
      relacy.push_back(RelacyRate(workload));
      for (size_t i = 0; i < kCompared.size(); ++i) {
        rates[i].push_back(MeasureBoth(round, [&](const Path& build) {
          const protocol::Progress progress =
              RunBinary(build, workload, kCompared[i], kThreads, kOps, kSeconds);
          return static_cast<double>(progress.executions) / progress.seconds;
        }));
      }
    }
    for (size_t i = 0; i < kCompared.size(); ++i) {
      const std::string strategy(protocol::NameOf(kCompared[i]));
      AddRowBesideRelacy(tables, absl::StrCat(workload.title, ", ", strategy), rates[i], relacy);
    }
  }
}

void MeasureWorkers(Tables& tables) {
  std::array<Pairs, 2> rates;  // Of one worker, and of two.
  for (int round = 1; round <= FewerRounds(); ++round) {
    for (size_t i = 0; i < rates.size(); ++i) {
      rates[i].push_back(MeasureBoth(round, [&](const Path& build) {
        return CampaignRate(build, absl::StrCat("treiber_stack --time 1s --jobs ", i + 1), round);
      }));
    }
  }
  tables.Start("Executions a second of qqc fuzz treiber_stack, with scenarios of every size",
               {"workers", "qqc fuzz", "ratio to one worker"});
  for (size_t i = 0; i < rates.size(); ++i) {
    tables.AddRow({absl::StrCat(i + 1), Whole(Median(Ours(rates[i]))),
                   WithRange(Ratios(Ours(rates[i]), Ours(rates[0])))},
                  Speedups(rates[i]));
  }
}

void MeasureSteps(Tables& tables, const std::vector<Workload>& workloads) {
  constexpr auto kSizes = std::to_array<std::pair<uint32_t, uint32_t>>(
      {{2, 2}, {3, 2}, {3, 20}, {4, 2}, {8, 2}, {16, 2}, {32, 2}, {64, 2}});
  constexpr double kSeconds = 0.15;
  tables.Start("The cost of a step under --strategy random, checks included",
               {"workload, threads x operations", "ns a step"});
  const OneCore core;
  for (const Workload& workload : workloads) {
    for (const auto& [threads, ops] : kSizes) {
      Pairs rates;
      for (int round = 1; round <= FewerRounds(); ++round) {
        rates.push_back(MeasureBoth(round, [&](const Path& build) {
          const protocol::Progress progress =
              RunBinary(build, workload, StrategyId::kRandom, threads, ops, kSeconds);
          return static_cast<double>(progress.steps) / progress.seconds;
        }));
      }
      tables.AddRow({absl::StrCat(workload.title, ", ", threads, " x ", ops),
                     Whole(1e9 / Median(Ours(rates)))},
                    Speedups(rates));
    }
  }
}

void MeasureAll() {
  if (Rounds() < 1 || absl::GetFlag(FLAGS_seeds) < 1) {
    GiveUpMeasuring("--rounds and --seeds must be at least 1");
  }
  const Path other_command = Path(absl::GetFlag(FLAGS_against)) / "qqc";
  if (HasOtherBuild() && !std::filesystem::is_regular_file(other_command)) {
    GiveUpMeasuring("--against takes a build folder, and there is no " + other_command.string());
  }
  const std::vector<Workload> workloads = {
      {"2-Counter", "n_counter", "qqc", "counter", {"inc"}},
      {"Treiber stack", "treiber_stack", "lin", "treiber", {"push", "pop"}}};
  Tables tables;
  MeasureCommand(tables, workloads);
  MeasureTimeToBug(tables);
  MeasureBinaries(tables, workloads);
  MeasureWorkers(tables);
  MeasureSteps(tables, workloads);
  tables.Finish();
}

}  // namespace
}  // namespace qqc::bench

int main(int argc, char** argv) {
  absl::ParseCommandLine(argc, argv);
  qqc::bench::MeasureAll();
}
