#include "checkers/internal/fast/stack_or_queue.h"

#include "checkers/internal/fast/cores.h"
#include "checkers/internal/fast/deadlines.h"
#include "checkers/internal/fast/linearize.h"
#include "checkers/internal/fast/placement.h"

namespace qqc::internal::fast {
namespace {

Outcome Linearize(const Timeline& timeline, const Contents& contents, const FastRequest& request,
                  Placement& placement) {
  if (Outcome failure = FindImpossibleValue(timeline, contents, request)) return failure;
  return timeline.kind() == SpecKind::kStack
             ? LinearizeStack(timeline, contents, request, placement)
             : LinearizeQueue(timeline, contents, request, placement);
}

// A linearizable history is QQC, and that is the quicker check.
Outcome MeetDeadlinesSomehow(const Timeline& timeline, const Contents& contents,
                             const FastRequest& request, Placement& placement) {
  const FastRequest stricter = {Condition::kLinearizable, request.options, request.wants_witness,
                                false, request.probes};
  Outcome linearized = Linearize(timeline, contents, stricter, placement);
  if (linearized && linearized->verdict == Verdict::kYes) return linearized;
  placement = {};
  return MeetDeadlines(timeline, contents, request, placement);
}

// After the last quiescent point any operations may be added. This runs each completed one from
// `first` on in an empty object, with whatever it needs before and after it.
void PadLastPhase(const Timeline& timeline, OperationId first, const std::vector<Value>& left,
                  WitnessWriter& writer) {
  bool drained = false;
  for (OperationId id = first; id < timeline.size(); ++id) {
    if (timeline.pending(id)) continue;
    if (!std::exchange(drained, true)) {
      for (const Value value : left) writer.Invent(Method::kRemove, {}, value);
    }
    const Operation& operation = timeline[id];
    const Value value = ValueOf(operation);
    const bool adds = operation.method == Method::kAdd;
    const bool has_value = adds ? operation.result != Value::Bool(false) : !value.is_nil();
    if (has_value && !adds) writer.Invent(Method::kAdd, value, {});
    writer.Append(id);
    if (has_value && operation.method != Method::kRemove) writer.Invent(Method::kRemove, {}, value);
  }
}

}  // namespace

Outcome CheckStackOrQueue(const Timeline& timeline, const ValueNumbers& numbers,
                          const FastRequest& request) {
  std::optional<Timeline> phases;
  if (request.condition == Condition::kQuiescent) phases = timeline.Phases();
  const Timeline& checked = phases ? *phases : timeline;
  const std::optional<Contents> contents = Contents::Of(checked, numbers);
  if (!contents) return std::nullopt;

  Placement placement;
  Outcome outcome = request.condition == Condition::kQqc
                        ? MeetDeadlinesSomehow(checked, *contents, request, placement)
                        : Linearize(checked, *contents, request, placement);
  if (!outcome || outcome->verdict != Verdict::kYes || !request.wants_witness) return outcome;
  WitnessWriter writer(timeline);
  const std::vector<Value> left = WritePlacement(checked, *contents, placement, writer);
  PadLastPhase(timeline, checked.size(), left, writer);
  return Holds(writer.Finish());
}

}  // namespace qqc::internal::fast
