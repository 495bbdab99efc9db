// What outlasts an execution: the things that all those of one job share.
#ifndef QQC_HARNESS_RUNTIME_CORE_RUN_CONTEXT_H_
#define QQC_HARNESS_RUNTIME_CORE_RUN_CONTEXT_H_

#include <csignal>
#include <cstdint>
#include <stdexcept>

#include "harness/runtime/core/plan.h"

namespace qqc::runtime::inline core {

// What a job has cost so far, in steps. Unlike time it is the same on every machine, so a search
// can budget by it and still repeat its run.
struct Effort {
  uint64_t running() const { return progress + burst_steps + loop_turns + 4 * executions; }
  uint64_t total() const { return running() + checking; }
  bool loops_dominate() const { return burst_steps > progress; }
  bool checks_dominate() const { return checking > running(); }

  uint64_t executions = 0;
  uint64_t progress = 0;  // Steps that repeat nothing, calls, returns, starts and ends of threads.
  uint64_t burst_steps = 0;
  uint64_t loop_turns = 0;  // See Environment.
  uint64_t checking = 0;    // Of histories, as WorkBudget counts.
};

struct RunContext {
  Effort effort;
  std::vector<SourceId> racing_sources;  // Of all executions so far, in order.
  ChoiceLog* choice_log = nullptr;       // If set, choices go there as they are made.
  bool expects_hangs = false;            // After one without a proof, others get a shorter wait.
};

// Set by a signal or by the job's timer. A job looks at it between executions, and an execution
// that goes on for long is abandoned.
inline constinit volatile std::sig_atomic_t stop_requested = 0;
inline bool StopRequested() { return stop_requested != 0; }

// The target or the request cannot be run. It ends the job, with exit status 2.
class UnusableError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace qqc::runtime::inline core

#endif  // QQC_HARNESS_RUNTIME_CORE_RUN_CONTEXT_H_
