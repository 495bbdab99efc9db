#include "harness/runtime/explain/explanation.h"

#include "harness/runtime/explain/narrator.h"
#include "harness/runtime/workload/scenario.h"

namespace qqc::runtime::explain {
namespace {

// Gives every fresh argument the value that it had, or would have had.
void WriteOutValues(const workload::Target& target, Execution& execution) {
  int32_t used = 0;
  const auto write_out = [&](Call& call) {
    workload::WriteOutFreshValue(target.methods[call.method], call.arguments, used);
  };
  for (const OperationOrigin& origin : execution.origins)
    write_out(execution.scenario.calls[origin.call]);
  std::ranges::for_each(execution.scenario.calls, write_out);
}

}  // namespace

std::optional<protocol::Trace> Explain(judge::Judge& judge, const Plan& plan, judge::CauseId id) {
  judge::Trial trial;
  judge.Try(plan, trial);
  if (!trial.Shows(id)) return std::nullopt;
  WriteOutValues(judge.target(), trial.execution);
  protocol::Trace trace = {workload::Outline(judge.target(), trial.execution.ToPlan()), {}, {}};
  protocol::Counterexample& result = trace.counterexample;
  result.size = judge.workload().SizeOf(trial.execution);
  result.schedule.volatile_is_atomic = trial.execution.options.volatile_is_atomic;
  result.history = trial.execution.history;
  judge.cause(id).Describe(result);

  const std::optional<FailureKind> failure = judge.cause(id).failure;
  const bool is_about_history = !failure || failure == FailureKind::kCheckLimit;
  if (is_about_history) {
    CheckResult check = judge.ExplainHistory(trial, id);
    result.reason = std::move(check.reason);
    result.culprits = std::move(check.culprits);
    for (const WitnessEntry& entry : check.witness)
      result.partial_witness.push_back(entry.id ? int64_t{*entry.id} : -1);
  }

  const Execution& detailed = judge.runner().RepeatInDetail(trial.execution);
  if (detailed.ending == Ending::kAbandoned) return trace;
  Narrator narrator(judge.target(), detailed, judge.symbolizer());
  if (failure == FailureKind::kRace) {
    const auto race = std::ranges::find_if(detailed.races, [&](const Race& candidate) {
      return candidate.second.event != kNoEvent && candidate.first.event != kNoEvent &&
             judge.failures().CauseOf(detailed, candidate) == id;
    });
    result.reason = race != detailed.races.end()
                        ? narrator.TellRace(*race)
                        : "The execution is too long for the two accesses to be shown.";
  } else if (result.kind == NameOf(protocol::PropertyId::kObstructionFree)) {
    result.reason = narrator.TellObstruction();
  } else if (!is_about_history) {
    result.reason = narrator.TellFailure();
  }
  if (detailed.traits.saw_dirty_memory)
    result.reason +=
        "\nNew blocks were filled with 0x5b in this execution, and it may have read that.";
  narrator.AddSteps(trace);
  return trace;
}

}  // namespace qqc::runtime::explain
