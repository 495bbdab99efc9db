#include "harness/tool/campaign/slurm.h"

#include <poll.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "harness/base/files.h"
#include "harness/base/stopwatch.h"
#include "harness/tool/campaign/slurm_files.h"
#include "harness/tool/campaign/slurm_job.h"
#include "harness/tool/launch/installation.h"

namespace qqc::tool::campaign {
namespace {

constexpr double kSpareMinutes = 5;
constexpr double kShortestPollSeconds = 0.5;
constexpr double kLongestPollSeconds = 30;
constexpr double kLongestSilenceOfSlurm = 900;

// The cache of compiled targets is often local to a machine, so those binaries are copied.
absl::Status ShareBinaries(const std::filesystem::path& folder,
                           std::vector<launch::ResolvedTarget>& targets) {
  std::map<std::filesystem::path, std::filesystem::path> copies;
  for (launch::ResolvedTarget& target : targets) {
    target.binary = std::filesystem::absolute(target.binary);
    if (target.source.file.empty()) continue;
    const auto [copy, is_new] =
        copies.try_emplace(target.binary, folder / (target.info.name + ".bin"));
    std::error_code error;
    if (is_new) std::filesystem::copy_file(target.binary, copy->second, error);
    if (error) return base::FileError("write", copy->second, error.value());
    target.binary = copy->second;
  }
  return absl::OkStatus();
}

// Our defaults are directives, over which sbatch's options and environment take precedence.
std::string JobScript(const CampaignOptions& options, uint32_t tasks,
                      const std::filesystem::path& command, const std::filesystem::path& folder) {
  std::string script = absl::StrCat("#!/bin/sh\n#SBATCH --job-name=qqc-fuzz\n#SBATCH --array=0-",
                                    tasks - 1, "\n#SBATCH --requeue\n#SBATCH --open-mode=append\n");
  if (options.jobs > 0) absl::StrAppend(&script, "#SBATCH --cpus-per-task=", options.jobs, "\n");
  if (options.seconds > 0) {
    absl::StrAppend(&script, "#SBATCH --time=",
                    std::llround(std::ceil(options.seconds / 60) + kSpareMinutes), "\n");
  }
  return absl::StrCat(script, "exec ", launch::ShellWord(command.string()), " fuzz --slurm-task ",
                      launch::ShellWord(folder.string()), "\n");
}

absl::StatusOr<SlurmJob> SubmitPlan(SlurmPlan plan, const SlurmOptions& slurm,
                                    const std::filesystem::path& folder) {
  const absl::StatusOr<launch::Installation> installation = launch::FindInstallation();
  if (!installation.ok()) return installation.status();
  plan.options.corpus = std::filesystem::absolute(plan.options.corpus);
  const store::CorpusStore store(plan.options.corpus);
  absl::Status status;
  for (const launch::ResolvedTarget& target : plan.targets)
    status.Update(store.Lock(target.info.name).status());
  status.Update(base::MakeFolders(folder));
  status.Update(ShareBinaries(folder, plan.targets));
  status.Update(WriteSlurmPlan(folder, plan));
  status.Update(base::ReplaceFile(
      folder / "job.sh", JobScript(plan.options, slurm.tasks, installation->command, folder)));
  if (!status.ok()) return status;

  std::vector<std::string> arguments = SbatchArguments(slurm.sbatch);
  arguments.insert(
      arguments.begin(),
      "--output=" + absl::StrReplaceAll(folder.string(), {{"%", "%%"}}) + "/task-%a.log");
  return SlurmJob::Submit(arguments, folder / "job.sh");
}

class SlurmWatcher {
 public:
  SlurmWatcher(const SlurmPlan& plan, const SlurmJob& job, std::filesystem::path folder,
               CampaignObserver& observer)
      : plan_(plan), job_(job), folder_(std::move(folder)), observer_(observer) {}

  CampaignResult Watch(const launch::StopSignals& signals) {
    observer_.OnNote(
        absl::StrCat("Submitted Slurm job ", job_.id(), ". Its logs are in ", folder_.string()));
    while (AskSlurm()) {
      Gather();
      observer_.OnTick(result_);
      if (signals.count() > 0) Cancel(StopReason::kInterrupt);
      if (HasAnswer()) Cancel(StopReason::kViolation);
      const double pause =
          cancelled_ ? kShortestPollSeconds
                     : std::clamp(clock_.Seconds() / 10, kShortestPollSeconds, kLongestPollSeconds);
      poll(nullptr, 0, static_cast<int>(pause * 1000));
    }
    Gather();
    Conclude();
    return std::move(result_);
  }

 private:
  // Returns whether to go on waiting. A controller that restarts does not end the wait.
  bool AskSlurm() {
    const absl::StatusOr<std::string> description = job_.Describe();
    if (!description.ok()) {
      if (!cancelled_ && clock_.Seconds() - answered_at_ < kLongestSilenceOfSlurm) return true;
      lost_ = absl::StrCat("lost sight of Slurm job ", job_.id(),
                           ", which may still be running: ", description.status().message());
      return false;
    }
    answered_at_ = clock_.Seconds();
    if (description->empty()) return false;
    if (std::exchange(description_, *description) != *description) {
      observer_.OnNote(absl::StrCat("Slurm job ", job_.id(), ": ", description_));
    }
    return true;
  }

