// Runs a workload, and makes sure of each execution before anyone judges it.
//
// A race that a cheap level only suspects is looked for again with the exact detector, and an
// execution that gave up on a loop, or hit the usual step limit, is run on with the highest. Every
// such second run must repeat the first, or nothing that is said of the target could be trusted.
#ifndef QQC_HARNESS_RUNTIME_JUDGE_RUNNER_H_
#define QQC_HARNESS_RUNTIME_JUDGE_RUNNER_H_

#include "absl/container/flat_hash_set.h"
#include "harness/runtime/core/symbolizer.h"
#include "harness/runtime/judge/race_level_picker.h"
#include "harness/runtime/workload/flight_recorder.h"
#include "harness/runtime/workload/workload.h"

namespace qqc::runtime::judge {

class Runner {
 public:
  // With any race level but kOff in `options`, it picks each execution's own. Any method may throw
  // UnusableError.
  Runner(const workload::Workload& workload, const RunOptions& options,
         const std::string& flight_file, Symbolizer& symbolizer);

  void Run(const Scenario& scenario, Strategy& strategy, Execution& execution);
  // Runs one that ended with kWaiting on, to the end that it has if its threads may not wait.
  void ForbidWaiting(Execution& execution);
  // The result lasts until the next call of this runner. It is abandoned if the job was stopped.
  const Execution& RepeatInDetail(const Execution& execution);
  // Throws if it does anything else when it is run again.
  void CheckThatItRepeats(const Execution& execution);

  // From now on, most executions are not watched for races.
  void WatchRacesSeldom() { race_levels_.SkipMost(); }
  RunContext& context() { return context_; }

 private:
  void Execute(const Scenario& scenario, Strategy& strategy, RunOptions options,
               Execution& execution);
  void SettleRaces(Execution& execution);
  void ConfirmLimit(Execution& execution);
  // Into `again_`. Returns whether it made the same choices.
  bool Repeat(const Execution& execution, const RunOptions& options);
  [[noreturn]] void FailToRepeat(uint32_t pc);

  const workload::Workload& workload_;
  Symbolizer& symbolizer_;
  RunOptions options_;
  workload::FlightRecorder flight_;
  RunContext context_;
  RaceLevelPicker race_levels_;
  // What the highest limit has not changed: a loop's pc, or one of the kinds in ConfirmLimit().
  absl::flat_hash_set<uint64_t> confirmed_;
  // Buffers, for Repeat() and for SettleRaces().
  Plan repeated_, in_doubt_;
  Execution again_, exact_;
};

}  // namespace qqc::runtime::judge

#endif  // QQC_HARNESS_RUNTIME_JUDGE_RUNNER_H_
