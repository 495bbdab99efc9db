#include "checkers/internal/fast/fast.h"

#include "checkers/internal/fast/counter.h"
#include "checkers/internal/fast/stack_or_queue.h"

namespace qqc::internal::fast {

std::optional<FastChecker> FastChecker::For(const History& one_object, const Spec& spec,
                                            Condition condition) {
  if (condition != Condition::kLinearizable && condition != Condition::kQqc &&
      condition != Condition::kQuiescent) {
    return std::nullopt;
  }
  if ((spec.kind == SpecKind::kStack || spec.kind == SpecKind::kQueue) && !spec.capacity) {
    std::optional<ValueNumbers> numbers = ValueNumbers::Of(one_object);
    if (!numbers) return std::nullopt;
    return FastChecker(Algorithm::kStackOrQueue, *std::move(numbers));
  }
  if (spec.kind != SpecKind::kCounter) return std::nullopt;
  bool decrements = false;
  for (const Operation& operation : one_object.operations) {
    if (operation.method != Method::kIncrement && operation.method != Method::kDecrement) return {};
    if (!operation.pending() && operation.result.kind() != Value::Kind::kInt) return {};
    decrements |= operation.method == Method::kDecrement;
  }
  if (decrements && condition != Condition::kQuiescent) return std::nullopt;
  return FastChecker(decrements ? Algorithm::kCounterTrails : Algorithm::kIncrements);
}

Outcome FastChecker::operator()(const Timeline& timeline, const FastRequest& request) const {
  if (algorithm_ == Algorithm::kIncrements) return CheckIncrements(timeline, request);
  if (algorithm_ == Algorithm::kCounterTrails) return CheckCounterTrails(timeline, request);
  return CheckStackOrQueue(timeline, numbers_, request);
}

}  // namespace qqc::internal::fast
