#include <algorithm>
#include <cstdlib>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "harness/tool/campaign/allotment.h"
#include "harness/tool/campaign/campaign.h"
#include "harness/tool/campaign/display.h"
#include "harness/tool/campaign/slurm.h"
#include "harness/tool/campaign/slurm_files.h"

namespace qqc::tool::campaign {
namespace {

// Larger arrays save their totals less often, so that the shared locks stay mostly free.
constexpr double kCheckpointSecondsPerTask = 0.5;

uint64_t SlurmNumber(const char* variable, uint64_t otherwise) {
  const char* text = std::getenv(variable);
  uint64_t number = 0;
  return text != nullptr && absl::SimpleAtoi(text, &number) ? number : otherwise;
}

// The shares add up exactly if the indices are evenly spaced, and to a little more if not.
uint64_t ShareOfRuns(uint64_t runs, const SlurmAttempt& self) {
  const uint64_t first = SlurmNumber("SLURM_ARRAY_TASK_MIN", 0);
  const uint64_t span = SlurmNumber("SLURM_ARRAY_TASK_MAX", 0) - first;
  const uint64_t step = std::max<uint64_t>(SlurmNumber("SLURM_ARRAY_TASK_STEP", 1), 1);
  const uint64_t rank = span / step + 1 == self.tasks ? (self.task - first) / step : 0;
  return runs / self.tasks + (rank < runs % self.tasks ? 1 : 0);
}

// Turns the plan's options into this attempt's. Returns whether any of the budget is left.
bool NarrowToAttempt(const std::vector<SlurmAttempt>& earlier, const SlurmAttempt& self,
                     CampaignOptions& options) {
  const bool timed = options.seconds > 0;
  const bool counted = options.runs > 0;
  options.runs = ShareOfRuns(options.runs, self);
  for (const SlurmAttempt& attempt : earlier) {
    if (timed) options.seconds -= attempt.seconds;
    for (const store::TargetState& target : attempt.targets) {
      options.runs -= std::min(options.runs, target.totals.executions);
    }
  }
  options.jobs = self.jobs;
  options.seed = DeriveSeed(DeriveSeed(options.seed, self.task), self.attempt);
  options.checkpoint_seconds = std::max(
      options.checkpoint_seconds, kCheckpointSecondsPerTask * static_cast<double>(self.tasks));
  return (!timed || options.seconds > 0) && (!counted || options.runs > 0);
}

class TaskReporter final : public CampaignDisplay {
 public:
  TaskReporter(const std::filesystem::path& folder, SlurmAttempt& attempt)
      : CampaignDisplay(stdout), folder_(folder), attempt_(attempt) {}

  absl::Status OnCheckpoint(const CampaignResult& result) override {
    attempt_.seconds = result.seconds;
    attempt_.error = result.error;
    attempt_.targets.clear();
    attempt_.not_covered.clear();
    for (const TargetResult& target : result.targets) {
      attempt_.targets.push_back(target.run);
      attempt_.not_covered.push_back(target.not_covered.sentences());
    }
    return WriteSlurmAttempt(folder_, attempt_);
  }

 private:
  const std::filesystem::path& folder_;
  SlurmAttempt& attempt_;
};

}  // namespace

absl::StatusOr<CampaignResult> RunSlurmTask(const std::filesystem::path& folder,
                                            const launch::StopSignals& signals) {
  absl::StatusOr<SlurmPlan> plan = ReadSlurmPlan(folder);
  if (!plan.ok()) return plan.status();
  SlurmAttempt self;
  self.task = SlurmNumber("SLURM_ARRAY_TASK_ID", 0);
  self.tasks = std::max<uint64_t>(SlurmNumber("SLURM_ARRAY_TASK_COUNT", 1), 1);
  const uint64_t allocated =
      SlurmNumber("SLURM_CPUS_PER_TASK", SlurmNumber("SLURM_CPUS_ON_NODE", UsableCores()));
  self.jobs =
      plan->options.jobs > 0 ? plan->options.jobs : std::max(static_cast<uint32_t>(allocated), 1U);
  const absl::StatusOr<std::vector<SlurmAttempt>> earlier = ReadSlurmAttempts(folder, self.task);
  if (!earlier.ok()) return earlier.status();
  self.attempt = earlier->size();

  // This is written at once, so that a later attempt never has the same seed.
  self.finished = !NarrowToAttempt(*earlier, self, plan->options);
  if (absl::Status status = WriteSlurmAttempt(folder, self); !status.ok()) return status;
  if (self.finished) return CampaignResult();

  TaskReporter reporter(folder, self);
  reporter.OnNote(absl::StrCat("Task ", self.task, ", attempt ", self.attempt + 1, ", seed ",
                               plan->options.seed));
  absl::StatusOr<CampaignResult> result =
      RunCampaign(plan->targets, plan->options, signals, reporter);
  if (!result.ok()) self.error = std::string(result.status().message());
  self.finished = result.ok() && result->stop != StopReason::kInterrupt;
  if (absl::Status status = WriteSlurmAttempt(folder, self); !status.ok()) return status;
  return result;
}

}  // namespace qqc::tool::campaign
