// The result of a campaign for people, for programs and for CI.
#ifndef QQC_HARNESS_TOOL_CAMPAIGN_SUMMARY_H_
#define QQC_HARNESS_TOOL_CAMPAIGN_SUMMARY_H_

#include <string>

#include "harness/tool/campaign/result.h"

namespace qqc::tool::campaign {

// Its timeline, and the command that replays it.
std::string FindingText(const CampaignResult& result, const TargetResult& target,
                        const store::FindingRecord& finding);

// The findings that need attention, then a line for each target, then the totals.
std::string SummaryText(const CampaignResult& result, bool colour);
// One object. docs/campaigns.md lists its fields.
std::string SummaryJson(const CampaignResult& result);
// A test case for each target.
std::string SummaryJunit(const CampaignResult& result);

}  // namespace qqc::tool::campaign

#endif  // QQC_HARNESS_TOOL_CAMPAIGN_SUMMARY_H_
