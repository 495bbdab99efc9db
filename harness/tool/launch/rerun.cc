#include "harness/tool/launch/rerun.h"

#include <array>

#include "absl/strings/str_cat.h"
#include "harness/protocol/failure_kind.h"
#include "harness/protocol/timeline.h"

namespace qqc::tool::launch {
namespace {

struct WatchedRun {
  RequestResult result;
  WorkerEnd end;
};

// Under a campaign's watch, so that a death is of the same kind here as it was there.
absl::StatusOr<WatchedRun> RunWatched(const std::filesystem::path& binary,
                                      const protocol::Request& request,
                                      const WorkerLimits& limits) {
  // A worker keeps its own budget. These are for one that does not.
  constexpr double kGraceSeconds = 30;
  constexpr double kLongestDefaultSeconds = 600;
  constexpr double kPollSeconds = 0.05;
  const double seconds = request.seconds > 0 ? request.seconds : kLongestDefaultSeconds;
  absl::StatusOr<WatchedWorker> watched =
      WatchedWorker::Start(binary, request, seconds + kGraceSeconds, limits);
  if (!watched.ok()) return watched.status();
  WatchedRun run;
  while (!watched->finished()) {
    Worker::WaitForAny({watched->worker()}, kPollSeconds);
    for (protocol::Reply& reply : watched->Poll()) run.result.replies.push_back(std::move(reply));
  }
  if (const protocol::Error* error = run.result.Last<protocol::Error>()) {
    return absl::FailedPreconditionError(protocol::Printable(error->message));
  }
  run.end = watched->TakeEnd();
  return run;
}

absl::Status AboutFile(const std::filesystem::path& file, const absl::Status& status) {
  return {status.code(), absl::StrCat(protocol::Printable(file.string()), ": ", status.message())};
}

protocol::Replayed InterpretDeath(const OpenedCounterexample& opened, protocol::Request request,
                                  const WorkerEnd& death) {
  protocol::Replayed replayed;
  replayed.explanation = "The run ended without a verdict: " + death.reason;
  replayed.trace.counterexample = opened.recorded;
  const std::string kind(protocol::NameOf(death.Kind()));
  const bool from_outside = death.may_be_from_outside() && kind != opened.recorded.kind;
  if (!death.died() || !death.flight || from_outside) return replayed;

  // Only a death inside an execution is the fault of the code under test.
  const bool verify = std::exchange(request.verify, false);
  death.AskForRecovery(request);
  const absl::StatusOr<WatchedRun> recovery = RunWatched(opened.target.binary, request, {});
  const protocol::Finding* finding =
      recovery.ok() ? recovery->result.Last<protocol::Finding>() : nullptr;
  if (finding == nullptr) return replayed;
  replayed.explanation = "During an execution " + death.reason;
  if (kind == opened.recorded.kind) {
    replayed.outcome = protocol::ReplayOutcome::kReproduced;
    replayed.trace.counterexample.severity = death.severity();
  } else if (verify) {
    replayed.outcome = protocol::ReplayOutcome::kDiffers;
  } else {
    replayed.outcome = death.at_limit() ? protocol::ReplayOutcome::kUndecided
                                        : protocol::ReplayOutcome::kStillFailing;
    replayed.trace = finding->trace;
  }
  return replayed;
}

}  // namespace

Rerunner::Rerunner(const SourceOverride& source) : limits_(source.limits) {
  resolver_.OverrideTarget(source.target);
  resolver_.OverrideFlags(source.flags);
}

absl::StatusOr<OpenedCounterexample> Rerunner::Open(const std::filesystem::path& file) {
  absl::StatusOr<protocol::Counterexample> recorded = protocol::ReadCounterexample(file);
  if (!recorded.ok()) {
    return absl::InvalidArgumentError(
        protocol::Printable(std::string(recorded.status().message())));
  }
  absl::StatusOr<ResolvedTarget> target = resolver_.Resolve(*recorded, file);
  if (!target.ok()) return AboutFile(file, target.status());
  warnings_.Print(target->warnings);
  return OpenedCounterexample{file, *std::move(recorded), *std::move(target)};
}

absl::StatusOr<protocol::Replayed> Rerunner::Run(const OpenedCounterexample& opened,
                                                 protocol::Request request) {
  request.target = opened.recorded.target;
  request.file = opened.file;
  request.has_unseen_synchronization = opened.target.has_unseen_synchronization;
  request.memory_megabytes = limits_.memory_megabytes;
  const absl::StatusOr<WatchedRun> run = RunWatched(opened.target.binary, request, limits_);
  if (!run.ok()) return AboutFile(opened.file, run.status());
  warnings_.Print(run->result);

  if (const protocol::Finding* finding = run->result.Last<protocol::Finding>()) {
    return protocol::Replayed{protocol::ReplayOutcome::kStillFailing, "", finding->trace};
  }
  const protocol::Replayed* answer = run->result.Last<protocol::Replayed>();
  if (answer == nullptr) return InterpretDeath(opened, request, run->end);
  protocol::Replayed replayed = *answer;
  if (opened.recorded.kind == protocol::NameOf(protocol::FailureKind::kOutOfMemory)) {
    absl::StrAppend(&replayed.explanation, " The memory limit was ", limits_.memory_megabytes,
                    " MB.");
  }
  return replayed;
}

}  // namespace qqc::tool::launch