  bool HasAnswer() const {
    const auto answers = [](const TargetResult& target) { return target.AnswersCondition(); };
    return !plan_.options.search.condition.empty() && std::ranges::any_of(result_.targets, answers);
  }

  void Cancel(StopReason reason) {
    if (std::exchange(cancelled_, true)) return;
    result_.stop = reason;
    if (absl::Status status = job_.Cancel(); !status.ok()) Warn(std::string(status.message()));
  }

  void Warn(const std::string& message) {
    result_.warnings.push_back(message);
    observer_.OnWarning(message);
  }

  // Makes the result anew from the tasks' files.
  void Gather() {
    result_.options = plan_.options;
    result_.options.seconds = 0;  // When the job ends is up to Slurm.
    result_.seconds = clock_.Seconds();
    result_.targets.assign(plan_.targets.size(), {});
    for (size_t index = 0; index < plan_.targets.size(); ++index) {
      TargetResult& target = result_.targets[index];
      target.run.info = plan_.targets[index].info;
      const auto stored =
          store::LoadState(store::CorpusStore(plan_.options.corpus), target.run.info.name);
      if (!stored.ok()) continue;
      target.corpus_totals = stored->totals;
      target.histories = stored->histories.Count();
    }
    absl::StatusOr<std::vector<SlurmAttempt>> attempts = ReadSlurmAttempts(folder_);
    result_.error = std::string(attempts.status().message());
    attempts_ = std::move(attempts).value_or(std::vector<SlurmAttempt>());
    result_.options.jobs = 0;
    for (const SlurmAttempt& attempt : attempts_) {
      if (attempt.attempt == 0) result_.options.jobs += attempt.jobs;
      if (!attempt.error.empty()) {
        result_.error = absl::StrCat("task ", attempt.task, ": ", attempt.error);
      }
      if (attempt.targets.size() != result_.targets.size()) continue;
      for (size_t index = 0; index < attempt.targets.size(); ++index) {
        result_.targets[index].run.Merge(attempt.targets[index]);
        if (index < attempt.not_covered.size())
          result_.targets[index].not_covered.Add(attempt.not_covered[index]);
      }
    }
  }

  void Conclude() {
    for (TargetResult& target : result_.targets) {
      for (const std::string& warning : target.run.warnings) {
        observer_.OnWarning(target.run.info.name + ": " + warning);
      }
      for (const store::FindingRecord* finding : target.Failing()) {
        absl::StatusOr<protocol::Counterexample> stored =
            protocol::ReadCounterexample(result_.PathOf(target, *finding));
        if (stored.ok()) target.traces[finding->file].counterexample = *std::move(stored);
      }
    }
    if (!lost_.empty()) result_.error = lost_;
    if (!cancelled_ && HasAnswer()) result_.stop = StopReason::kViolation;

    std::set<uint64_t> finished;
    for (const SlurmAttempt& attempt : attempts_) {
      if (attempt.finished) finished.insert(attempt.task);
    }
    const bool expected = cancelled_ || !result_.error.empty();
    if (!expected && attempts_.empty()) {
      Warn("no task started; the nodes must see qqc and the corpus at the same paths as here");
    } else if (!expected && finished.size() < attempts_.front().tasks) {
      Warn(absl::StrCat(attempts_.front().tasks - finished.size(), " of ", attempts_.front().tasks,
                        " tasks ended early; what they had done is counted"));
    }
    if (result_.warnings.empty() && result_.Errors().empty()) {
      std::error_code error;
      std::filesystem::remove_all(folder_, error);
    }
  }

  const SlurmPlan& plan_;
  const SlurmJob& job_;
  std::filesystem::path folder_;
  CampaignObserver& observer_;
  base::Stopwatch clock_;
  CampaignResult result_;
  std::vector<SlurmAttempt> attempts_;
  std::string description_;
  std::string lost_;
  double answered_at_ = 0;
  bool cancelled_ = false;
};

}  // namespace

absl::StatusOr<CampaignResult> RunOnSlurm(const std::vector<launch::ResolvedTarget>& targets,
                                          const CampaignOptions& options, const SlurmOptions& slurm,
                                          const launch::StopSignals& signals,
                                          CampaignObserver& observer) {
  const SlurmPlan plan{options, targets};
  const std::filesystem::path folder = std::filesystem::absolute(
      store::CorpusStore(options.corpus).WorkFolder() / ".slurm" / options.id);
  const absl::StatusOr<SlurmJob> job = SubmitPlan(plan, slurm, folder);
  if (!job.ok()) {
    std::error_code error;
    std::filesystem::remove_all(folder, error);
    return job.status();
  }
  return SlurmWatcher(plan, *job, folder, observer).Watch(signals);
}

}  // namespace qqc::tool::campaign
