// Executions a second, beside Relacy's. The two take short turns on one core, since a shared
// machine's cores change speed from second to second. Each figure is a median of rounds.
#include <sched.h>

#include <nlohmann/json.hpp>

#include "absl/strings/str_format.h"
#include "harness/bench/measuring.h"

namespace qqc::bench {
namespace {

constexpr int kRounds = 15;
constexpr double kSecondsPerRun = 0.6;
constexpr uint64_t kRelacyIterations = 400'000;

struct Workload {
  const char* title;
  const char* target;
  const char* condition;
  const char* in_relacy;
  std::vector<std::string> calls;
};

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

protocol::Request RequestFor(const Workload& workload, const std::string& strategy,
                             uint32_t threads, uint32_t ops) {
  protocol::Request request;
  request.job = protocol::Job::kFuzz;
  request.target = workload.target;
  request.condition = workload.condition;
  request.seconds = kSecondsPerRun;
  request.strategy = strategy;
  request.threads = threads;
  request.ops = ops;
  request.calls = workload.calls;
  return request;
}

protocol::Progress Measure(const protocol::Request& request) {
  return *RunOrGiveUp("fuzz/" + request.target, request).Last<protocol::Progress>();
}

double Rate(const protocol::Progress& progress) {
  return static_cast<double>(progress.executions) / progress.seconds;
}

void CompareWithRelacy(const Workload& workload) {
  const std::vector<std::string> strategies = {"random", "coverage", "portfolio"};
  const OneCore core;
  std::vector<double> relacy;
  std::vector<std::vector<double>> rates(strategies.size());
  for (int round = 0; round < kRounds; ++round) {
    const RelacyRun run = RunRelacy(workload.in_relacy, 1, kRelacyIterations);
    if (run.failed) GiveUpMeasuring("Relacy finds a failure in a correct workload");
    relacy.push_back(static_cast<double>(run.iterations) / run.seconds);
    for (size_t i = 0; i < strategies.size(); ++i) {
      rates[i].push_back(Rate(Measure(RequestFor(workload, strategies[i], 3, 2))));
    }
  }
  for (size_t i = 0; i < strategies.size(); ++i) {
    std::vector<double> ratios;
    std::ranges::transform(rates[i], relacy, std::back_inserter(ratios), std::divides());
    absl::PrintF("| %s | %s | %.0f | %.0f | %.2f (%.2f to %.2f) |\n", workload.title, strategies[i],
                 Median(rates[i]), Median(relacy), Median(ratios), std::ranges::min(ratios),
                 std::ranges::max(ratios));
  }
}

// Through the whole command, so that the supervisor's share counts.
double CampaignRate(int jobs) {
  const std::filesystem::path corpus = BuildPath("suite/throughput_corpus");
  std::filesystem::remove_all(corpus);
  const absl::StatusOr<tool::launch::ProgramResult> run = tool::launch::RunProgram(
      {{BuildPath("qqc").string(), "fuzz", "treiber_stack", "--time", "4s", "--jobs",
        std::to_string(jobs), "--corpus", corpus.string(), "--json"}});
  const size_t start = run.ok() ? run->output.find('{') : std::string::npos;
  if (start == std::string::npos) GiveUpMeasuring("qqc fuzz did not run");
  const auto json =
      nlohmann::json::parse(run->output.substr(start, run->output.rfind('}') + 1 - start));
  return json.at("executions").get<double>() / json.at("seconds").get<double>();
}

void CompareWorkers() {
  std::vector<double> ratios;
  for (int round = 0; round < 7; ++round) {
    const double one = CampaignRate(1);
    ratios.push_back(CampaignRate(2) / one);
  }
  absl::PrintF("\nTwo workers against one, on treiber_stack: %.2f (%.2f to %.2f)\n", Median(ratios),
               std::ranges::min(ratios), std::ranges::max(ratios));
}

void MeasureSteps(const std::vector<Workload>& workloads) {
  absl::PrintF("\n| threads | operations each | ns a step: %s | %s |\n|---|---|---|---|\n",
               workloads[0].title, workloads[1].title);
  for (const auto& [threads, ops] : std::vector<std::pair<uint32_t, uint32_t>>{
           {2, 2}, {4, 2}, {8, 2}, {16, 2}, {32, 2}, {64, 2}, {3, 2}, {3, 20}}) {
    absl::PrintF("| %d | %d |", threads, ops);
    for (const Workload& workload : workloads) {
      std::vector<double> costs;
      for (int round = 0; round < 3; ++round) {
        const protocol::Progress progress = Measure(RequestFor(workload, "random", threads, ops));
        costs.push_back(1e9 * progress.seconds / static_cast<double>(progress.steps));
      }
      absl::PrintF(" %.0f |", Median(costs));
    }
    absl::PrintF("\n");
  }
}

}  // namespace
}  // namespace qqc::bench

int main() {
  using namespace qqc::bench;  // NOLINT(google-build-using-namespace)
  const std::vector<Workload> workloads = {
      {"2-Counter", "n_counter", "qqc", "counter", {"inc"}},
      {"Treiber stack", "treiber_stack", "lin", "treiber", {"push", "pop"}}};
  absl::PrintF("| workload | strategy | executions/s | Relacy | ratio |\n|---|---|---|---|---|\n");
  for (const Workload& workload : workloads) CompareWithRelacy(workload);
  CompareWorkers();
  MeasureSteps(workloads);
}
