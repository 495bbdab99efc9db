// Decides which target a free worker fuzzes next, and for how long.
//
// A target's weight is the part of its new behaviour (histories, or coverage features) that came in
// the later half of its time, doubled: 1 while it grows steadily, and 0 once it has stopped. The
// next turn goes to the target with the least time for its weight. A floor under the weight keeps
// an eighth of a share for one that seems exhausted, as a deep bug may show no new behaviour first.
//
// A number of runs is instead divided equally, so that the division does not depend on timing.
#ifndef QQC_HARNESS_TOOL_CAMPAIGN_ALLOTMENT_H_
#define QQC_HARNESS_TOOL_CAMPAIGN_ALLOTMENT_H_

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "harness/tool/campaign/options.h"

namespace qqc::tool::campaign {

struct Turn {
  size_t target = 0;
  double seconds = 0;  // 0 for no limit.
  uint64_t runs = 0;   // 0 for no limit.
  uint64_t seed = 0;   // A target's first turn has the campaign's own.
};

// How much behaviour a target had shown after so much work.
struct Growth {
  double worker_seconds = 0;
  uint64_t histories = 0;  // New in this campaign.
  uint64_t features = 0;
};

// A seed for the `index`th of several searches, unrelated to those of nearby seeds and indices.
uint64_t DeriveSeed(uint64_t seed, uint64_t index);

class Allotment {
 public:
  Allotment(size_t targets, const CampaignOptions& options);

  // None if the budget is spent, or none of the targets that have some left is `ready`.
  std::optional<Turn> Next(double elapsed, const std::function<bool(size_t)>& ready);
  // Settles a turn. Runs that it left are handed out again.
  void Finish(const Turn& turn, double seconds, uint64_t runs);
  void Observe(size_t target, Growth growth);
  void Retire(size_t target) { shares_[target].retired = true; }

  bool WantsMore(size_t target) const;
  size_t AwaitingFirstTurn() const;
  double Weight(size_t target) const;

 private:
  struct Share {
    uint64_t turns = 0;
    double seconds = 0;  // Used or promised.
    uint64_t runs_left = 0;
    uint64_t runs_per_turn = 0;
    bool has_run = false;
    bool retired = false;
    Growth latest;
    std::vector<Growth> curve;  // At geometrically growing times.
  };

  double TurnSeconds(double left) const;

  const CampaignOptions& options_;
  std::vector<Share> shares_;
  double least_turn_seconds_ = 0;
};

}  // namespace qqc::tool::campaign

#endif  // QQC_HARNESS_TOOL_CAMPAIGN_ALLOTMENT_H_
