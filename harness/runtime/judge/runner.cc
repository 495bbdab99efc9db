#include "harness/runtime/judge/runner.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "harness/runtime/core/blind_spots.h"

namespace qqc::runtime::judge {
namespace {

class Quitter final : public Strategy {
 public:
  void Begin(const Execution& /*previous*/) override {}
  ThreadId Pick(const Decision& /*decision*/) override { return kNoThread; }
  uint32_t Choose(ChoiceKind /*kind*/, uint32_t /*count*/) override { return 0; }
};

bool RanOutOfTime(const Execution& execution) {
  return execution.FailedWith(FailureKind::kHang) && execution.failure.at_limit;
}

// A computation that takes about as long as the watchdog waits may end in one run and not in the
// next. That is no fault of the target.
void AbandonIfTimeDecided(const Execution& first, Execution& second) {
  if (RanOutOfTime(first) == RanOutOfTime(second)) return;
  NoteBlindSpot(0, "the end of an execution that is slow between two steps", true);
  second.ending = Ending::kAbandoned;
}

}  // namespace

Runner::Runner(const workload::Workload& workload, const RunOptions& options,
               const std::string& flight_file, Symbolizer& symbolizer)
    : workload_(workload), symbolizer_(symbolizer), options_(options), flight_(flight_file) {
  context_.choice_log = flight_.choice_log();
}

void Runner::Run(const Scenario& scenario, Strategy& strategy, Execution& execution) {
  Execute(scenario, strategy, options_, execution);
  if (execution.ending == Ending::kFailed || execution.traits.counting_loop != 0)
    ConfirmLimit(execution);
}

void Runner::Execute(const Scenario& scenario, Strategy& strategy, RunOptions options,
                     Execution& execution) {
  if (options_.race_level != RaceLevel::kOff)
    options.race_level =
        options.detailed ? RaceLevel::kExact : race_levels_.Next(scenario.threads + 1);
  flight_.Begin(scenario);
  workload_.Run(scenario, strategy, options, context_, execution);
  context_.expects_hangs |= RanOutOfTime(execution);
  if (execution.traits.races_in_doubt) [[unlikely]]
    SettleRaces(execution);
  flight_.End();
  if (!execution.racing_sources.empty())
    AddSources(context_.racing_sources, execution.racing_sources);
  if (execution.ending != Ending::kUnusable) return;
  throw UnusableError(absl::StrCat(workload_.target().name, " cannot be run: at ",
                                   symbolizer_.UserLocation(execution.failure.stack).Short(), ", ",
                                   execution.failure.message));
}

// Runs it again, as far as it went, with the exact detector.
void Runner::SettleRaces(Execution& execution) {
  const bool was_abandoned = execution.ending == Ending::kAbandoned;
  if (execution.ending == Ending::kUnusable || (was_abandoned && StopRequested())) return;
  // It is slow to run, and no pass in any case.
  if (execution.FailedWith(FailureKind::kOutOfMemory)) return;
  race_levels_.NoteDoubt();
  execution.CopyPlan(in_doubt_);
  Quitter quitter;
  Follower follower(in_doubt_, &quitter);
  RunOptions options = execution.options;
  options.race_level = RaceLevel::kExact;
  workload_.Run(in_doubt_.scenario, follower, options, context_, exact_);
  std::swap(execution, exact_);
  if (execution.ending == Ending::kAbandoned && (was_abandoned || StopRequested())) return;
  if (RanOutOfTime(execution) != RanOutOfTime(exact_))
    return AbandonIfTimeDecided(exact_, execution);
  if (!execution.EndsLike(exact_) || !follower.fitted()) FailToRepeat(0);
}

// What a limit has ended is given more before it counts against anyone. Once that has not helped,
// it is not tried again, and once it has, all executions get more.
void Runner::ConfirmLimit(Execution& execution) {
  const auto doubt_of = [](const Execution& doubted) -> uint64_t {
    constexpr uint64_t kLivelock = uint64_t{1} << 32;
    constexpr uint64_t kStepLimit = uint64_t{2} << 32;
    if (doubted.FailedWith(FailureKind::kStepLimit)) return kStepLimit;
    const bool may_end = doubted.FailedWith(FailureKind::kLivelock) && !doubted.traits.proved_stuck;
    return (may_end ? kLivelock : 0) | doubted.traits.counting_loop;
  };
  const uint64_t doubt = doubt_of(execution);
  RunOptions options = execution.options;
  if (doubt == 0 || options.step_limit == kHighestStepLimit || confirmed_.contains(doubt) ||
      execution.ending == Ending::kAbandoned)
    return;
  options.step_limit = kHighestStepLimit;
  const bool was_extended = !Repeat(execution, options) || execution.traits.was_extended;
  const bool confirmed = again_.EndsLike(execution) && (again_.traits.counting_loop != 0) ==
                                                           (execution.traits.counting_loop != 0);
  if (confirmed) confirmed_.insert(doubt);
  if (!confirmed) std::swap(execution, again_);
  if (!confirmed && execution.ending != Ending::kAbandoned) options_.step_limit = kHighestStepLimit;
  if (!confirmed) execution.traits.was_extended = was_extended;
}

void Runner::ForbidWaiting(Execution& execution) {
  RunOptions options = execution.options;
  options.may_wait = false;
  const bool was_extended = !Repeat(execution, options) || execution.traits.was_extended;
  std::swap(execution, again_);
  execution.traits.was_extended = was_extended;
  ConfirmLimit(execution);
}

bool Runner::Repeat(const Execution& execution, const RunOptions& options) {
  execution.CopyPlan(repeated_);
  Follower follower(repeated_);
  Execute(repeated_.scenario, follower, options, again_);
  return follower.fitted();
}

const Execution& Runner::RepeatInDetail(const Execution& execution) {
  RunOptions options = execution.options;
  options.detailed = true;
  const bool fitted = Repeat(execution, options);
  AbandonIfTimeDecided(execution, again_);
  if (again_.ending != Ending::kAbandoned && (!fitted || !again_.EndsLike(execution)))
    FailToRepeat(0);
  return again_;
}

void Runner::CheckThatItRepeats(const Execution& execution) {
  if (execution.ending == Ending::kAbandoned || execution.FailedWith(FailureKind::kHang) ||
      execution.FailedWith(FailureKind::kOutOfMemory)) {
    return;
  }
  const bool fitted = Repeat(execution, execution.options);
  AbandonIfTimeDecided(execution, again_);
  if (again_.ending == Ending::kAbandoned) return;
  const auto [first, second] = std::ranges::mismatch(execution.events, again_.events);
  if (first != execution.events.end()) FailToRepeat(first->pc);
  if (second != again_.events.end()) FailToRepeat(second->pc);
  if (!fitted || !again_.EndsLike(execution) || again_.history != execution.history)
    FailToRepeat(0);
}

void Runner::FailToRepeat(uint32_t pc) {
  const SourceLocation location = symbolizer_.UserLocation({pc});
  throw UnusableError(absl::StrCat(
      workload_.target().name,
      " does not repeat: run twice with one schedule, it did different things",
      location.file.empty() ? "" : ", first at " + location.Short(),
      ". It depends on something that the scheduler cannot control, such as state in a prebuilt "
      "library, a file, the environment or inline assembly."));
}

}  // namespace qqc::runtime::judge
