// One thread keeps `jobs` processes busy. A free place goes to the first of these that is waiting:
// the replay of a stored file, a merge of inputs, a finding to minimize further, a turn of fuzzing.
// A target is fuzzed only once its files are replayed, so that its workers know what is known.
#include "harness/tool/campaign/campaign.h"

#include <sys/resource.h>

#include <algorithm>
#include <deque>
#include <list>

#include "harness/base/files.h"
#include "harness/base/stopwatch.h"
#include "harness/tool/campaign/inputs.h"
#include "harness/tool/campaign/tasks.h"

namespace qqc::tool::campaign {
namespace {

constexpr double kTickSeconds = 0.05;
constexpr double kFirstCheckpointSeconds = 0.5;
// The part of the budget that may go to searching the scenarios of stored files, and to one merge.
constexpr double kChoreShare = 0.25;
constexpr double kLongestReplaySeconds = 10;
constexpr double kLongestChoreSeconds = 60;
constexpr double kLeastSecondsLeftToMerge = 4;
// Once the answer is known, the other workers only get time to report their totals.
constexpr double kGraceAfterViolation = 0.25;

// Each worker takes three descriptors.
void AllowManyDescriptors() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

class Campaign {
 public:
  Campaign(const std::vector<launch::ResolvedTarget>& targets, const CampaignOptions& options,
           const launch::StopSignals& signals, CampaignObserver& observer)
      : options_(options),
        signals_(signals),
        observer_(observer),
        allotment_(targets.size(), options) {
    result_.options = options;
    result_.targets.resize(targets.size());
    for (size_t index = 0; index < targets.size(); ++index) {
      work_.push_back({index,
                       TargetLedger(targets[index], options, result_.targets[index], observer),
                       options, clock_, allotment_});
    }
  }

  absl::StatusOr<CampaignResult> Run() {
    if (absl::Status status = Open(); !status.ok()) return status;
    while (true) {
      StopIfDue();
      FillPlaces();
      if (running_.empty() && merges_.empty()) break;
      result_.seconds = clock_.Seconds();
      if (!stopping_ && result_.seconds >= next_checkpoint_) Checkpoint();
      observer_.OnTick(result_);
      Wait();
      Collect();
    }
    Close();
    return std::move(result_);
  }

 private:
  struct Running {
    std::unique_ptr<CampaignTask> task;
    launch::WatchedWorker worker;
  };

  double SecondsLeft() const {
    return options_.seconds > 0 ? options_.seconds - clock_.Seconds() : base::kNever;
  }

  absl::Status Open() {
    size_t files = 0;
    for (TargetWork& work : work_) {
      absl::StatusOr<std::vector<store::StoredCounterexample>> stored = work.ledger.Open();
      if (!stored.ok()) return stored.status();
      work.to_replay.assign(stored->begin(), stored->end());
      files += stored->size();
      const absl::Status status =
          base::MakeFolders(InputsFolder(work.ledger.store(), work.ledger.target().info.name));
      if (!status.ok()) return status;
    }
    const double batches = std::max(1.0, static_cast<double>(files) / options_.jobs);
    replay_seconds_ =
        std::clamp(SecondsLeft() * kChoreShare / batches, kTickSeconds, kLongestReplaySeconds);
    return absl::OkStatus();
  }

  void Close() {
    for (TargetWork& work : work_) {
      if (!work.to_replay.empty()) {
        work.ledger.LeaveUndecided("the campaign ended before it had replayed " +
                                   work.to_replay.front().path.string());
      }
      if (work.ledger.result().run.totals.executions > 0) {
        CapInputs(InputsFolder(work.ledger.store(), work.ledger.target().info.name));
      }
    }
    Checkpoint();
    result_.seconds = clock_.Seconds();
  }

  void Checkpoint() {
    for (TargetWork& work : work_) {
      work.ledger.Checkpoint();
      FailIf(work.ledger.storage());
    }
    result_.seconds = clock_.Seconds();
    FailIf(observer_.OnCheckpoint(result_));
    next_checkpoint_ = result_.seconds + std::clamp(result_.seconds / 4, kFirstCheckpointSeconds,
                                                    options_.checkpoint_seconds);
  }

  void FailIf(const absl::Status& status) {
    if (status.ok() || !result_.error.empty()) return;
    result_.error = std::string(status.message());
    result_.stop = StopReason::kError;
    Stop(StopReason::kError, launch::kStopGraceSeconds);
  }

  void StopIfDue() {
    for (TargetWork& work : work_) {
      const TargetResult& target = work.ledger.result();
      FailIf(work.ledger.storage());
      if (!target.run.error.empty()) Dismiss(work);
      if (!options_.search.condition.empty() && target.AnswersCondition()) {
        Stop(StopReason::kViolation, kGraceAfterViolation);
      }
    }
    // `timeout` signals us and then our group, so a second signal does not yet mean haste.
    if (signals_.count() > 0) {
      Stop(StopReason::kInterrupt, signals_.count() > 2 ? 0 : launch::kStopGraceSeconds);
    }
    if (SecondsLeft() <= 0) Stop(StopReason::kBudget, launch::kStopGraceSeconds);
  }

