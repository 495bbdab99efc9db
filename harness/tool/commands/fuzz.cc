#include "harness/tool/commands/fuzz.h"

#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <ctime>
#include <fstream>
#include <random>

#include "absl/strings/str_cat.h"
#include "harness/base/files.h"
#include "harness/protocol/timeline.h"
#include "harness/tool/campaign/campaign.h"
#include "harness/tool/campaign/display.h"
#include "harness/tool/campaign/summary.h"
#include "harness/tool/campaign/wording.h"

namespace qqc::tool::commands {
namespace {

constexpr double kDefaultCampaignSeconds = 30;

void ApplyDefaults(FuzzOptions& arguments) {
  campaign::CampaignOptions& options = arguments.campaign;
  std::random_device random;
  options.seed = arguments.seed.value_or(random());
  options.id = absl::StrCat(std::time(nullptr), "-", absl::Hex(random(), absl::kZeroPad8));
  if (options.seconds == 0 && options.runs == 0) options.seconds = kDefaultCampaignSeconds;
  if (options.jobs == 0 && !arguments.on_slurm) options.jobs = campaign::UsableCores();
}

absl::StatusOr<std::vector<launch::ResolvedTarget>> ChosenTargets(const FuzzOptions& arguments) {
  if (arguments.all == !arguments.targets.empty()) {
    return absl::InvalidArgumentError(
        "name the targets or source files to fuzz, or else give --all. `qqc list` shows the "
        "built-in targets");
  }
  if (!arguments.all) return launch::ResolveTargets(arguments.targets, arguments.compiler_flags);
  if (!arguments.compiler_flags.empty()) {
    return absl::InvalidArgumentError("compiler flags need a source file, and --all has none");
  }
  absl::StatusOr<std::vector<launch::ResolvedTarget>> targets = launch::BuiltInTargets();
  if (targets.ok() && targets->empty()) return absl::NotFoundError("there is no built-in target");
  return targets;
}

std::string Announcement(const std::vector<launch::ResolvedTarget>& targets,
                         const FuzzOptions& arguments) {
  const campaign::CampaignOptions& options = arguments.campaign;
  return absl::StrCat(
      "Fuzzing ",
      targets.size() == 1 ? targets.front().info.name
                          : campaign::CompactlyCounted(targets.size(), "target"),
      " for ", options.seconds > 0 ? campaign::CompactDuration(options.seconds) : "",
      options.seconds > 0 && options.runs > 0 ? " or " : "",
      options.runs > 0 ? campaign::CompactlyCounted(options.runs, "execution") : "",
      arguments.on_slurm ? " on Slurm"
                         : " with " + campaign::CompactlyCounted(options.jobs, "worker"),
      ".");
}

// In place, as the path may be a pipe or a device.
absl::Status WriteJunit(const std::filesystem::path& path, const std::string& text) {
  if (path.empty()) return absl::OkStatus();
  if (path.has_parent_path()) base::MakeFolders(path.parent_path()).IgnoreError();
  std::ofstream file(path, std::ios::binary);
  file << text;
  file.close();
  return file ? absl::OkStatus() : base::FileError("write", path, errno);
}

protocol::ExitStatus PrintResult(const campaign::CampaignResult& result, bool json) {
  const std::string text =
      json ? campaign::SummaryJson(result)
           : campaign::SummaryText(result, campaign::WantsColour(STDOUT_FILENO));
  const bool written =
      std::fwrite(text.data(), 1, text.size(), stdout) == text.size() && std::fflush(stdout) == 0;
  const bool lost = !written && errno != EPIPE;
  if (lost) std::perror("qqc: cannot write the result");
  for (const std::string& error : result.Errors()) {
    std::fprintf(stderr, "qqc: %s\n", protocol::Printable(error).c_str());
  }
  return lost ? protocol::ExitStatus::kBadInput : result.Outcome();
}

absl::StatusOr<campaign::CampaignResult> RunWithDisplay(
    const std::vector<launch::ResolvedTarget>& targets, const FuzzOptions& arguments,
    const launch::StopSignals& signals, bool json) {
  campaign::CampaignDisplay display(json ? stderr : stdout);
  display.OnNote(Announcement(targets, arguments));
  return arguments.on_slurm
             ? campaign::RunOnSlurm(targets, arguments.campaign, arguments.slurm, signals, display)
             : campaign::RunCampaign(targets, arguments.campaign, signals, display);
}

}  // namespace

absl::StatusOr<protocol::ExitStatus> FuzzCommand(FuzzOptions arguments, bool json) {
  if (!arguments.slurm_task.empty()) {
    const launch::StopSignals signals;
    const absl::StatusOr<campaign::CampaignResult> result =
        campaign::RunSlurmTask(arguments.slurm_task, signals);
    if (!result.ok()) return result.status();
    return PrintResult(*result, json);
  }
  if (arguments.campaign.corpus.empty()) {
    return absl::InvalidArgumentError("--corpus needs the name of a folder");
  }
  ApplyDefaults(arguments);
  const absl::StatusOr<std::vector<launch::ResolvedTarget>> targets = ChosenTargets(arguments);
  if (!targets.ok()) return targets.status();

  // A Slurm job outlives a lost connection.
  const launch::StopSignals signals(arguments.on_slurm ? launch::StopSignals::Hangup::kLeftAlone
                                                       : launch::StopSignals::Hangup::kStops);
  // A bad path shows now and not in the morning, and a campaign that is killed leaves no old pass.
  if (absl::Status status = WriteJunit(arguments.junit, ""); !status.ok()) return status;
  absl::StatusOr<campaign::CampaignResult> result =
      RunWithDisplay(*targets, arguments, signals, json);
  if (!result.ok()) {
    campaign::CampaignResult failure;
    failure.error = std::string(result.status().message());
    WriteJunit(arguments.junit, campaign::SummaryJunit(failure)).IgnoreError();
    return absl::FailedPreconditionError(protocol::Printable(failure.error));
  }
  if (!arguments.junit.empty()) {
    const absl::Status status = WriteJunit(arguments.junit, campaign::SummaryJunit(*result));
    if (result->error.empty()) result->error = std::string(status.message());
  }
  return PrintResult(*result, json);
}

}  // namespace qqc::tool::commands
