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

#include "absl/strings/str_cat.h"
#include "harness/protocol/exit_status.h"
#include "harness/protocol/timeline.h"
#include "harness/runtime/hooks/hooks.h"
#include "harness/runtime/jobs/jobs.h"
#include "harness/runtime/threads/watchdog.h"

namespace qqc::internal {
namespace {

// Globals hold an execution's leftovers, so their destructors must not run.
[[noreturn]] void Leave(protocol::ExitStatus status) {
  std::cout.flush();
  std::fflush(nullptr);
  _exit(static_cast<int>(status));
}

void WriteEvent(const protocol::Reply& event) {
  const std::string line = protocol::EncodeReply(event) + "\n";
  for (std::string_view rest = line; !rest.empty();) {
    const ssize_t written = write(protocol::kReplyDescriptor, rest.data(), rest.size());
    if (written < 0 && errno != EINTR) Leave(protocol::ExitStatus::kBadInput);
    if (written > 0) rest.remove_prefix(static_cast<size_t>(written));
  }
}

const Target& FindTarget(const std::vector<Target>& targets, const std::string& name) {
  const auto found = std::ranges::find(targets, name, &Target::name);
  if (found == targets.end()) {
    std::string names;
    for (const Target& target : targets) absl::StrAppend(&names, " ", target.name);
    throw UnusableError(
        absl::StrCat("there is no target '", name, "' here; there ",
                     targets.empty() ? "is no QQC_TARGET or QQC_TEST" : "is:", names));
  }
  if (!found->mistake.empty())
    throw UnusableError(absl::StrCat(name, " is ill-defined: ", found->mistake));
  if (StartedThreadAtStartUp()) {
    throw UnusableError(absl::StrCat(
        name,
        " starts a thread in the constructor of a global, where it cannot be scheduled; "
        "start it from the adapter or the test"));
  }
  return *found;
}

protocol::Counterexample ReadOrThrow(const std::string& path) {
  absl::StatusOr<protocol::Counterexample> counterexample = protocol::ReadCounterexample(path);
  if (!counterexample.ok()) throw UnusableError(std::string(counterexample.status().message()));
  return *std::move(counterexample);
}

void ServeReplay(const std::vector<Target>& targets, const protocol::Request& request) {
  const protocol::Counterexample recorded = ReadOrThrow(request.file);
  const bool minimize = request.job == protocol::Job::kMinimize;
  const protocol::Replayed replayed =
      Replay(FindTarget(targets, recorded.target), recorded, request, minimize);
  if (minimize && replayed.outcome == protocol::ReplayOutcome::kStillFailing) {
    WriteEvent(protocol::Finding{.trace = replayed.trace, .strategy = "replay"});
  } else {
    WriteEvent(replayed);
  }
}

void Serve(const std::vector<Target>& targets, std::string_view text) {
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
  StopOnSignals();
  StartWatchdog(request->seconds);
  switch (request->job) {
    case protocol::Job::kDescribe:
      for (const Target& target : targets) WriteEvent(target.Describe());
      return;
    case protocol::Job::kReplay:
    case protocol::Job::kMinimize:
      return ServeReplay(targets, *request);
    case protocol::Job::kFuzz:
      return FuzzJob(FindTarget(targets, request->target), *request, WriteEvent);
    case protocol::Job::kExplore:
      return ExploreJob(FindTarget(targets, request->target), *request, WriteEvent);
    case protocol::Job::kRecover:
      return RecoverJob(FindTarget(targets, request->target), *request, WriteEvent);
    case protocol::Job::kStress:
      return StressJob(FindTarget(targets, request->target), *request, WriteEvent);
  }
}

protocol::ExitStatus ReplayHere(const std::vector<Target>& targets, const std::string& path,
                                bool every_step) {
  const protocol::Counterexample recorded = ReadOrThrow(path);
  protocol::Request request;
  // A person at a breakpoint should not use up the time of the search that may follow.
  request.seconds = IsBeingDebugged() ? 60 * kDefaultReplaySeconds : kDefaultReplaySeconds;
  scheduler.TrapOnFailure(IsBeingDebugged());
  StartWatchdog(request.seconds);
  const protocol::Replayed replayed =
      Replay(FindTarget(targets, recorded.target), recorded, request, false);
  if (replayed.outcome != protocol::ReplayOutcome::kFixed)
    std::cout << protocol::RenderTimeline(replayed.trace, every_step);
  std::cout << "  " << replayed.explanation << "\n";
  if (replayed.outcome == protocol::ReplayOutcome::kFixed) return protocol::ExitStatus::kHolds;
  return replayed.outcome == protocol::ReplayOutcome::kUndecided ? protocol::ExitStatus::kUndecided
                                                                 : protocol::ExitStatus::kViolation;
}

int TargetMain(int argc, char** argv) {
  FinishStartUp();
  CatchCrashes();
  CatchUncaughtExceptions();
  const std::vector<Target> targets = DefinedTargets();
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
      Serve(targets, *request);
      WriteEvent(protocol::Done{});
      Leave(protocol::ExitStatus::kHolds);
    }
    if (const auto file = option("--replay="))
      Leave(ReplayHere(targets, *file, option("--steps").has_value()));
    std::string name = std::filesystem::path(argv[0]).filename();
    if (!targets.empty() && std::ranges::count(targets, name, &Target::name) == 0)
      name = targets[0].name;
    if (const char* const chosen = std::getenv("QQC_TARGET")) name = chosen;
    StartWatchdog(0);
    RunAsLibFuzzer(FindTarget(targets, option("--target=").value_or(name)), argc, argv);
  } catch (const std::exception& error) {
    if (request) {
      WriteEvent(protocol::Error{error.what()});
    } else {
      std::cerr << "qqc: " << protocol::Printable(error.what()) << "\n";
    }
    Leave(protocol::ExitStatus::kBadInput);
  }
}

}  // namespace
}  // namespace qqc::internal

[[gnu::visibility("default")]] int main(int argc, char** argv) {
  return qqc::internal::TargetMain(argc, argv);
}
