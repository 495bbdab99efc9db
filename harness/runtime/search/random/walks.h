// The strategies that choose at random. Each has a file of its own, which opens with its idea.
#ifndef QQC_HARNESS_RUNTIME_SEARCH_RANDOM_WALKS_H_
#define QQC_HARNESS_RUNTIME_SEARCH_RANDOM_WALKS_H_

#include <memory>
#include <vector>

#include "harness/protocol/strategies.h"
#include "harness/runtime/core/execution.h"
#include "harness/runtime/core/random.h"

namespace qqc::runtime::search::random {

class Walk : public Strategy {
 public:
  explicit Walk(Random& random) : random_(random) {}

  uint32_t Choose(ChoiceKind /*kind*/, uint32_t count) final { return random_.Below(count); }

 protected:
  // Whether to pick a thread that spins or would wake early, for once. A loop that counts its
  // rounds takes thousands of steps each time, so it gets fewer chances.
  bool PicksWaiting(const Decision& decision) {
    constexpr uint32_t kOddsOfWaiting = 8;
    constexpr uint32_t kOddsOfCostlyWaiting = 512;
    return !decision.waiting.empty() &&
           random_.OneIn(decision.waiting_is_costly ? kOddsOfCostlyWaiting : kOddsOfWaiting);
  }

  Random& random_;
};

std::unique_ptr<Strategy> MakeRandomWalk(Random& random);
std::unique_ptr<Strategy> MakeBurstyWalk(Random& random);
std::unique_ptr<Strategy> MakePct(Random& random);
std::unique_ptr<Strategy> MakePartialOrderSampling(Random& random);
std::unique_ptr<Strategy> MakeUniformWalk(Random& random);
std::unique_ptr<Strategy> MakeStallingWalk(Random& random);

// Null for a strategy that is no walk.
inline std::unique_ptr<Strategy> MakeWalk(protocol::StrategyId id, Random& random) {
  using enum protocol::StrategyId;
  switch (id) {
    case kStall:
      return MakeStallingWalk(random);
    case kPos:
      return MakePartialOrderSampling(random);
    case kUrw:
      return MakeUniformWalk(random);
    case kBursty:
      return MakeBurstyWalk(random);
    case kPct:
      return MakePct(random);
    case kRandom:
      return MakeRandomWalk(random);
    case kPortfolio:
    case kCoverage:
    case kNoFeedback:
      break;
  }
  return nullptr;
}

// One of each.
class Walks {
 public:
  struct Named {
    std::string_view name;
    std::unique_ptr<Strategy> strategy;
  };

  explicit Walks(Random& random) : random_(random) {
    for (const protocol::StrategyInfo& info : protocol::kStrategies) {
      by_share_.insert(by_share_.end(), info.share, walks_.size());
      if (info.share > 0) walks_.push_back({info.name, MakeWalk(info.id, random)});
    }
  }

  const Named& DrawByShare() { return walks_[by_share_[random_.Below(by_share_.size())]]; }
  Strategy& DrawEvenly() { return *walks_[random_.Below(walks_.size())].strategy; }

 private:
  Random& random_;
  std::vector<Named> walks_;
  std::vector<size_t> by_share_;
};

}  // namespace qqc::runtime::search::random

#endif  // QQC_HARNESS_RUNTIME_SEARCH_RANDOM_WALKS_H_
