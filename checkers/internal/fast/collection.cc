#include "checkers/internal/fast/collection.h"

#include "checkers/internal/fast/copies.h"
#include "checkers/internal/fast/deadlines.h"
#include "checkers/internal/fast/linearize.h"
#include "checkers/internal/fast/queue_search.h"

namespace qqc::internal::fast {
namespace {

// A linearizable history is QQC, and that is the quicker check.
Outcome MeetDeadlinesSomehow(const Timeline& timeline, const Contents& contents,
                             const FastRequest& request) {
  FastRequest stricter = request;
  stricter.condition = Condition::kLinearizable;
  stricter.wants_reason = false;
  Outcome outcome = Linearize(timeline, contents, stricter);
  if (outcome && outcome->verdict == Verdict::kYes) return outcome;
  Placement placement;
  outcome = MeetDeadlines(timeline, contents, request, placement);
  return WithWitness(std::move(outcome), timeline, contents, request, placement);
}

}  // namespace

Outcome CheckCollection(const Timeline& timeline, const ValueNumbers& numbers,
                        const FastRequest& request) {
  const std::optional<Contents> contents = Contents::Of(timeline, numbers);
  if (request.condition == Condition::kQqc) {
    return contents ? MeetDeadlinesSomehow(timeline, *contents, request) : std::nullopt;
  }
  if (contents) {
    if (Outcome outcome = Linearize(timeline, *contents, request)) return outcome;
  } else if (timeline.kind() != SpecKind::kQueue) {
    return MatchCopies(timeline, numbers, request);
  } else if (Outcome failure = RefuteWithoutCopies(timeline, numbers, request)) {
    return failure;
  }
  return SearchQueue(timeline, numbers, request);
}

}  // namespace qqc::internal::fast
