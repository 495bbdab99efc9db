#ifndef QQC_HARNESS_TOOL_CAMPAIGN_OPTIONS_H_
#define QQC_HARNESS_TOOL_CAMPAIGN_OPTIONS_H_

#include <cstdint>
#include <filesystem>
#include <string>

#include "harness/protocol/messages.h"
#include "harness/tool/launch/watched_worker.h"
#include "harness/tool/store/store.h"

namespace qqc::tool::campaign {

struct CampaignOptions {
  // What each worker is asked: the condition, assumption, races, strategy and scenario size.
  protocol::Request search;
  double seconds = 0;  // Of wall-clock time; 0 for no limit.
  uint64_t runs = 0;   // Over all targets and workers; 0 for no limit.
  uint32_t jobs = 1;
  uint64_t seed = 1;
  std::filesystem::path corpus = store::kDefaultCorpus;
  launch::WorkerLimits limits;

  std::string id;                  // See TargetState::campaign.
  double checkpoint_seconds = 10;  // The longest time between two saves of the totals.
};

// The processors that this process may use, by its affinity and its control group's quota.
uint32_t UsableCores();

}  // namespace qqc::tool::campaign

#endif  // QQC_HARNESS_TOOL_CAMPAIGN_OPTIONS_H_
