#include "harness/commands/rerun.h"

#include <sys/mman.h>
#include <unistd.h>

#include <array>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "harness/launch/files.h"
#include "harness/protocol/timeline.h"

namespace qqc::internal {
namespace {

// A worker keeps its own budget. These limits are for one that cannot.
RequestLimits RerunLimits(const Request& request) {
  constexpr double kGraceSeconds = 30;
  constexpr double kLongestDefaultSeconds = 600;
  return {
      .seconds = (request.seconds > 0 ? request.seconds : kLongestDefaultSeconds) + kGraceSeconds,
      .resident_bytes = uint64_t{2} << 30,
      .stalled_seconds = 10};
}

absl::Status AboutFile(const std::filesystem::path& file, const absl::Status& status) {
  return {status.code(), absl::StrCat(Printable(file.string()), ": ", status.message())};
}

Replayed InterpretDeath(const OpenedCounterexample& opened, Request request,
                        const RequestResult& death) {
  using End = RequestResult::End;
  const std::string kind = death.end == End::kStalled       ? "hang"
                           : death.end == End::kOutOfMemory ? "out-of-memory"
                           : death.end == End::kDied        ? "crash"
                                                            : "";
  Replayed replayed;
  replayed.explanation = "The target " + death.DescribeEnd();
  replayed.trace.counterexample = opened.recorded;
  if (kind.empty()) return replayed;

  // Only a death inside an execution is the fault of the code under test.
  const bool verify = std::exchange(request.verify, false);
  request.job = Job::kRecover;
  request.recovered_kind = kind;
  request.recovered_reason = replayed.explanation;
  const absl::StatusOr<RequestResult> recovery =
      RunRequest(opened.target.binary, request, RerunLimits(request));
  const Finding* finding = recovery.ok() ? recovery->Last<Finding>() : nullptr;
  if (finding == nullptr) return replayed;
  if (kind == opened.recorded.kind) {
    replayed.outcome = ReplayOutcome::kReproduced;
  } else if (verify) {
    replayed.outcome = ReplayOutcome::kDiffers;
  } else {
    replayed.outcome = ReplayOutcome::kStillFailing;
    replayed.trace = finding->trace;
  }
  return replayed;
}

}  // namespace

Rerunner::Rerunner(const SourceOverride& source) {
  resolver_.OverrideTarget(source.target);
  resolver_.OverrideFlags(source.flags);
}

absl::StatusOr<OpenedCounterexample> Rerunner::Open(const std::filesystem::path& file) {
  absl::StatusOr<Counterexample> recorded = ReadCounterexample(file);
  if (!recorded.ok()) {
    return absl::InvalidArgumentError(Printable(std::string(recorded.status().message())));
  }
  absl::StatusOr<ResolvedTarget> target = resolver_.Resolve(*recorded, file);
  if (!target.ok()) return AboutFile(file, target.status());
  warnings_.Print(target->warnings);
  return OpenedCounterexample{file, *std::move(recorded), *std::move(target)};
}

absl::StatusOr<Replayed> Rerunner::Run(const OpenedCounterexample& opened, Request request) {
  const Descriptor flight(memfd_create("qqc-flight", MFD_CLOEXEC));
  if (!flight.is_open()) return SystemError("cannot make a file in memory");
  request.flight_file = absl::StrCat("/proc/", getpid(), "/fd/", flight.number());
  request.target = opened.recorded.target;
  request.file = opened.file;
  const absl::StatusOr<RequestResult> result =
      RunRequest(opened.target.binary, request, RerunLimits(request));
  if (!result.ok()) return AboutFile(opened.file, result.status());
  warnings_.Print(*result);

  if (const Finding* finding = result->Last<Finding>()) {
    return Replayed{ReplayOutcome::kStillFailing, "", finding->trace};
  }
  const Replayed* answer = result->Last<Replayed>();
  if (answer == nullptr) return InterpretDeath(opened, request, *result);
  Replayed replayed = *answer;
  if (replayed.outcome == ReplayOutcome::kFixed && opened.target.has_unseen_atomics) {
    replayed.outcome = ReplayOutcome::kUndecided;
    replayed.explanation +=
        " But the scheduler cannot see some of the target's atomic instructions.";
  }
  return replayed;
}

bool Fails(const Replayed& replayed) {
  return replayed.outcome == ReplayOutcome::kReproduced ||
         replayed.outcome == ReplayOutcome::kStillFailing;
}

const char* OutcomeName(ReplayOutcome outcome) {
  constexpr std::array kNames = {"reproduced", "still-failing", "fixed", "undecided", "differs"};
  return kNames[static_cast<size_t>(outcome)];
}

std::string OutcomeLine(const std::filesystem::path& file, const Replayed& replayed) {
  return Printable(absl::StrCat(file.string(), ": ",
                                absl::StrReplaceAll(OutcomeName(replayed.outcome), {{"-", " "}}),
                                replayed.explanation.empty() ? "." : ". ", replayed.explanation));
}

OrderedJson OutcomeFields(const std::filesystem::path& file, const Replayed& replayed) {
  OrderedJson json;
  json["path"] = file.string();
  json["target"] = replayed.trace.counterexample.target;
  json["outcome"] = OutcomeName(replayed.outcome);
  json["explanation"] = replayed.explanation;
  json.update(FailureFields(replayed.trace.counterexample));
  return json;
}

ExitStatus StatusOfOutcome(const Replayed& replayed) {
  if (Fails(replayed)) return StatusOfFailure(replayed.trace.counterexample);
  return replayed.outcome == ReplayOutcome::kFixed ? ExitStatus::kHolds : ExitStatus::kUndecided;
}

}  // namespace qqc::internal
