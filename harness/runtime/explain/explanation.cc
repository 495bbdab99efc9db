// Runner::Explain: from a failing plan to a counterexample with its reason and steps.
#include <algorithm>

#include "harness/runtime/explain/narrator.h"
#include "harness/runtime/judge/runner.h"
#include "harness/runtime/memory/memory.h"

namespace qqc::internal {
namespace {

// Gives every fresh argument the value that it had, or would have had.
void WriteOutValues(const Target& target, const Execution& execution, Scenario& scenario) {
  int32_t fresh_values = 0;
  const auto write_out = [&](Call& call) {
    const int index = target.methods[call.method].fresh_argument;
    if (index < 0) return;
    int32_t& value = call.arguments[static_cast<size_t>(index)];
    if (value == kFreshValue) value = ++fresh_values;
  };
  for (const OperationOrigin& origin : execution.origins) write_out(scenario.calls[origin.call]);
  std::ranges::for_each(scenario.calls, write_out);
}

}  // namespace

std::optional<protocol::Trace> Runner::Explain(const Plan& plan, CauseId id) {
  if (std::ranges::count(Run(plan), id) == 0) return std::nullopt;
  Plan exact = LastPlan(plan.scenario);
  WriteOutValues(target_, execution(), exact.scenario);
  const Cause shown = causes_[id];
  protocol::Trace trace = {Outline(exact), {}, {}};
  protocol::Counterexample& result = trace.counterexample;
  result.size = LastSize(exact.scenario);
  result.history = execution().history;
  result.kind = shown.kind;
  result.assuming = shown.assuming;
  result.cause = shown.name;
  result.severity = shown.severity;

  const bool is_about_history = id < claims_.size() || shown.kind == "check-limit";
  if (is_about_history) {
    const auto undecided = std::ranges::find_if(claims_, [&](const Claim& claim) {
      return judge_.Decide(claim.property) == Verdict::kUndecided;
    });
    const protocol::PropertyId property = id < claims_.size() ? claims_[id].property
                                          : undecided != claims_.end()
                                              ? undecided->property
                                              : assumed_.value_or(protocol::PropertyId{});
    CheckResult check = judge_.Explain(property);
    result.reason = std::move(check.reason);
    result.culprits = std::move(check.culprits);
    for (const WitnessEntry& entry : check.witness) {
      result.partial_witness.push_back(entry.id ? int64_t{*entry.id} : -1);
    }
    if (target_.spec.kind == SpecKind::kCustom) Run(plan);
  }

  RerunWithJournal(exact.scenario);
  if (execution().ending == Ending::kAbandoned) return trace;
  Narrator narrator(target_, execution(), symbolizer_);
  if (shown.kind == "race") {
    result.reason = "The execution is too long for the two accesses to be shown.";
    for (const Race& race : memory.races().races()) {
      if (CauseOfRace(race) != id) continue;
      result.reason = narrator.TellRace(race);
      break;
    }
  } else if (shown.kind == NameOf(protocol::PropertyId::kObstructionFree)) {
    result.reason = narrator.TellObstruction();
  } else if (!is_about_history) {
    result.reason = narrator.TellFailure();
  }
  narrator.AddSteps(trace);
  return trace;
}

}  // namespace qqc::internal
