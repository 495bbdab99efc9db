// Runs one search in a target binary and stores what it finds, for `qqc explore` and `qqc claims`.
#ifndef QQC_HARNESS_TOOL_CAMPAIGN_BOUNDED_SEARCH_H_
#define QQC_HARNESS_TOOL_CAMPAIGN_BOUNDED_SEARCH_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "harness/protocol/exit_status.h"
#include "harness/protocol/messages.h"
#include "harness/tool/campaign/not_covered.h"
#include "harness/tool/launch/resolve.h"
#include "harness/tool/launch/stop_signals.h"
#include "harness/tool/store/store.h"

namespace qqc::tool::campaign {

struct KeptFinding {
  protocol::Trace trace;  // The smallest that this search found for its cause.
  // What the corpus has for that cause, which may be smaller. The path is empty if saving failed.
  store::StoredCounterexample stored;
};

struct BoundedSearch {
  protocol::Explored explored;  // For Job::kFuzz: the counts, and whether all the runs were made.
  double seconds = 0;
  std::vector<KeptFinding> findings;
  std::vector<std::string> warnings;  // Escaped.
  NotCovered not_covered;
  std::string undecided;  // Why finding nothing is not a pass, or empty.
  std::string error;      // Why a finding could not be stored, or empty.

  protocol::ExitStatus Outcome() const;
};

// `request` is for Job::kExplore, or for Job::kFuzz with `runs`. A crash or a hang ends the search,
// and becomes a finding. A signal cuts it short.
absl::StatusOr<BoundedSearch> RunBoundedSearch(const launch::ResolvedTarget& target,
                                               protocol::Request request,
                                               const store::CorpusStore& store,
                                               const launch::StopSignals& signals);

// "qqc replay PATH", as it must be typed.
std::string ReplayCommandFor(const store::StoredCounterexample& stored);

}  // namespace qqc::tool::campaign

#endif  // QQC_HARNESS_TOOL_CAMPAIGN_BOUNDED_SEARCH_H_
