// Runs one scenario on a fresh object under the scheduler, and records its history.
//
// A call is stamped when its thread is picked, and runs on through its first step. Its return is
// stamped right after its last step. That is the tightest history that the execution has.
#ifndef QQC_HARNESS_RUNTIME_WORKLOAD_EXECUTOR_H_
#define QQC_HARNESS_RUNTIME_WORKLOAD_EXECUTOR_H_

#include <array>
#include <cstdint>
#include <vector>

#include "checkers/history.h"
#include "checkers/overtaking.h"
#include "harness/runtime/threads/scheduler.h"
#include "harness/runtime/workload/scenario.h"

namespace qqc::internal {

// Where an operation stands in its scenario and its schedule.
struct OperationOrigin {
  uint32_t call = 0;
  uint32_t first_decision = 0;  // As counts of the decisions made by then.
  uint32_t last_decision = ~uint32_t{0};
};

// The rest of what happened is in the scheduler and the memory.
struct Execution {
  Ending ending = Ending::kFinished;
  History history;
  std::vector<OperationOrigin> origins;  // By operation.
  std::vector<WirePassage> passages;
  std::vector<uint32_t> journal_size_at_mark;  // By a passage's t1 or t2.
  std::vector<OperationId> emitted;
  bool has_emitter = false;  // It asked for an operation's number, to emit it.
  uint32_t open_calls = 0;
  uint32_t most_open_calls = 0;
  ThreadSet about_to_call;  // The threads whose next turn begins a call.
  Address object = 0;
};

class Executor {
 public:
  // With `as_specification` it runs the user's specification in place of the structure.
  Executor(const Target& target, bool as_specification);

  const Execution& Run(const Scenario& scenario, Strategy& strategy, const RunOptions& options);
  const Execution& execution() const { return execution_; }

  // For qqc::Probe.
  static Executor& running() { return *running_; }
  void EnterWire(const VirtualThread& thread, const void* wire, bool into_leaf);
  void LeaveWire(const VirtualThread& thread);
  void NoteEmitter() { execution_.has_emitter = true; }
  void Emit(OperationId operation) { execution_.emitted.push_back(operation); }

 private:
  static void RunMain(VirtualThread& self);
  static void RunThread(VirtualThread& self);
  void RunScenario(VirtualThread& self);
  void StartAndJoinThreads(VirtualThread& self);
  void EndProgram(VirtualThread& self);
  void RunCalls(VirtualThread& self, size_t begin, size_t end, void* state);
  void BeginCall(VirtualThread& self, size_t index, std::array<int32_t, 2>& arguments);
  void EndCall(VirtualThread& self, Returned returned);
  void CheckInvariants();
  uint32_t NextMark();

  static Executor* running_;

  const Target& target_;
  const ClassDefinition& class_;
  const bool as_specification_;
  const Scenario* scenario_ = nullptr;
  void* object_ = nullptr;
  int32_t fresh_values_ = 0;
  uint32_t unfinished_threads_ = 0;
  uint32_t threads_outside_calls_ = 0;                          // Making or destroying their state.
  std::array<uint32_t, kMaxScenarioThreads + 2> lane_begin_{};  // The last is the drain's.
  Execution execution_;
};

// Fills in `operation` as a call of `method`, keeping a map's key in `history`.
void DescribeCall(const Target& target, const TargetMethod& method,
                  const std::array<int32_t, 2>& arguments, History& history, Operation& operation);
Value ToResult(const Target& target, Method method, Returned returned);

}  // namespace qqc::internal

#endif  // QQC_HARNESS_RUNTIME_WORKLOAD_EXECUTOR_H_
