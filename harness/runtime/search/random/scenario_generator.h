// Makes and changes scenarios that a target accepts.
#ifndef QQC_HARNESS_RUNTIME_SEARCH_RANDOM_SCENARIO_GENERATOR_H_
#define QQC_HARNESS_RUNTIME_SEARCH_RANDOM_SCENARIO_GENERATOR_H_

#include <cstdint>
#include <span>

#include "harness/protocol/messages.h"
#include "harness/runtime/core/execution.h"
#include "harness/runtime/core/random.h"
#include "harness/runtime/core/run_context.h"
#include "harness/runtime/workload/scenario.h"

namespace qqc::runtime::search::random {

// What the user has fixed; 0 leaves it to vary. With both there is no prefix and no drain.
struct ScenarioShape {
  uint32_t threads = 0;
  uint32_t calls_per_thread = 0;
  std::vector<std::string> methods = {};  // If given, the scenario's calls go round these.
};

inline ScenarioShape ShapeOf(const protocol::Request& request) {
  return {request.threads, request.ops, request.calls};
}

// Unless the user asks for more.
inline constexpr uint32_t kMostVariedThreads = kMostScreenedThreads - 1;
// A scenario is run this many times in a row, since some strategies learn from the run before.
inline constexpr int kRunsPerScenario = 8;

class ScenarioGenerator {
 public:
  // Throws UnusableError if no scenario has that shape. Scenarios stay small while checking their
  // histories dominates the context's effort.
  ScenarioGenerator(const workload::Target& target, const ScenarioShape& shape,
                    const RunContext& context, Random& random);

  void Generate(Scenario& scenario);
  // With exactly this many calls, whatever the shape. It may not fit the roles.
  void GenerateOfSize(uint32_t calls, Scenario& scenario);
  // Keeps the prefix and the first `begun[lane]` calls of each thread.
  void DrawRestAnew(const Scenario& parent, std::span<const uint16_t> begun, Scenario& scenario);
  // One small change. The schedule is kept, as far as it can be.
  void Mutate(Plan& plan);
  // Turns calls with any lanes, methods and arguments into a scenario that the target accepts.
  void Repair(Plan& plan) const;

 private:
  Call RandomCall(Lane lane, workload::MethodSet methods);
  void AddCalls(Scenario& scenario, Lane lane, workload::MethodSet methods, int64_t count);
  void AddDrain(Scenario& scenario);
  workload::MethodSet DrawRole(std::vector<workload::Role>& roles);
  void MakePrioritiesDistinct(Scenario& scenario) const;
  void FixMethods(Scenario& scenario) const;
  void RepairSizes(Scenario& scenario) const;
  void RepairRoles(Scenario& scenario) const;
  bool has_main_lanes() const {
    return target_.roles.empty() && (shape_.threads == 0 || shape_.calls_per_thread == 0);
  }

  const workload::Target& target_;
  const ScenarioShape shape_;
  const RunContext& context_;
  Random& random_;
  workload::MethodSet all_methods_ = 0;
  workload::MethodSet adders_ = 0;
  workload::MethodSet observers_ = 0;  // Those that show the state, and so suit the drain.
  uint32_t max_threads_ = 0;
  uint32_t max_thread_calls_ = 0;  // In all.
  uint64_t generated_ = 0;
  std::vector<uint8_t> fixed_methods_;
  std::vector<workload::Role> free_roles_;
};

}  // namespace qqc::runtime::search::random

#endif  // QQC_HARNESS_RUNTIME_SEARCH_RANDOM_SCENARIO_GENERATOR_H_
