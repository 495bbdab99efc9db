// What the randomized strategies share, and the list of them.
#ifndef QQC_HARNESS_RUNTIME_SEARCH_RANDOM_RANDOMIZED_STRATEGY_H_
#define QQC_HARNESS_RUNTIME_SEARCH_RANDOM_RANDOMIZED_STRATEGY_H_

#include <array>
#include <memory>
#include <string_view>
#include <vector>

#include "harness/runtime/core/random.h"
#include "harness/runtime/threads/scheduler.h"

namespace qqc::internal {

class RandomizedStrategy : public Strategy {
 public:
  explicit RandomizedStrategy(Random& random) : random_(random) {}

  uint32_t Choose(uint32_t count) final { return random_.Below(count); }

 protected:
  // Whether to pick a thread that spins or would wake early, for once. A loop that counts its
  // rounds takes thousands of steps each time, so it gets fewer chances.
  bool PicksWaiting(const Decision& decision) {
    constexpr uint32_t kOddsOfWaiting = 8;
    constexpr uint32_t kOddsOfCostlyWaiting = 512;
    return !decision.waiting.empty() &&
           random_.OneIn(scheduler.loops_dominate() ? kOddsOfCostlyWaiting : kOddsOfWaiting);
  }

  Random& random_;
};

std::unique_ptr<Strategy> MakeRandomWalk(Random& random);
std::unique_ptr<Strategy> MakeBurstyWalk(Random& random);
std::unique_ptr<Strategy> MakePct(Random& random);
std::unique_ptr<Strategy> MakePartialOrderSampling(Random& random);
std::unique_ptr<Strategy> MakeUniformWalk(Random& random);
std::unique_ptr<Strategy> MakeStallingWalk(Random& random);

struct NamedStrategy {
  std::string_view name;
  std::unique_ptr<Strategy> (*make)(Random& random);
  uint32_t share;  // Of the portfolio's turns.
};

inline constexpr std::array<NamedStrategy, 6> kRandomizedStrategies = {{
    {"stall", MakeStallingWalk, 10},
    {"pos", MakePartialOrderSampling, 2},
    {"urw", MakeUniformWalk, 1},
    {"bursty", MakeBurstyWalk, 1},
    {"pct", MakePct, 1},
    {"random", MakeRandomWalk, 1},
}};

// An index into that list, by the shares.
inline size_t DrawStrategy(Random& random) {
  uint32_t total = 0;
  for (const NamedStrategy& named : kRandomizedStrategies) total += named.share;
  size_t index = 0;
  for (uint32_t draw = random.Below(total); draw >= kRandomizedStrategies[index].share; ++index) {
    draw -= kRandomizedStrategies[index].share;
  }
  return index;
}

// One of each, in that order.
inline std::vector<std::unique_ptr<Strategy>> MakeRandomizedStrategies(Random& random) {
  std::vector<std::unique_ptr<Strategy>> strategies;
  for (const NamedStrategy& named : kRandomizedStrategies) strategies.push_back(named.make(random));
  return strategies;
}

}  // namespace qqc::internal

#endif  // QQC_HARNESS_RUNTIME_SEARCH_RANDOM_RANDOMIZED_STRATEGY_H_
