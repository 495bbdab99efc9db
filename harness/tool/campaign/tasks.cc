#include "harness/tool/campaign/tasks.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "harness/base/stopwatch.h"
#include "harness/protocol/failure_kind.h"
#include "harness/tool/campaign/inputs.h"

namespace qqc::tool::campaign {
namespace {

// A worker keeps its own time, which starts a little after ours.
constexpr double kTurnSlackSeconds = 0.5;
// With no time limit, nothing else would end a campaign whose workers keep dying.
constexpr uint32_t kMostDeathsWithoutTimeLimit = 10;

class FuzzTask final : public CampaignTask {
 public:
  FuzzTask(TargetWork& work, const Turn& turn)
      : CampaignTask(work, protocol::Job::kFuzz, turn.seconds),
        turn_(turn),
        began_(work.clock.Seconds()) {
    request_.runs = turn.runs;
    request_.seed = turn.seed;
    request_.known = work.ledger.known();
    request_.inputs_dir = InputsFolder(work.ledger.store(), request_.target);
    // Otherwise a race would end each worker at once, and no history would be checked.
    const std::vector<store::FindingRecord>& findings = work.ledger.result().run.findings;
    request_.keep_going = std::ranges::any_of(findings, [](const store::FindingRecord& finding) {
      return finding.kind == protocol::NameOf(protocol::FailureKind::kRace) && finding.fails();
    });
    ++work_.ledger.result().workers;
  }

  double Allowance() const override {
    return turn_.seconds > 0 ? turn_.seconds + kTurnSlackSeconds : base::kNever;
  }

  void OnReply(protocol::Reply reply) override {
    TargetLedger& ledger = work_.ledger;
    if (auto* progress = std::get_if<protocol::Progress>(&reply)) {
      work_.allotment.Observe(work_.index,
                              ledger.AddProgress(reported_, *progress, work_.clock.Seconds()));
      reported_ = std::move(*progress);
    } else if (auto* finding = std::get_if<protocol::Finding>(&reply)) {
      OnFinding(std::move(*finding));
    } else if (const auto* error = std::get_if<protocol::Error>(&reply)) {
      ledger.Fail(error->message);
    }
  }

  std::unique_ptr<CampaignTask> OnEnd(launch::WorkerEnd end) override {
    --work_.ledger.result().workers;
    work_.inputs_may_have_grown = true;
    work_.allotment.Finish(turn_, work_.clock.Seconds() - began_, reported_.executions);
    work_.deaths_in_a_row = end.died() ? work_.deaths_in_a_row + 1 : 0;
    if (reported_.executions > 0) work_.empty_turns_in_a_row = 0;

    if (end.way == launch::WorkerEnd::Way::kCutOff) {
      work_.ledger.LeaveUndecided("a worker was still busy when it had to be killed");
    } else if (end.died()) {
      if (work_.options.seconds == 0 && work_.deaths_in_a_row >= kMostDeathsWithoutTimeLimit) {
        const std::string why =
            absl::StrCat("given up after ", kMostDeathsWithoutTimeLimit, " workers died in a row");
        work_.ledger.Warn(why);
        work_.ledger.LeaveUndecided(why);
        work_.allotment.Retire(work_.index);
      }
      return MakeRecoveryTask(work_, std::move(end));
    } else if (reported_.executions == 0 && !work_.stopping &&
               ++work_.empty_turns_in_a_row >= kMostEmptyTurns) {
      work_.ledger.LeaveUndecided("its workers end without running anything");
      work_.allotment.Retire(work_.index);
    }
    return nullptr;
  }

 private:
  void OnFinding(protocol::Finding finding) {
    constexpr double kNearlyAll = 0.95;
    const bool cut_short = turn_.seconds > 0 &&
                           finding.seconds + finding.minimize_seconds >= kNearlyAll * turn_.seconds;
    const protocol::Size size = finding.trace.counterexample.size;
    const uint64_t all = work_.ledger.result().run.totals.executions;
    finding.executions += all - std::min(all, reported_.executions);
    finding.seconds += began_;
    store::StoredCounterexample stored = work_.ledger.AddFinding(std::move(finding));
    if (cut_short && stored.counterexample.size == size &&
        std::ranges::count(work_.to_minimize, stored.path, &store::StoredCounterexample::path) ==
            0) {
      work_.to_minimize.push_back(std::move(stored));
    }
  }

