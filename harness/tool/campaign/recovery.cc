// What follows a worker's death. Its flight file holds the execution that was running, and a second
// process writes that out as a counterexample. But an execution may merely have been running when
// someone killed the process, or when a slow leak crossed the limit. So after those two deaths a
// third process runs it alone, and it is a finding only if it kills that one too.
// A death that a correct target could have, by being slow or large, leaves the target undecided.
#include "harness/tool/campaign/tasks.h"

namespace qqc::tool::campaign {
namespace {

class ConfirmationTask final : public CampaignTask {
 public:
  ConfirmationTask(TargetWork& work, protocol::Finding finding, launch::MemoryFile file,
                   launch::WorkerEnd death)
      : CampaignTask(work, protocol::Job::kReplay, 0),
        finding_(std::move(finding)),
        file_(std::move(file)),
        death_(std::move(death)) {
    request_.file = file_.path();
    request_.verify = true;
  }

  bool Salvages() const override { return true; }

  void OnReply(protocol::Reply reply) override {
    answered_ |= std::holds_alternative<protocol::Replayed>(reply);
  }

  std::unique_ptr<CampaignTask> OnEnd(launch::WorkerEnd end) override {
    if (end.died()) {
      work_.ledger.AddFinding(std::move(finding_));
    } else if (death_.way == launch::WorkerEnd::Way::kOutOfMemory) {
      if (answered_) {
        finding_.trace.counterexample.reason +=
            "\nThis execution alone stays within the limit: memory grew over many.";
      }
      work_.ledger.AddFinding(std::move(finding_));
    } else {
      work_.ledger.Warn("a worker was ended from outside: " + death_.reason);
      if (!answered_) work_.ledger.LeaveUndecided("the execution of a killed worker did not end");
    }
    return nullptr;
  }

 private:
  protocol::Finding finding_;
  launch::MemoryFile file_;
  launch::WorkerEnd death_;
  bool answered_ = false;
};

class RecoveryTask final : public CampaignTask {
 public:
  RecoveryTask(TargetWork& work, launch::WorkerEnd death)
      : CampaignTask(work, protocol::Job::kRecover, 0), death_(std::move(death)) {
    death_.AskForRecovery(request_);
    store::Totals restart;
    restart.restarts = 1;
    work.ledger.AddTotals(restart);
  }

  bool Salvages() const override { return true; }

  void OnReply(protocol::Reply reply) override {
    if (auto* finding = std::get_if<protocol::Finding>(&reply)) finding_ = std::move(*finding);
  }

  std::unique_ptr<CampaignTask> OnEnd(launch::WorkerEnd /*end*/) override {
    if (!finding_) {
      OnDeathOutsideExecution();
      return nullptr;
    }
    finding_->executions = work_.ledger.result().run.totals.executions + 1;
    finding_->seconds = work_.clock.Seconds();
    if (finding_->strategy.empty()) finding_->strategy = "supervisor";
    if (death_.may_be_from_outside() || death_.way == launch::WorkerEnd::Way::kOutOfMemory) {
      absl::StatusOr<launch::MemoryFile> file =
          launch::MemoryFile::Make(protocol::EncodeCounterexample(finding_->trace.counterexample));
      if (file.ok()) {
        return std::make_unique<ConfirmationTask>(work_, *std::move(finding_), *std::move(file),
                                                  std::move(death_));
      }
    }
    work_.ledger.AddFinding(*std::move(finding_));
    return nullptr;
  }

 private:
  void OnDeathOutsideExecution() {
    const bool from_outside = death_.may_be_from_outside();
    const std::string message = (from_outside ? "a worker was ended from outside: "
                                              : "a worker died outside any execution: ") +
                                death_.reason;
    const bool gives_up = ++work_.empty_turns_in_a_row >= kMostEmptyTurns;
    if (gives_up && !death_.at_limit()) {
      work_.ledger.Fail(message);
      return;
    }
    work_.ledger.Warn(message);
    if (gives_up) work_.allotment.Retire(work_.index);
    // The code under test may have damaged the harness, which then died for it.
    if (!from_outside || gives_up)
      work_.ledger.LeaveUndecided("a worker died, and no execution is to blame");
  }

  launch::WorkerEnd death_;
  std::optional<protocol::Finding> finding_;
};

}  // namespace

std::unique_ptr<CampaignTask> MakeRecoveryTask(TargetWork& work, launch::WorkerEnd death) {
  return std::make_unique<RecoveryTask>(work, std::move(death));
}

}  // namespace qqc::tool::campaign
