// What one campaign has done, while it runs and afterwards.
#ifndef QQC_HARNESS_TOOL_CAMPAIGN_RESULT_H_
#define QQC_HARNESS_TOOL_CAMPAIGN_RESULT_H_

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "harness/protocol/trace.h"
#include "harness/tool/campaign/not_covered.h"
#include "harness/tool/campaign/options.h"
#include "harness/tool/store/state.h"

namespace qqc::tool::campaign {

struct TargetResult {
  store::TargetState run;                         // This campaign alone, without histories.
  std::map<std::string, protocol::Trace> traces;  // By FindingRecord::file.
  // Where the findings are that the corpus could not take. The path is empty if nothing could.
  std::map<std::string, std::filesystem::path> rescued;
  NotCovered not_covered;

  store::Totals corpus_totals;  // Of all campaigns on the corpus, as of the last save.
  uint64_t histories = 0;       // Distinct ones, of all campaigns on this build.

  uint32_t workers = 0;  // That are fuzzing it now.
  std::optional<double> last_new_history_at;

  // The smallest finding of each cause that still fails, violations first.
  std::vector<const store::FindingRecord*> Failing() const;
  // Whether it has a violation that ends a campaign with --condition. A race does not, as it does
  // not keep histories from being checked.
  bool AnswersCondition() const;
  // Why it would not pass even with no findings, or empty.
  std::string WhyUndecided() const;
};

enum class StopReason : uint8_t { kBudget, kViolation, kInterrupt, kError };

struct CampaignResult {
  CampaignOptions options;
  double seconds = 0;
  StopReason stop = StopReason::kBudget;
  std::string error;                  // Of the corpus or the machine, not of one target.
  std::vector<std::string> warnings;  // Likewise.
  std::vector<TargetResult> targets;

  protocol::ExitStatus Outcome() const;
  store::Totals Sum() const;
  // A sentence that is not true of all targets begins with the names of those that it is about.
  NotCovered AllNotCovered() const;
  // The campaign's error and the targets', in words for the user.
  std::vector<std::string> Errors() const;
  std::filesystem::path PathOf(const TargetResult& target,
                               const store::FindingRecord& finding) const;
};

// Hears of a campaign as it runs.
class CampaignObserver {
 public:
  virtual ~CampaignObserver() = default;
  virtual void OnNewFinding(const protocol::Counterexample& /*found*/,
                            const std::filesystem::path&) {}
  virtual void OnWarning(const std::string& /*message*/) {}
  virtual void OnNote(const std::string& /*message*/) {}
  // Several times a second.
  virtual void OnTick(const CampaignResult&) {}
  // Each time that the totals have been stored.
  virtual absl::Status OnCheckpoint(const CampaignResult&) { return absl::OkStatus(); }
};

}  // namespace qqc::tool::campaign

#endif  // QQC_HARNESS_TOOL_CAMPAIGN_RESULT_H_
