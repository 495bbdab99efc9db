// What an execution runs: a structure with a scenario, or a test.
//
//   Execution execution;
//   workload.Run(scenario, strategy, options, context, execution);
#ifndef QQC_HARNESS_RUNTIME_WORKLOAD_WORKLOAD_H_
#define QQC_HARNESS_RUNTIME_WORKLOAD_WORKLOAD_H_

#include <memory>
#include <string_view>
#include <vector>

#include "harness/runtime/core/execution.h"
#include "harness/runtime/core/run_context.h"
#include "harness/runtime/workload/target.h"

namespace qqc::runtime::workload {

struct RealPlan;
struct Board;

class Workload {
 public:
  explicit Workload(Target target) : target_(std::move(target)) {}
  virtual ~Workload() = default;

  const Target& target() const { return target_; }
  // For `qqc list`.
  virtual std::string_view spec_name() const = 0;
  // The user's sequential specification, if there is one. It takes the same scenarios.
  virtual const Workload* specification() const { return nullptr; }

  // Replaces `execution`. Short of a hang, the scenario, the options and the choices decide it.
  void Run(const Scenario& scenario, Strategy& strategy, const RunOptions& options,
           RunContext& context, Execution& execution) const {
    execution.scenario = scenario;
    execution.options = options;
    Execute(strategy, context, execution);
  }
  // On real threads, in a process that it may spoil. See real_round.h.
  virtual void RunNatively(const RealPlan& plan, Board& board) const = 0;

  protocol::Size SizeOf(const Execution& execution) const {
    const auto preemptions = std::ranges::count_if(execution.choices, &Choice::preempts);
    return {static_cast<uint32_t>(execution.scenario.calls.size()), CountThreads(execution),
            static_cast<uint32_t>(preemptions), execution.turns};
  }

 private:
  virtual void Execute(Strategy& strategy, RunContext& context, Execution& execution) const = 0;
  // Those that a reader of a counterexample must follow.
  virtual uint32_t CountThreads(const Execution& execution) const = 0;

  const Target target_;
};

std::unique_ptr<Workload> MakeStructureWorkload(Target target);
std::unique_ptr<Workload> MakeTestWorkload(Target target, void (*body)());
// Those of the target binary, in the order of their definitions.
std::vector<std::unique_ptr<Workload>> DefinedWorkloads();

}  // namespace qqc::runtime::workload

#endif  // QQC_HARNESS_RUNTIME_WORKLOAD_WORKLOAD_H_
