#include "harness/tool/campaign/bounded_search.h"

#include <algorithm>
#include <utility>

#include "harness/base/stopwatch.h"
#include "harness/protocol/timeline.h"
#include "harness/tool/launch/process.h"
#include "harness/tool/launch/watched_worker.h"
#include "harness/tool/launch/worker.h"

namespace qqc::tool::campaign {
namespace {

constexpr launch::WorkerLimits kSearchLimits{.memory_megabytes = 8192};
constexpr double kSecondsToReplay = 20;

class SearchRun {
 public:
  SearchRun(const launch::ResolvedTarget& target, protocol::Request request,
            const store::CorpusStore& store)
      : target_(target), request_(std::move(request)), store_(store) {
    result_.warnings = target.warnings;
    result_.not_covered.Add(target.not_covered);
    request_.has_unseen_synchronization = target.has_unseen_synchronization;
  }

  absl::StatusOr<BoundedSearch> Run(const launch::StopSignals& signals) {
    constexpr double kPollSeconds = 0.1;
    const base::Stopwatch stopwatch;
    request_.target = target_.info.name;
    absl::StatusOr<launch::WatchedWorker> watched = launch::WatchedWorker::Start(
        target_.binary, request_, request_.seconds > 0 ? request_.seconds : base::kNever,
        kSearchLimits);
    if (!watched.ok()) return watched.status();
    while (!watched->finished()) {
      if (signals.count() > 0) watched->Stop(launch::kStopGraceSeconds);
      launch::Worker::WaitForAny({watched->worker()}, kPollSeconds);
      for (const protocol::Reply& reply : watched->Poll()) Handle(reply);
    }
    if (!refusal_.ok()) return refusal_;
    const launch::WorkerEnd end = watched->TakeEnd();
    // The execution that was running need not be to blame for a signal.
    if (end.died() && !end.may_be_from_outside()) Recover(end);
    result_.seconds = stopwatch.Seconds();
    if (request_.job == protocol::Job::kFuzz) {
      result_.explored.complete = result_.explored.executions >= request_.runs;
    }
    result_.undecided = end.died() ? protocol::Printable(end.reason) : WhyUndecided();
    return std::move(result_);
  }

 private:
  void Handle(const protocol::Reply& reply) {
    if (const auto* progress = std::get_if<protocol::Progress>(&reply)) {
      if (concluded_) return;
      result_.explored.executions = progress->executions;
      result_.explored.judged = progress->judged;
    } else if (const auto* explored = std::get_if<protocol::Explored>(&reply)) {
      result_.explored = *explored;
      concluded_ = true;
    } else if (const auto* finding = std::get_if<protocol::Finding>(&reply)) {
      Keep(finding->trace);
    } else if (const auto* warning = std::get_if<protocol::Warning>(&reply)) {
      result_.warnings.push_back(protocol::Printable(warning->message));
    } else if (const auto* gap = std::get_if<protocol::NotCovered>(&reply)) {
      result_.not_covered.Add(gap->sentence);
      if (gap->leaves_undecided) result_.warnings.push_back(protocol::Printable(gap->sentence));
      is_partly_unseen_ |= gap->leaves_undecided;
    } else if (const auto* error = std::get_if<protocol::Error>(&reply)) {
      refusal_ = absl::InvalidArgumentError(protocol::Printable(error->message));
    }
  }

  void Keep(const protocol::Trace& trace) {
    KeptFinding kept{trace, {.path = {}, .counterexample = trace.counterexample}};
    const absl::StatusOr<store::Saved> saved = store_.Save(
        trace.counterexample, target_.source,
        [this](const store::StoredCounterexample& stored) { return StillFails(stored); });
    if (saved.ok()) {
      kept.stored = saved->stored;
    } else {
      result_.error = std::string(saved.status().message());
    }
    std::erase_if(result_.findings, [&](const KeptFinding& earlier) {
      return earlier.trace.counterexample.cause == trace.counterexample.cause;
    });
    result_.findings.push_back(std::move(kept));
  }

  bool StillFails(const store::StoredCounterexample& stored) const {
    protocol::Request replay = request_;
    replay.job = protocol::Job::kReplay;
    replay.seconds = 0;
    replay.file = stored.path;
    const absl::StatusOr<launch::RequestResult> result =
        launch::RunRequest(target_.binary, replay, {.seconds = kSecondsToReplay});
    const protocol::Replayed* replayed = result.ok() ? result->Last<protocol::Replayed>() : nullptr;
    // A file of a crash or a hang gives no answer, since it takes the process with it.
    return replayed == nullptr || replayed->outcome == protocol::ReplayOutcome::kReproduced ||
           (replayed->outcome == protocol::ReplayOutcome::kStillFailing &&
            replayed->trace.counterexample.cause == stored.counterexample.cause);
  }

  void Recover(const launch::WorkerEnd& death) {
    protocol::Request recover = request_;
    death.AskForRecovery(recover);
    const absl::StatusOr<launch::RequestResult> result =
        launch::RunRequest(target_.binary, recover, {.seconds = kSecondsToReplay});
    if (const protocol::Finding* finding =
            result.ok() ? result->Last<protocol::Finding>() : nullptr) {
      Keep(finding->trace);
    }
  }

  std::string WhyUndecided() const {
    if (!result_.explored.complete) return "the search was cut short";
    if (result_.explored.judged == 0) return "no execution was judged";
    if (target_.has_unseen_synchronization) return kUnseenSynchronization;
    if (is_partly_unseen_) return kPartlyUnseen;
    for (const KeptFinding& finding : result_.findings) {
      if (finding.trace.counterexample.severity == protocol::Severity::kUndecided) {
        return "a limit ended an execution or its check";
      }
    }
    return "";
  }

  const launch::ResolvedTarget& target_;
  protocol::Request request_;
  const store::CorpusStore& store_;
  BoundedSearch result_;
  bool concluded_ = false;
  bool is_partly_unseen_ = false;
  absl::Status refusal_;
};

}  // namespace

protocol::ExitStatus BoundedSearch::Outcome() const {
  if (!error.empty()) return protocol::ExitStatus::kBadInput;
  const bool violated = std::any_of(findings.begin(), findings.end(), [](const KeptFinding& kept) {
    return kept.trace.counterexample.severity == protocol::Severity::kViolation;
  });
  if (violated) return protocol::ExitStatus::kViolation;
  return undecided.empty() ? protocol::ExitStatus::kHolds : protocol::ExitStatus::kUndecided;
}

absl::StatusOr<BoundedSearch> RunBoundedSearch(const launch::ResolvedTarget& target,
                                               protocol::Request request,
                                               const store::CorpusStore& store,
                                               const launch::StopSignals& signals) {
  return SearchRun(target, std::move(request), store).Run(signals);
}

std::string ReplayCommandFor(const store::StoredCounterexample& stored) {
  return "qqc replay " + launch::ShellWord(stored.path.string());
}

}  // namespace qqc::tool::campaign
