// Runs a campaign on this machine. docs/campaigns.md says what users can rely on.
#ifndef QQC_HARNESS_TOOL_CAMPAIGN_CAMPAIGN_H_
#define QQC_HARNESS_TOOL_CAMPAIGN_CAMPAIGN_H_

#include <vector>

#include "absl/status/statusor.h"
#include "harness/tool/campaign/options.h"
#include "harness/tool/campaign/result.h"
#include "harness/tool/launch/resolve.h"
#include "harness/tool/launch/stop_signals.h"

namespace qqc::tool::campaign {

// The error is for a corpus that cannot be used at all. Later trouble is in the result, beside what
// was found until then. No process is left when it returns.
absl::StatusOr<CampaignResult> RunCampaign(const std::vector<launch::ResolvedTarget>& targets,
                                           const CampaignOptions& options,
                                           const launch::StopSignals& signals,
                                           CampaignObserver& observer);

}  // namespace qqc::tool::campaign

#endif  // QQC_HARNESS_TOOL_CAMPAIGN_CAMPAIGN_H_
