// Draws the choices that hold for a whole execution.
#ifndef QQC_HARNESS_RUNTIME_SEARCH_RANDOM_ENVIRONMENTS_H_
#define QQC_HARNESS_RUNTIME_SEARCH_RANDOM_ENVIRONMENTS_H_

#include "harness/runtime/core/random.h"
#include "harness/runtime/core/run_context.h"

namespace qqc::runtime::search::random {

// Turns in a loop that only waits are wasted, so they are given seldom while they take most of the
// time. All the switch points together lose no outcome, and a few of them dilute a search less.
inline void DrawEnvironment(const RunContext& context, Random& random, Environment& environment) {
  constexpr uint32_t kOddsOfLoopTurns = 2;
  constexpr uint32_t kOddsOfCostlyLoopTurns = 32;
  constexpr uint32_t kFewestLoopTurns = 64;
  const uint32_t memory = random.Below(4);
  environment.reuse_memory = (memory & 1) != 0;
  environment.dirty_memory = (memory & 2) != 0;
  const bool are_costly = 2 * context.effort.loop_turns > context.effort.running();
  const bool gives_loop_turns =
      random.OneIn(are_costly ? kOddsOfCostlyLoopTurns : kOddsOfLoopTurns);
  environment.loop_turns = gives_loop_turns ? kFewestLoopTurns << 3 * random.Below(4) : 0;
  environment.switch_points.clear();
  if (context.racing_sources.empty() || random.OneIn(2)) return;
  const bool takes_all = random.OneIn(2);
  for (const SourceId source : context.racing_sources) {
    if (takes_all || random.OneIn(2)) environment.switch_points.push_back(source);
  }
}

}  // namespace qqc::runtime::search::random

#endif  // QQC_HARNESS_RUNTIME_SEARCH_RANDOM_ENVIRONMENTS_H_
