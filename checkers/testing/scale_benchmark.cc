// Times the whole `qqc check` command on long or hard histories, and takes its peak memory.
//
//   scale_benchmark                                every row
//   scale_benchmark --benchmark_filter=stack/qqc   some rows
//   QQC_BENCH_TIMES=10 scale_benchmark             at ten times the size
//   QQC_BENCH_SEEDS=20 scale_benchmark             each row with the seeds 1 to 20
//
// Time is the command's elapsed time, and `cpu_s` its user and system time. With several seeds,
// each figure is that of the worst. A wrong verdict is an error, and so is `undecided` in a row
// whose verdict is known.
#include <benchmark/benchmark.h>
#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <functional>
#include <iterator>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "checkers/condition.h"
#include "checkers/testing/busy_history.h"
#include "checkers/testing/long_history.h"

namespace qqc::testing {
namespace {

struct Source {
  std::string name;
  std::function<History(const Workload&)> make;
};

struct Fault {
  std::string name;
  void (*inject)(History&);
  bool breaks = true;
};

constexpr int kHolds = 0;
constexpr int kFails = 1;
constexpr int kUndecided = 3;

struct Row {
  std::string name;
  SpecKind kind;
  Condition condition;
  std::function<History(uint64_t seed)> make;
  std::optional<int> status;  // The exit status, if it is known.
};

std::string Json(Value value) {
  if (value.kind() == Value::Kind::kBool) return value.number() != 0 ? "true" : "false";
  return value.is_nil() ? "null" : absl::StrCat(value.number());
}

void WriteJsonLines(const History& history, SpecKind kind, const std::filesystem::path& path) {
  std::vector<const Operation*> events(2 * history.operations.size());
  for (const Operation& operation : history.operations) {
    events[operation.call] = &operation;
    if (!operation.pending()) events[operation.ret] = &operation;
  }
  std::ofstream file(path);
  for (EventIndex event = 0; event < events.size() && events[event] != nullptr; ++event) {
    const Operation& operation = *events[event];
    const bool call = event == operation.call;
    const bool echoes = operation.method == Method::kAdd || operation.method == Method::kWrite;
    std::string value = Json(call || echoes ? operation.argument : operation.result);
    if (call && operation.method == Method::kCompareAndSet) {
      value = absl::StrCat("[", value, ", ", Json(operation.argument2), "]");
    }
    file << absl::StrCat(R"({"process": )", operation.process, R"(, "type": ")",
                         call ? "invoke" : "ok", R"(", "f": ")",
                         MethodName(history, kind, operation.method), R"(", "value": )", value,
                         "}\n");
  }
}

// Returns the exit status. A child's peak memory counts its parent's, so the parent stays small.
int RunInChild(const std::function<void()>& body, rusage* usage = nullptr) {
  const pid_t child = fork();
  if (child == 0) {
    body();
    _exit(0);
  }
  int status = 0;
  return child > 0 && wait4(child, &status, 0, usage) == child && WIFEXITED(status)
             ? WEXITSTATUS(status)
             : -1;
}

double Seconds(timeval time) {
  return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_usec) / 1e6;
}

struct Cost {
  int status;
  double elapsed;
  rusage usage;
};

Cost RunCommand(const Row& row, uint64_t seed) {
  const std::filesystem::path path =
      std::filesystem::temp_directory_path() / absl::StrCat("qqc-scale-", getpid(), ".jsonl");
  RunInChild([&] { WriteJsonLines(row.make(seed), row.kind, path); });
  const std::string spec(SpecName(row.kind));
  const std::string condition(Info(row.condition).name);
  Cost cost = {};
  const auto start = std::chrono::steady_clock::now();
  cost.status = RunInChild(
      [&] {
        dup2(open("/dev/null", O_WRONLY), STDOUT_FILENO);
        execl(QQC_PROGRAM, "qqc", "check", path.c_str(), "--spec", spec.c_str(), "--condition",
              condition.c_str(), "--timeout", row.status ? "300s" : "10s", nullptr);
        _exit(127);
      },
      &cost.usage);
  cost.elapsed = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  std::filesystem::remove(path);
  return cost;
}

void Measure(benchmark::State& state, const Row& row, uint32_t seeds) {
  for ([[maybe_unused]] auto iteration : state) {
    const auto raise = [&](const char* counter, double value) {
      state.counters[counter] = std::max<double>(state.counters[counter], value);
    };
    double longest = 0;
    for (uint32_t seed = 1; seed <= seeds; ++seed) {
      const auto [status, elapsed, usage] = RunCommand(row, seed);
      longest = std::max(longest, elapsed);
      raise("cpu_s", Seconds(usage.ru_utime) + Seconds(usage.ru_stime));
      raise("peak_MB", static_cast<double>(usage.ru_maxrss) / 1024);
      if (!row.status) state.counters["undecided"] += status == kUndecided ? 1 : 0;
      if (row.status ? status != row.status
                     : status != kHolds && status != kFails && status != kUndecided) {
        state.SkipWithError(absl::StrCat("exit status ", status, " with seed ", seed).c_str());
        return;
      }
    }
    state.SetIterationTime(longest);
  }
}

Source Proxy(uint32_t reach) {
  return {absl::StrCat("proxy", reach),
          [reach](const Workload& workload) { return ProxyHistory(workload, {.reach = reach}); }};
}

