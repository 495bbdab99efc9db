// One corpus serves campaigns that ask different questions. This decides what a stored
// counterexample means to the present one.
#ifndef QQC_HARNESS_TOOL_CAMPAIGN_RELEVANCE_H_
#define QQC_HARNESS_TOOL_CAMPAIGN_RELEVANCE_H_

#include <optional>

#include "harness/protocol/counterexample.h"
#include "harness/protocol/messages.h"

namespace qqc::tool::campaign {

// The severity that `search` would give it, or none if it does not look for such a thing.
std::optional<protocol::Severity> SeverityInSearch(const protocol::Counterexample& counterexample,
                                                   const protocol::TargetInfo& target,
                                                   const protocol::Request& search);

// Whether it needs no more threads and operations than --threads and --ops allow.
bool FitsSearch(const protocol::Counterexample& counterexample, const protocol::Request& search);

}  // namespace qqc::tool::campaign

#endif  // QQC_HARNESS_TOOL_CAMPAIGN_RELEVANCE_H_