  void Stop(StopReason reason, double grace) {
    if (!std::exchange(stopping_, true)) result_.stop = reason;
    merges_.clear();
    for (TargetWork& work : work_) work.stopping = true;
    for (Running& running : running_) {
      if (!running.task->Salvages() || grace == 0) running.worker.Stop(grace);
    }
  }

  // The other targets go on.
  void Dismiss(TargetWork& work) {
    if (std::exchange(work.stopping, true)) return;
    allotment_.Retire(work.index);
    for (Running& running : running_) {
      if (&running.task->work() == &work) running.worker.Stop(kGraceAfterViolation);
    }
  }

  void FillPlaces() {
    while (!stopping_ && running_.size() + merges_.size() < options_.jobs &&
           (StartReplay() || StartChore() || StartTurn())) {
    }
  }

  bool StartReplay() {
    const auto work = std::ranges::find_if(work_, [](const TargetWork& candidate) {
      return !candidate.to_replay.empty() && !candidate.stopping;
    });
    if (work == work_.end()) return false;
    Start(MakeReplayTask(*work, replay_seconds_));
    return true;
  }

  bool StartChore() {
    if (allotment_.AwaitingFirstTurn() > 1) return false;
    const double left = SecondsLeft();
    const double seconds = std::min(left * kChoreShare, kLongestChoreSeconds);
    for (TargetWork& work : work_) {
      if (work.stopping) continue;
      if (!work.to_minimize.empty() && seconds > kTickSeconds) {
        Start(MakeMinimizeTask(work, seconds));
        return true;
      }
      if (!std::exchange(work.inputs_may_have_grown, false) || left < kLeastSecondsLeftToMerge ||
          !allotment_.WantsMore(work.index)) {
        continue;
      }
      if (auto merge = InputMerge::StartIfDue(work.ledger.store(), work.ledger.target(), seconds)) {
        merges_.push_back(std::move(merge));
        return true;
      }
    }
    return false;
  }

  bool StartTurn() {
    const std::optional<Turn> turn = allotment_.Next(clock_.Seconds(), [this](size_t target) {
      return work_[target].to_replay.empty() && work_[target].replays_running == 0;
    });
    if (turn) Start(MakeFuzzTask(work_[turn->target], *turn));
    return turn.has_value();
  }

  void Start(std::unique_ptr<CampaignTask> task) {
    const double allowance =
        stopping_ ? std::min(task->Allowance(), launch::kStopGraceSeconds) : task->Allowance();
    absl::StatusOr<launch::WatchedWorker> worker = launch::WatchedWorker::Start(
        task->work().ledger.target().binary, task->request(), allowance, options_.limits);
    if (worker.ok()) {
      running_.push_back({std::move(task), *std::move(worker)});
    } else {
      task->work().ledger.Fail(std::string(worker.status().message()));
      Dismiss(task->work());
      task->OnEnd({});
    }
  }

  void Wait() {
    std::vector<launch::Worker*> workers;
    workers.reserve(running_.size());
    for (const Running& running : running_) workers.push_back(running.worker.worker());
    launch::Worker::WaitForAny(workers,
                               stopping_ ? kTickSeconds : std::min(kTickSeconds, SecondsLeft()));
  }

  void Collect() {
    std::erase_if(merges_, [](const std::unique_ptr<InputMerge>& merge) { return merge->Poll(); });
    for (auto running = running_.begin(); running != running_.end();) {
      for (protocol::Reply& reply : running->worker.Poll()) {
        if (const auto* warning = std::get_if<protocol::Warning>(&reply)) {
          running->task->work().ledger.Warn(warning->message);
        } else if (const auto* gap = std::get_if<protocol::NotCovered>(&reply)) {
          running->task->work().ledger.AddNotCovered(*gap);
        }
        running->task->OnReply(std::move(reply));
      }
      if (!running->worker.finished()) {
        ++running;
        continue;
      }
      std::unique_ptr<CampaignTask> next = running->task->OnEnd(running->worker.TakeEnd());
      running = running_.erase(running);
      if (next != nullptr) Start(std::move(next));
    }
  }

  const CampaignOptions& options_;
  const launch::StopSignals& signals_;
  CampaignObserver& observer_;
  const base::Stopwatch clock_;
  CampaignResult result_;
  Allotment allotment_;
  std::deque<TargetWork> work_;
  std::list<Running> running_;
  std::vector<std::unique_ptr<InputMerge>> merges_;
  double replay_seconds_ = 0;
  double next_checkpoint_ = kFirstCheckpointSeconds;
  bool stopping_ = false;
};

}  // namespace

absl::StatusOr<CampaignResult> RunCampaign(const std::vector<launch::ResolvedTarget>& targets,
                                           const CampaignOptions& options,
                                           const launch::StopSignals& signals,
                                           CampaignObserver& observer) {
  AllowManyDescriptors();
  return Campaign(targets, options, signals, observer).Run();
}

}  // namespace qqc::tool::campaign
