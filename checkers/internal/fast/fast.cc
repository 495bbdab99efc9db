#include "checkers/internal/fast/fast.h"

#include <algorithm>

#include "checkers/internal/fast/collection.h"
#include "checkers/internal/fast/counter.h"
#include "checkers/internal/fast/linearize_register.h"
#include "checkers/internal/padding.h"

namespace qqc::internal::fast {

std::optional<FastChecker> FastChecker::For(const History& one_object, const Spec& spec,
                                            Condition condition) {
  const bool by_linearizing =
      condition == Condition::kLinearizable || condition == Condition::kQuiescent;
  if (!by_linearizing && condition != Condition::kQqc) return std::nullopt;
  const auto with = [&](auto algorithm) -> std::optional<FastChecker> {
    if (!algorithm) return std::nullopt;
    return FastChecker(spec, *std::move(algorithm));
  };
  if (spec.kind == SpecKind::kStack || spec.kind == SpecKind::kQueue ||
      (spec.kind == SpecKind::kPriorityQueue && by_linearizing)) {
    return spec.capacity ? std::nullopt : with(ValueNumbers::Of(one_object, spec.kind));
  }
  if (spec.kind == SpecKind::kRegister || spec.kind == SpecKind::kKeyValue) {
    return by_linearizing ? with(RegisterValues::Of(one_object, spec)) : std::nullopt;
  }
  if (spec.kind != SpecKind::kCounter) return std::nullopt;
  bool decrements = false;
  for (const Operation& operation : one_object.operations) {
    if (operation.method != Method::kIncrement && operation.method != Method::kDecrement) return {};
    if (!operation.pending() && operation.result.kind() != Value::Kind::kInt) return {};
    decrements |= operation.method == Method::kDecrement;
  }
  if (decrements && condition != Condition::kQuiescent) return std::nullopt;
  return FastChecker(spec, Counter{decrements});
}

Outcome FastChecker::operator()(const Timeline& timeline, const FastRequest& request) const {
  if (const Counter* counter = std::get_if<Counter>(&algorithm_)) {
    return counter->decrements ? CheckCounterTrails(timeline, request)
                               : CheckIncrements(timeline, request);
  }
  return request.condition == Condition::kQuiescent ? CheckPhases(timeline, request)
                                                    : CheckValues(timeline, request);
}

Outcome FastChecker::CheckValues(const Timeline& timeline, const FastRequest& request) const {
  if (const ValueNumbers* numbers = std::get_if<ValueNumbers>(&algorithm_)) {
    return CheckCollection(timeline, *numbers, request);
  }
  return LinearizeRegister(timeline, std::get<RegisterValues>(algorithm_), request);
}

Outcome FastChecker::CheckPhases(const Timeline& timeline, const FastRequest& request) const {
  // A long phase leaves a search very many moves, and then a linearization is easier to find.
  FastRequest brief = request;
  brief.most_steps =
      std::min(request.most_steps, kBriefSearch / 4 + 50 * uint64_t{timeline.size()});
  Outcome outcome = CheckValues(timeline.Phases(), brief);
  if (!outcome || outcome->verdict != Verdict::kYes || !request.wants_witness ||
      timeline.pending_calls().empty()) {
    return outcome;
  }
  const History& history = timeline.history();
  SearchResult padded = {.verdict = Verdict::kYes, .witness = std::move(outcome->witness)};
  PadOpenPeriod(history, spec_, Chronology(history.operations), /*increment_only=*/false,
                request.options, padded);
  CreditPendingCalls(history, padded.witness);
  outcome->witness = std::move(padded.witness);
  if (padded.witness_too_long) outcome->reason = kWitnessTooLong;
  return outcome;
}

}  // namespace qqc::internal::fast
