#include "checkers/support/partial_witness.h"

#include <algorithm>
#include <chrono>

#include "checkers/internal/parts.h"
#include "checkers/internal/search.h"

namespace qqc::support {
namespace {

constexpr size_t kNearTheFault = 8;  // Operations.

CheckOptions BriefOptions() {
  return {.deadline = std::chrono::steady_clock::now() + std::chrono::seconds(1),
          .memory_limit_bytes = size_t{256} << 20};
}

// The witness of the first `events` events, as far as it agrees with what happened after them.
Witness WitnessOfPrefix(const History& history, const Spec& spec, Condition condition,
                        EventIndex events) {
  Witness witness =
      Check(internal::PrefixOf(history, events), spec, condition, BriefOptions()).witness;
  const auto disagrees = [&](const WitnessEntry& entry) {
    if (!entry.id) return true;
    const Operation& real = history.operations[*entry.id];
    return !real.pending() && real.result != entry.operation.result;
  };
  witness.erase(std::ranges::find_if(witness, disagrees), witness.end());
  return witness;
}

Witness SearchOneObject(const History& history, const Spec& spec, Condition condition) {
  internal::SearchResult found = internal::Search(history, spec, condition, BriefOptions(),
                                                  {.most_steps = internal::kBriefSearch});
  return found.verdict == Verdict::kYes ? Witness() : std::move(found.witness);
}

}  // namespace

Witness PartialWitnessFor(const History& history, const Spec& spec, Condition condition,
                          const CheckResult& failure) {
  const bool searchable = condition == Condition::kLinearizable || condition == Condition::kQqc ||
                          condition == Condition::kQuiescent;
  if (!searchable || failure.culprits.empty() ||
      (spec.kind == SpecKind::kCustom && spec.model == nullptr)) {
    return failure.witness;
  }
  if (history.objects.size() > 1) {
    if (!failure.witness.empty()) return failure.witness;
    internal::ObjectParts parts(history);
    const History& part = parts.Select(history.operations[failure.culprits.front()].object);
    CheckResult result;
    result.witness = SearchOneObject(part, spec, condition);
    parts.Translate(result);
    return std::move(result.witness);
  }
  Witness found =
      failure.witness.empty() ? SearchOneObject(history, spec, condition) : failure.witness;
  // A search may stall, or foresee the fault, long before it comes. The order that is found then
  // says nothing about the part of the history that the reader is shown.
  const EventIndex events = failure.failing_prefix.value_or(0);
  if (events / 2 <= found.size() + kNearTheFault) return found;
  Witness before_fault = WitnessOfPrefix(history, spec, condition, events - 1);
  return before_fault.size() > found.size() ? std::move(before_fault) : std::move(found);
}

}  // namespace qqc::support
