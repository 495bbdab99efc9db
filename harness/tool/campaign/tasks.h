// The things that a campaign has a worker do, and what it makes of the answers.
#ifndef QQC_HARNESS_TOOL_CAMPAIGN_TASKS_H_
#define QQC_HARNESS_TOOL_CAMPAIGN_TASKS_H_

#include <cstddef>
#include <cstdint>
#include <deque>
#include <memory>

#include "harness/base/stopwatch.h"
#include "harness/tool/campaign/allotment.h"
#include "harness/tool/campaign/ledger.h"
#include "harness/tool/launch/watched_worker.h"

namespace qqc::tool::campaign {

// A target is given up after this many workers in a row have run nothing.
inline constexpr uint32_t kMostEmptyTurns = 5;

// What the tasks of one target share.
struct TargetWork {
  size_t index;
  TargetLedger ledger;
  const CampaignOptions& options;
  const base::Stopwatch& clock;
  Allotment& allotment;

  std::deque<store::StoredCounterexample> to_replay = {};
  size_t replays_running = 0;
  // Findings whose minimizing was cut short by the end of a turn.
  std::deque<store::StoredCounterexample> to_minimize = {};
  bool inputs_may_have_grown = true;

  uint32_t deaths_in_a_row = 0;
  uint32_t empty_turns_in_a_row = 0;
  bool stopping = false;  // The campaign wants no more, so an unfinished turn is no surprise.
};

class CampaignTask {
 public:
  virtual ~CampaignTask() = default;

  TargetWork& work() const { return work_; }
  const protocol::Request& request() const { return request_; }
  // How long the worker may take before it is asked to stop.
  virtual double Allowance() const;
  // Whether it saves the evidence of a death, and so runs even after the campaign has stopped.
  virtual bool Salvages() const { return false; }

  virtual void OnReply(protocol::Reply reply) = 0;
  // Returns the task that has to follow, if there is one.
  virtual std::unique_ptr<CampaignTask> OnEnd(launch::WorkerEnd end) = 0;

 protected:
  CampaignTask(TargetWork& work, protocol::Job job, double seconds);

  TargetWork& work_;
  protocol::Request request_;
};

std::unique_ptr<CampaignTask> MakeFuzzTask(TargetWork& work, const Turn& turn);
// These take the first file of the queue. `seconds` bounds the search.
std::unique_ptr<CampaignTask> MakeReplayTask(TargetWork& work, double seconds);
std::unique_ptr<CampaignTask> MakeMinimizeTask(TargetWork& work, double seconds);
// Turns a worker's death into a finding, if the target is to blame.
std::unique_ptr<CampaignTask> MakeRecoveryTask(TargetWork& work, launch::WorkerEnd death);

}  // namespace qqc::tool::campaign

#endif  // QQC_HARNESS_TOOL_CAMPAIGN_TASKS_H_
