#include "harness/report/partial_witness.h"

#include <algorithm>
#include <chrono>

#include "checkers/internal/parts.h"
#include "checkers/internal/search.h"

namespace qqc::internal {
namespace {

CheckOptions BriefOptions() {
  return {.deadline = std::chrono::steady_clock::now() + std::chrono::seconds(1),
          .memory_limit_bytes = size_t{256} << 20};
}

// The witness of the first `events` events, as far as it agrees with what happened after them.
Witness WitnessOfPrefix(const History& history, const Spec& spec, Condition condition,
                        EventIndex events) {
  Witness witness = Check(PrefixOf(history, events), spec, condition, BriefOptions()).witness;
  const auto disagrees = [&](const WitnessEntry& entry) {
    if (!entry.id) return true;
    const Operation& real = history.operations[*entry.id];
    return !real.pending() && real.result != entry.operation.result;
  };
  witness.erase(std::ranges::find_if(witness, disagrees), witness.end());
  return witness;
}

Witness SearchOneObject(const History& history, const Spec& spec, Condition condition,
                        std::optional<EventIndex> failing_prefix) {
  SearchResult found =
      Search(history, spec, condition, BriefOptions(), {.most_steps = kBriefSearch});
  if (found.verdict == Verdict::kYes) return {};
  if (found.verdict == Verdict::kNo || failing_prefix.value_or(0) == 0) return found.witness;
  // The search has stalled, perhaps long before the fault, where a fast checker would not.
  Witness before_fault = WitnessOfPrefix(history, spec, condition, failing_prefix.value_or(0) - 1);
  return before_fault.size() > found.witness.size() ? before_fault : found.witness;
}

}  // namespace

Witness PartialWitnessFor(const History& history, const Spec& spec, Condition condition,
                          const CheckResult& failure) {
  const bool searchable = condition == Condition::kLinearizable || condition == Condition::kQqc ||
                          condition == Condition::kQuiescent;
  if (!failure.witness.empty() || !searchable || failure.culprits.empty() ||
      (spec.kind == SpecKind::kCustom && spec.model == nullptr)) {
    return failure.witness;
  }
  if (history.objects.size() <= 1) {
    return SearchOneObject(history, spec, condition, failure.failing_prefix);
  }
  ObjectParts parts(history);
  const History& part = parts.Select(history.operations[failure.culprits.front()].object);
  CheckResult result;
  result.witness = SearchOneObject(part, spec, condition, std::nullopt);
  parts.Translate(result);
  return std::move(result.witness);
}

}  // namespace qqc::internal
