// Times the whole `qqc check` command on long 8-thread histories, and takes its peak memory.
//
//   scale_benchmark                                every row
//   scale_benchmark --benchmark_filter=stack/qqc   some rows
//   QQC_BENCH_TIMES=10 scale_benchmark             at ten times the size
//
// Time is the command's elapsed time, and `cpu_s` its user and system time. A wrong verdict is an
// error.
#include <benchmark/benchmark.h>
#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <functional>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "checkers/condition.h"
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

struct Row {
  Workload workload;
  Condition condition;
  Source source;
  Fault fault;
};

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
    const Value value =
        call || operation.method == Method::kAdd ? operation.argument : operation.result;
    file << absl::StrCat(R"({"process": )", operation.process, R"(, "type": ")",
                         call ? "invoke" : "ok", R"(", "f": ")",
                         MethodName(history, kind, operation.method), R"(", "value": )",
                         value.is_nil() ? "null" : absl::StrCat(value.number()), "}\n");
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

void Measure(benchmark::State& state, const Row& row) {
  const std::filesystem::path path =
      std::filesystem::temp_directory_path() / absl::StrCat("qqc-scale-", getpid(), ".jsonl");
  RunInChild([&] {
    History history = row.source.make(row.workload);
    row.fault.inject(history);
    WriteJsonLines(history, row.workload.kind, path);
  });
  const std::string spec(SpecName(row.workload.kind));
  const std::string condition(Info(row.condition).name);
  for ([[maybe_unused]] auto iteration : state) {
    rusage usage = {};
    const auto start = std::chrono::steady_clock::now();
    const int status = RunInChild(
        [&] {
          dup2(open("/dev/null", O_WRONLY), STDOUT_FILENO);
          execl(QQC_PROGRAM, "qqc", "check", path.c_str(), "--spec", spec.c_str(), "--condition",
                condition.c_str(), "--timeout", "300s", nullptr);
          _exit(127);
        },
        &usage);
    state.SetIterationTime(
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
    state.counters["cpu_s"] = Seconds(usage.ru_utime) + Seconds(usage.ru_stime);
    state.counters["peak_MB"] = static_cast<double>(usage.ru_maxrss) / 1024;
    if (status != (row.fault.breaks ? 1 : 0))
      state.SkipWithError(absl::StrCat("exit status ", status).c_str());
  }
  std::filesystem::remove(path);
}

Source Proxy(uint32_t reach) {
  return {absl::StrCat("proxy", reach),
          [reach](const Workload& workload) { return ProxyHistory(workload, {.reach = reach}); }};
}

std::vector<Row> ListRows(uint32_t times) {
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
    for (const Fault& fault : faults) rows.push_back({workload, condition, source, fault});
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

}  // namespace
}  // namespace qqc::testing

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  const char* times = std::getenv("QQC_BENCH_TIMES");
  for (const qqc::testing::Row& row :
       qqc::testing::ListRows(times == nullptr ? 1 : static_cast<uint32_t>(std::stoul(times)))) {
    const std::string name = std::string(qqc::SpecName(row.workload.kind)) + "/" +
                             std::string(qqc::Info(row.condition).name) + "/" + row.source.name +
                             "/" + row.fault.name;
    benchmark::RegisterBenchmark(name.c_str(), qqc::testing::Measure, row)
        ->Iterations(1)
        ->UseManualTime()
        ->Unit(benchmark::kMillisecond);
  }
  benchmark::RunSpecifiedBenchmarks();
}
