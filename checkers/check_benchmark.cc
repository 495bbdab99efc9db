// What a verdict costs on the short histories that fuzzing makes.
#include <benchmark/benchmark.h>

#include <string>
#include <vector>

#include "checkers/check.h"
#include "checkers/testing/random_history.h"

namespace qqc {
namespace {

// The arguments are the specification, the condition, the length and whether the histories hold.
void CheckShortHistories(benchmark::State& state) {
  const Spec spec = {.kind = static_cast<SpecKind>(state.range(0))};
  const auto condition = static_cast<Condition>(state.range(1));
  const Verdict wanted = state.range(3) != 0 ? Verdict::kYes : Verdict::kNo;
  const CheckOptions options = {.explain = false};
  std::mt19937_64 random(1);
  std::vector<History> histories;
  while (histories.size() < 256) {
    History history =
        testing::RandomHistory(spec, {.operations = static_cast<int>(state.range(2))}, random);
    if (Check(history, spec, condition, options).verdict == wanted) histories.push_back(history);
  }
  size_t next = 0;
  for ([[maybe_unused]] auto iteration : state) {
    benchmark::DoNotOptimize(Check(histories[next++ % histories.size()], spec, condition, options));
  }
  state.SetLabel(std::string(SpecName(spec.kind)) + " " + std::string(Info(condition).name) +
                 (wanted == Verdict::kYes ? " yes" : " no"));
}

BENCHMARK(CheckShortHistories)
    ->ArgsProduct({{static_cast<int>(SpecKind::kCounter), static_cast<int>(SpecKind::kStack),
                    static_cast<int>(SpecKind::kQueue), static_cast<int>(SpecKind::kRegister)},
                   {static_cast<int>(Condition::kLinearizable), static_cast<int>(Condition::kQqc),
                    static_cast<int>(Condition::kQuiescent)},
                   {8, 24},
                   {1, 0}})
    ->MinTime(0.05);

}  // namespace
}  // namespace qqc

BENCHMARK_MAIN();
