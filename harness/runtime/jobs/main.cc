// The main() of every target binary.
//
//   BINARY --qqc-request=JSON         serves the `qqc` command (see protocol/messages.h)
//   BINARY --replay=FILE [--steps]    replays in this very process, as a debugger needs
//   BINARY [libFuzzer's flags]        fuzzes; --target=NAME or $QQC_TARGET picks among several
#include <fcntl.h>
#include <sys/prctl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <filesystem>
#include <iostream>
#include <span>

#include "absl/strings/str_cat.h"
#include "harness/protocol/exit_status.h"
#include "harness/protocol/timeline.h"
#include "harness/runtime/hooks/hooks.h"
#include "harness/runtime/jobs/jobs.h"
#include "harness/runtime/jobs/not_covered.h"
#include "harness/runtime/memory/memory.h"
#include "harness/runtime/threads/scheduler.h"
#include "harness/runtime/threads/watchdog.h"

namespace qqc::runtime::jobs {
namespace {

// Globals hold an execution's leftovers, so their destructors must not run.
[[noreturn]] void Leave(protocol::ExitStatus status) {
  std::cout.flush();
  std::fflush(nullptr);
  _exit(static_cast<int>(status));
}

void WriteReply(const protocol::Reply& reply) {
  const std::string line = protocol::EncodeReply(reply) + "\n";
  for (std::string_view rest = line; !rest.empty();) {
    const ssize_t written = write(protocol::kReplyDescriptor, rest.data(), rest.size());
    if (written < 0 && errno != EINTR) Leave(protocol::ExitStatus::kBadInput);
    if (written > 0) rest.remove_prefix(static_cast<size_t>(written));
  }
}

// Any new blind spots go first, so that the tool knows of them before it concludes anything.
void WriteWithBlindSpots(const protocol::Reply& reply) {
  static BlindSpotReader blind_spots;
  for (const protocol::NotCovered& spot : blind_spots.TakeNew()) WriteReply(spot);
  WriteReply(reply);
}

using Workloads = std::vector<std::unique_ptr<workload::Workload>>;

const std::string& TargetName(const std::unique_ptr<workload::Workload>& workload) {
  return workload->target().name;
}

protocol::TargetInfo Describe(const workload::Workload& workload) {
  const workload::Target& target = workload.target();
  protocol::TargetInfo info = {target.name, std::string(workload.spec_name()), target.summary, {}};
  for (const workload::Claim& claim : target.claims) {
    const judge::Cause cause = judge::Cause::Of(claim);
    info.claims.push_back({cause.kind, cause.assuming, claim.known_to_break});
  }
  return info;
}

const workload::Workload& FindWorkload(const Workloads& workloads, const std::string& name) {
  const auto found = std::ranges::find(workloads, name, TargetName);
  if (found == workloads.end()) {
    std::string names;
    for (const auto& workload : workloads) absl::StrAppend(&names, " ", TargetName(workload));
    throw UnusableError(
        absl::StrCat("there is no target '", name, "' here; there ",
                     workloads.empty() ? "is no QQC_TARGET or QQC_TEST" : "is:", names));
  }
  if (const std::string& mistake = (*found)->target().mistake; !mistake.empty())
    throw UnusableError(absl::StrCat(name, " is ill-defined: ", mistake));
  if (hooks::StartedThreadAtStartUp()) {
    throw UnusableError(absl::StrCat(
        name,
        " starts a thread in the constructor of a global, where it cannot be scheduled; "
        "start it from the adapter or the test"));
  }
  return **found;
}

protocol::Counterexample ReadOrThrow(const std::string& path) {
  absl::StatusOr<protocol::Counterexample> counterexample = protocol::ReadCounterexample(path);
  if (!counterexample.ok()) throw UnusableError(std::string(counterexample.status().message()));
  return *std::move(counterexample);
}

void ServeReplay(const Workloads& workloads, const protocol::Request& request) {
  const protocol::Counterexample recorded = ReadOrThrow(request.file);
  const bool minimize = request.job == protocol::Job::kMinimize;
  const protocol::Replayed replayed =
      Replay(FindWorkload(workloads, recorded.target), recorded, request, minimize);
  if (minimize && replayed.outcome == protocol::ReplayOutcome::kStillFailing) {
    WriteReply(protocol::Finding{.trace = replayed.trace, .strategy = "replay"});
  } else {
    WriteWithBlindSpots(replayed);
  }
}

void ServeSearch(const workload::Workload& workload, const protocol::Request& request) {
  for (const protocol::NotCovered& excused : ExcusedFailures(workload.target(), request))
    WriteReply(excused);
  const auto job = request.job == protocol::Job::kFuzz ? FuzzJob : ExploreJob;
  job(workload, request, WriteWithBlindSpots);
}

void Serve(const Workloads& workloads, std::string_view text) {
  absl::StatusOr<protocol::Request> request = protocol::DecodeRequest(text);
  if (!request.ok()) throw UnusableError(std::string(request.status().message()));
  const bool replays =
      request->job == protocol::Job::kReplay || request->job == protocol::Job::kMinimize;
  if (replays && request->seconds <= 0) {
    request->seconds =
        request->job == protocol::Job::kReplay ? kDefaultReplaySeconds : 6 * kDefaultReplaySeconds;
  }
  fcntl(protocol::kReplyDescriptor, F_SETFD, FD_CLOEXEC);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  std::signal(SIGXFSZ, SIG_IGN);
  memory::memory.heap().SetMemoryLimit(request->memory_megabytes << 20);
  threads::StopOnSignals();
  threads::StartWatchdog(request->seconds);
  switch (request->job) {
    case protocol::Job::kDescribe:
      for (const auto& workload : workloads) WriteReply(Describe(*workload));
      return;
    case protocol::Job::kReplay:
    case protocol::Job::kMinimize:
      return ServeReplay(workloads, *request);
    case protocol::Job::kFuzz:
    case protocol::Job::kExplore:
      return ServeSearch(FindWorkload(workloads, request->target), *request);
    case protocol::Job::kRecover:
      return RecoverJob(FindWorkload(workloads, request->target), *request, WriteReply);
    case protocol::Job::kStress:
      return StressJob(FindWorkload(workloads, request->target), *request, WriteReply);
  }
}

protocol::ExitStatus ReplayHere(const Workloads& workloads, const std::string& path,
                                bool every_step) {
  const protocol::Counterexample recorded = ReadOrThrow(path);
  protocol::Request request;
  // A person at a breakpoint should not use up the time of the search that may follow.
  request.seconds = threads::IsBeingDebugged() ? 60 * kDefaultReplaySeconds : kDefaultReplaySeconds;
  threads::scheduler.TrapOnFailure(threads::IsBeingDebugged());
  threads::StartWatchdog(request.seconds);
  const protocol::Replayed replayed =
      Replay(FindWorkload(workloads, recorded.target), recorded, request, false);
  if (replayed.outcome != protocol::ReplayOutcome::kFixed)
    std::cout << protocol::RenderTimeline(replayed.trace, every_step);
  std::cout << "  " << replayed.explanation << "\n";
  for (const protocol::NotCovered& spot : BlindSpotReader().TakeNew())
    std::cout << "  " << protocol::Printable(spot.sentence) << "\n";
  if (replayed.outcome == protocol::ReplayOutcome::kFixed) return protocol::ExitStatus::kHolds;
  const bool is_undecided =
      replayed.outcome == protocol::ReplayOutcome::kUndecided ||
      replayed.trace.counterexample.severity == protocol::Severity::kUndecided;
  return is_undecided ? protocol::ExitStatus::kUndecided : protocol::ExitStatus::kViolation;
}

// The loader calls it before the constructors of the code under test.
[[gnu::constructor]] void PrepareStartUp(int argc, char** argv) {
  for (const std::string_view argument : std::span(argv, static_cast<size_t>(argc))) {
    if (!argument.starts_with(protocol::kRequestFlag)) continue;
    const absl::StatusOr<protocol::Request> request =
        protocol::DecodeRequest(argument.substr(std::string_view(protocol::kRequestFlag).size()));
    if (request.ok() && request->job == protocol::Job::kStress) hooks::prepares_executions = false;
  }
}

int TargetMain(int argc, char** argv) {
  hooks::FinishStartUp();
  threads::CatchCrashes();
  hooks::CatchUncaughtExceptions();
  const Workloads workloads = workload::DefinedWorkloads();
  const std::vector<std::string_view> arguments(argv + 1, argv + argc);
  const auto option = [&](std::string_view start) -> std::optional<std::string> {
    for (const std::string_view argument : arguments) {
      if (argument.starts_with(start)) return std::string(argument.substr(start.size()));
    }
    return std::nullopt;
  };
  const std::optional<std::string> request = option(protocol::kRequestFlag);
  try {
    if (request) {
      Serve(workloads, *request);
      WriteReply(protocol::Done{});
      Leave(protocol::ExitStatus::kHolds);
    }
    if (const auto file = option("--replay="))
      Leave(ReplayHere(workloads, *file, option("--steps").has_value()));
    std::string name = std::filesystem::path(argv[0]).filename();
    if (!workloads.empty() && std::ranges::count(workloads, name, TargetName) == 0)
      name = TargetName(workloads[0]);
    if (const char* const chosen = std::getenv("QQC_TARGET")) name = chosen;
    threads::StartWatchdog(0);
    RunAsLibFuzzer(FindWorkload(workloads, option("--target=").value_or(name)), argc, argv);
  } catch (const std::exception& error) {
    if (request) {
      WriteReply(protocol::Error{error.what()});
    } else {
      std::cerr << "qqc: " << protocol::Printable(error.what()) << "\n";
    }
    Leave(protocol::ExitStatus::kBadInput);
  }
}

}  // namespace
}  // namespace qqc::runtime::jobs

[[gnu::visibility("default")]] int main(int argc, char** argv) {
  return qqc::runtime::jobs::TargetMain(argc, argv);
}
