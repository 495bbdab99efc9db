// The rules that every generated, mutated or repaired scenario must keep.
#ifndef QQC_HARNESS_RUNTIME_SEARCH_RANDOM_TESTING_SCENARIO_RULES_H_
#define QQC_HARNESS_RUNTIME_SEARCH_RANDOM_TESTING_SCENARIO_RULES_H_

#include <algorithm>
#include <array>
#include <set>
#include <string>

#include "harness/runtime/search/random/scenario_generator.h"

namespace qqc::runtime::search::random {

// The first that it breaks, or an empty string.
inline std::string BrokenRule(const workload::Target& target, const ScenarioShape& shape,
                              const Scenario& scenario) {
  if (!std::ranges::is_sorted(scenario.calls, {}, &Call::lane)) return "lanes out of order";
  const bool has_right_threads =
      shape.threads != 0 ? scenario.threads == shape.threads
                         : scenario.threads > 0 && scenario.threads <= kMostVariedThreads;
  if (!has_right_threads) return "wrong number of threads";
  std::array<uint32_t, kDrainLane + 1> lengths{};
  std::set<int32_t> priorities;
  for (const Call& call : scenario.calls) {
    ++lengths[call.lane];
    if (!call.is_on_main() && call.lane > scenario.threads) return "a call of no thread";
    if (call.is_on_main() && shape.threads != 0 && shape.calls_per_thread != 0)
      return "a prefix or a drain";
    if (call.method >= target.methods.size()) return "an unknown method";
    const workload::TargetMethod& method = target.methods[call.method];
    if (target.spec.kind == SpecKind::kPriorityQueue && method.method == Method::kAdd) {
      if (call.arguments[0] < 1 || !priorities.insert(call.arguments[0]).second)
        return "a priority that is not positive and distinct";
      continue;
    }
    for (size_t i = 0; i < method.arity; ++i) {
      if (call.arguments[i] < method.ranges[i].min || call.arguments[i] > method.ranges[i].max)
        return "an argument out of range";
    }
  }
  for (uint32_t thread = 1; thread <= scenario.threads; ++thread) {
    if (lengths[thread] == 0) return "an idle thread";
    if (shape.calls_per_thread != 0 && lengths[thread] != shape.calls_per_thread)
      return "wrong number of calls";
  }
  return workload::FitsRoles(target, scenario) ? "" : "does not fit the roles";
}

}  // namespace qqc::runtime::search::random

#endif  // QQC_HARNESS_RUNTIME_SEARCH_RANDOM_TESTING_SCENARIO_RULES_H_