// Histories of 8 threads with distinct values, and a fault at the end.
std::vector<Row> ListLongRows(uint32_t times) {
  const Source atomic = {"atomic", AtomicHistory};
  const Source balanced = {"balanced", [](const Workload& workload) {
                             return BalancedHistory(workload, 2, /*overtaking=*/false);
                           }};
  const Fault none = {"yes", [](History&) {}, false};
  const Fault pending = {"yes-pending",
                         [](History& history) {
                           CutOff(history,
                                  static_cast<EventIndex>(2 * history.operations.size() - 101));
                         },
                         false};
  const Fault repeat = {"no-repeat", RepeatResult};
  const Fault unadded = {"no-unadded", ReturnUnaddedValue};
  const Fault empty = {"no-empty", ReturnEmpty};
  const Fault order = {"no-order", [](History& history) { ReverseResults(history, 30); }};

  std::vector<Row> rows;
  const auto add = [&](const Workload& workload, Condition condition, const Source& source,
                       const std::vector<Fault>& faults) {
    for (const Fault& fault : faults) {
      const auto make = [=](uint64_t seed) {
        Workload seeded = workload;
        seeded.seed = seed;
        History history = source.make(seeded);
        fault.inject(history);
        return history;
      };
      rows.push_back({source.name + "/" + fault.name, workload.kind, condition, make,
                      fault.breaks ? kFails : kHolds});
    }
  };
  const Workload counter = {.kind = SpecKind::kCounter, .operations = 1'000'000 * times, .adds = 1};
  add(counter, Condition::kLinearizable, atomic, {none, order});
  add(counter, Condition::kQqc, balanced, {none, order});
  add(counter, Condition::kQuiescent, balanced, {none, repeat});
  for (const SpecKind kind : {SpecKind::kQueue, SpecKind::kStack}) {
    Workload workload = {.kind = kind, .operations = 1'000'000 * times};
    add(workload, Condition::kLinearizable, atomic, {none, pending, order, empty});
    add(workload, Condition::kQuiescent, Proxy(16), {none});
    workload.operations /= 10;
    add(workload, Condition::kQqc, balanced, {none, order});
    add(workload, Condition::kQqc, Proxy(16), {none, pending, order, empty, repeat, unadded});
    add(workload, Condition::kQqc, Proxy(1000), {none, order});
    add(workload, Condition::kQqc, Proxy(50'000), {none, order});
  }
  return rows;
}

// Histories with repeated values, crashes or many threads.
std::vector<Row> ListBusyRows(uint32_t times) {
  using enum SpecKind;
  const std::pair<std::string, BusyWorkload> workloads[] = {
      {"one-repeat", {.kind = kQueue, .operations = 10'000, .threads = 16, .repeat = 20}},
      {"5-values", {.kind = kQueue, .values = 5}},
      {"crashes-peeks", {.kind = kStack, .operations = 3000, .crashes = 0.01, .peeks = 0.2}},
      {"64-threads", {.kind = kPriorityQueue, .operations = 300, .threads = 64}},
      {"64-threads", {.kind = kRegister, .operations = 300, .threads = 64, .swaps = 1.0 / 3}},
      {"million", {.kind = kPriorityQueue, .operations = 1'000'000}},
      {"million", {.kind = kRegister, .operations = 1'000'000}},
  };
  const std::pair<std::string, PlantedFault> faults[] = {{"yes", PlantedFault::kNone},
                                                         {"no-ghost", PlantedFault::kGhost},
                                                         {"no-stale", PlantedFault::kStale}};
  std::vector<Row> rows;
  for (const auto& [name, workload] : workloads) {
    for (const auto& [fault_name, fault] : faults) {
      const auto make = [=](uint64_t seed) {
        BusyWorkload seeded = workload;
        seeded.operations *= times;
        seeded.seed = seed;
        seeded.fault = fault;
        return BusyHistory(seeded);
      };
      rows.push_back({absl::StrCat("busy-", name, "/", fault_name), workload.kind,
                      Condition::kLinearizable, make,
                      fault == PlantedFault::kNone ? kHolds : kFails});
    }
  }
  const auto four_stack = [=](uint64_t seed) {
    return BalancedHistory({.operations = 100'000 * times, .seed = seed, .haste = 0}, /*width=*/4,
                           /*overtaking=*/true);
  };
  rows.push_back({"busy-overtaking", kStack, Condition::kQqc, four_stack, std::nullopt});
  return rows;
}

uint32_t Setting(const char* name) {
  const char* text = std::getenv(name);
  return text == nullptr ? 1 : static_cast<uint32_t>(std::stoul(text));
}

}  // namespace
}  // namespace qqc::testing

int main(int argc, char** argv) {
  namespace testing = qqc::testing;
  benchmark::Initialize(&argc, argv);
  const uint32_t times = testing::Setting("QQC_BENCH_TIMES");
  std::vector<testing::Row> rows = testing::ListLongRows(times);
  std::ranges::move(testing::ListBusyRows(times), std::back_inserter(rows));
  for (const testing::Row& row : rows) {
    const std::string name = std::string(qqc::SpecName(row.kind)) + "/" +
                             std::string(qqc::Info(row.condition).name) + "/" + row.name;
    benchmark::RegisterBenchmark(name.c_str(), testing::Measure, row,
                                 testing::Setting("QQC_BENCH_SEEDS"))
        ->Iterations(1)
        ->UseManualTime()
        ->Unit(benchmark::kMillisecond);
  }
  benchmark::RunSpecifiedBenchmarks();
}