  Turn turn_;
  double began_;
  protocol::Progress reported_;
};

class ReplayTask final : public CampaignTask {
 public:
  ReplayTask(TargetWork& work, double seconds)
      : CampaignTask(work, protocol::Job::kReplay, seconds),
        file_(std::move(work.to_replay.front())) {
    work.to_replay.pop_front();
    ++work.replays_running;
    request_.file = file_.path;
    // A hang takes its time to show, and a shorter budget would abandon the execution.
    if (file_.counterexample.kind == protocol::NameOf(protocol::FailureKind::kHang)) {
      request_.seconds = std::max(seconds, work.options.limits.stall_seconds);
    }
  }

  void OnReply(protocol::Reply reply) override {
    if (auto* replayed = std::get_if<protocol::Replayed>(&reply)) {
      OnReplayed(std::move(*replayed));
    } else if (const auto* error = std::get_if<protocol::Error>(&reply)) {
      LeaveUnconfirmed(error->message);
    }
  }

  std::unique_ptr<CampaignTask> OnEnd(launch::WorkerEnd end) override {
    --work_.replays_running;
    if (answered_) return nullptr;
    if (!end.died()) {
      work_.ledger.LeaveUndecided("the replay of " + request_.file + " did not finish");
      return nullptr;
    }
    if (file_.counterexample.kind == protocol::NameOf(end.Kind())) {
      protocol::Trace again = {file_.counterexample, {}, {}};
      again.counterexample.severity = end.severity();
      work_.ledger.AddStillFailing(file_, std::move(again), false);
      return nullptr;
    }
    LeaveUnconfirmed(end.reason);
    return MakeRecoveryTask(work_, std::move(end));
  }

 private:
  void OnReplayed(protocol::Replayed replayed) {
    using enum protocol::ReplayOutcome;
    answered_ = true;
    const protocol::ReplayOutcome outcome = replayed.outcome;
    const bool may_be_allowed =
        file_.counterexample.kind == protocol::NameOf(protocol::FailureKind::kRace) &&
        !request_.allowed_races.empty();
    if (outcome == kReproduced || outcome == kStillFailing || replayed.reached_limit) {
      work_.ledger.AddStillFailing(file_, std::move(replayed.trace), outcome != kReproduced);
    } else if (!may_be_allowed) {
      work_.ledger.AddNoLongerFailing(file_, outcome == kFixed
                                                 ? store::FindingStatus::kFixed
                                                 : store::FindingStatus::kUnconfirmed);
    }
  }

  void LeaveUnconfirmed(const std::string& why) {
    answered_ = true;
    work_.ledger.AddNoLongerFailing(file_, store::FindingStatus::kUnconfirmed);
    work_.ledger.Warn("cannot replay " + request_.file + ": " + why);
  }

  store::StoredCounterexample file_;
  bool answered_ = false;
};

// Whatever goes wrong here, the file is still there, only larger than it could be.
class MinimizeTask final : public CampaignTask {
 public:
  MinimizeTask(TargetWork& work, double seconds)
      : CampaignTask(work, protocol::Job::kMinimize, seconds) {
    request_.file = work.to_minimize.front().path;
    cause_ = work.to_minimize.front().counterexample.cause;
    severity_ = work.to_minimize.front().counterexample.severity;
    work.to_minimize.pop_front();
  }

  void OnReply(protocol::Reply reply) override {
    auto* finding = std::get_if<protocol::Finding>(&reply);
    if (finding == nullptr || finding->trace.counterexample.cause != cause_) return;
    finding->trace.counterexample.severity = severity_;
    work_.ledger.AddFinding(std::move(*finding));
  }

  std::unique_ptr<CampaignTask> OnEnd(launch::WorkerEnd /*end*/) override { return nullptr; }

 private:
  std::string cause_;
  protocol::Severity severity_;
};

}  // namespace

CampaignTask::CampaignTask(TargetWork& work, protocol::Job job, double seconds)
    : work_(work), request_(work.options.search) {
  request_.job = job;
  request_.target = work.ledger.target().info.name;
  request_.seconds = seconds;
  request_.seed = work.options.seed;
  request_.has_unseen_synchronization = work.ledger.target().has_unseen_synchronization;
  request_.memory_megabytes = work.options.limits.memory_megabytes;
}

// Long enough for a hang to show, after a search that took all of its time.
double CampaignTask::Allowance() const {
  return request_.seconds + 2 * work_.options.limits.stall_seconds;
}

std::unique_ptr<CampaignTask> MakeFuzzTask(TargetWork& work, const Turn& turn) {
  return std::make_unique<FuzzTask>(work, turn);
}

std::unique_ptr<CampaignTask> MakeReplayTask(TargetWork& work, double seconds) {
  return std::make_unique<ReplayTask>(work, seconds);
}

std::unique_ptr<CampaignTask> MakeMinimizeTask(TargetWork& work, double seconds) {
  return std::make_unique<MinimizeTask>(work, seconds);
}

}  // namespace qqc::tool::campaign
