// Keeps the books of one target in one campaign, and passes them on to the corpus.
#ifndef QQC_HARNESS_TOOL_CAMPAIGN_LEDGER_H_
#define QQC_HARNESS_TOOL_CAMPAIGN_LEDGER_H_

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "harness/tool/campaign/allotment.h"
#include "harness/tool/campaign/result.h"
#include "harness/tool/launch/resolve.h"
#include "harness/tool/store/state.h"
#include "harness/tool/store/store.h"

namespace qqc::tool::campaign {

class TargetLedger {
 public:
  // All of these must outlive it. It keeps `result` up to date.
  TargetLedger(const launch::ResolvedTarget& target, const CampaignOptions& options,
               TargetResult& result, CampaignObserver& observer);

  // Checks that the corpus can be written, and returns the stored files that concern this campaign.
  absl::StatusOr<std::vector<store::StoredCounterexample>> Open();

  const launch::ResolvedTarget& target() const { return target_; }
  const store::CorpusStore& store() const { return store_; }
  TargetResult& result() { return result_; }
  // For Request::known.
  const std::map<std::string, protocol::Size>& known() const { return known_; }
  // The first error in writing to the corpus.
  const absl::Status& storage() const { return storage_; }

  // Adds the difference between two reports of one worker. `now` is the campaign's time.
  Growth AddProgress(const protocol::Progress& before, const protocol::Progress& after, double now);
  void AddTotals(const store::Totals& totals);
  // Stores it. Its executions and seconds are the campaign's. Returns the file of its cause.
  store::StoredCounterexample AddFinding(protocol::Finding finding);
  // `failing` is how the file fails now; `changed` tells that this is not what it records.
  void AddStillFailing(const store::StoredCounterexample& file, protocol::Trace failing,
                       bool changed);
  void AddNoLongerFailing(const store::StoredCounterexample& file, store::FindingStatus status);

  void Warn(const std::string& message);
  void Fail(const std::string& error);
  void LeaveUndecided(const std::string& why);
  void AddNotCovered(const protocol::NotCovered& gap);

  // Adds all that is new to the stored state.
  void Checkpoint();

 private:
  // The record of a file, made from `counterexample`, and due to be stored.
  store::FindingRecord& Record(const std::string& file,
                               const protocol::Counterexample& counterexample,
                               store::FindingStatus status);
  bool Has(const std::string& file) const;
  void Remember(const protocol::Counterexample& counterexample);
  void AdoptStored(store::TargetState state);
  void DemoteUnclaimed(const store::TargetState& stored, const store::StoredCounterexample& file);

  const launch::ResolvedTarget& target_;
  const CampaignOptions& options_;
  TargetResult& result_;
  CampaignObserver& observer_;
  store::CorpusStore store_;
  absl::Status storage_;

  std::map<std::string, protocol::Size> known_;
  std::set<std::string> replayed_causes_;
  // The text of each file that was there at the start and has not been seen to fail.
  std::set<std::string> unproven_;

  store::TargetState unsaved_;  // Its histories are all that are known.
  std::set<std::string> unsaved_files_;
  bool changed_ = false;
  uint64_t new_histories_ = 0;
};

}  // namespace qqc::tool::campaign

#endif  // QQC_HARNESS_TOOL_CAMPAIGN_LEDGER_H_
