// How fast each format is read, and what recording an operation costs.
#include <benchmark/benchmark.h>

#include <array>
#include <memory>
#include <sstream>
#include <string>

#include "checkers/formats/history_file.h"
#include "checkers/recorder.h"

namespace qqc {
namespace {

constexpr int kOperations = 1'000'000;

// Eight threads take turns, each with a call open at all times.
History BusyQueueHistory() {
  Recorder recorder;
  std::array<Recorder::Log*, 8> logs = {};
  for (Recorder::Log*& log : logs) log = &recorder.NewThread();
  constexpr int kThreads = std::ssize(logs);
  for (int i = 0; i < kOperations + kThreads; ++i) {
    Recorder::Log& log = *logs[static_cast<size_t>(i % kThreads)];
    const bool adds = i % 2 == 0;
    if (i >= kThreads) log.Return(adds ? Value::Nil() : Value::Int(i - kThreads - 1));
    if (i >= kOperations) continue;
    log.Call(adds ? Method::kAdd : Method::kRemove, adds ? Value::Int(i) : Value::Nil());
  }
  return recorder.Finish();
}

void ReadFormat(benchmark::State& state) {
  const auto format = static_cast<HistoryFormat>(state.range(0));
  std::ostringstream out;
  if (!WriteHistoryFile(BusyQueueHistory(), SpecKind::kQueue, format, out).ok()) {
    return state.SkipWithError("cannot write");
  }
  const std::string text = out.str();
  for ([[maybe_unused]] auto iteration : state) {
    if (!ParseHistoryFile(text, "benchmark").ok()) return state.SkipWithError("cannot read");
  }
  state.SetLabel(std::string(FormatName(format)));
  state.SetBytesProcessed(state.iterations() * std::ssize(text));
}
BENCHMARK(ReadFormat)
    ->DenseRange(0, static_cast<int>(HistoryFormat::kBrackets))
    ->Unit(benchmark::kMillisecond);

// A call and a return around nothing, which is the worst case for the shared counter.
void RecordOperation(benchmark::State& state) {
  static Recorder recorder;
  Recorder::Log& log = recorder.NewThread(kOperations);
  for ([[maybe_unused]] auto iteration : state) {
    log.Call(Method::kIncrement);
    log.Return(Value::Int(0));
  }
  if (state.thread_index() == 0) benchmark::DoNotOptimize(recorder.Finish());
}
BENCHMARK(RecordOperation)->Iterations(kOperations)->Threads(1)->Threads(2);

}  // namespace
}  // namespace qqc

BENCHMARK_MAIN();
