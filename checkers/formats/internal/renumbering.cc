#include "checkers/formats/internal/renumbering.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "checkers/formats/internal/draft.h"
#include "checkers/formats/internal/refusal.h"
#include "checkers/support/events.h"

namespace qqc::formats {
namespace {

// A drain is a loop, so other operations may take effect between its removals. If nothing else
// starts or ends on its object meanwhile, they are plain removals, one after another. Otherwise
// each spans the whole drain, and Method::kDrain keeps them in order. A drain that never returns
// may have removed all that nobody else did, so it becomes that many pending steps. Check() knows
// that the calls and returns of these steps are not the real ones.
class DrainExpander {
 public:
  DrainExpander(const History& history, const std::vector<std::vector<Value>>& drained)
      : history_(history),
        drained_(drained),
        places_(history.operations.size()),
        is_alone_(history.operations.size()),
        leftovers_(std::max<size_t>(history.objects.size(), 1)),
        has_pending_drain_(leftovers_.size()) {
    std::vector<OperationId> last_event(leftovers_.size());
    support::ForEachEvent(history, [&](OperationId id, bool is_call) {
      const Operation& operation = history.operations[id];
      const OperationId before = std::exchange(last_event[operation.object], id);
      is_alone_[id] = !is_call && before == id;
      if (is_call) leftovers_[operation.object] += Growth(operation);
    });
  }

  std::vector<Operation> Run() && {
    support::ForEachEvent(history_, [&](OperationId id, bool is_call) {
      const Operation& operation = history_.operations[id];
      const bool drains = operation.method == Method::kDrain;
      if (is_call) {
        places_[id] = expanded_.size();
        drains ? CallDrain(operation, is_alone_[id]) : Call(operation);
      } else if (!drains || !is_alone_[id]) {
        const size_t steps = drains ? ValuesOf(operation).size() + 1 : 1;
        for (size_t step = 0; step < steps; ++step) expanded_[places_[id] + step].ret = events_++;
      }
    });
    return std::move(expanded_);
  }

 private:
  const std::vector<Value>& ValuesOf(const Operation& drain) const {
    return drained_[static_cast<size_t>(drain.argument.number())];
  }

  int64_t Growth(const Operation& operation) const {
    if (operation.method == Method::kAdd) return operation.result == Value::Bool(false) ? 0 : 1;
    if (operation.pending()) return 0;
    if (operation.method == Method::kDrain) return -std::ssize(ValuesOf(operation));
    return operation.method == Method::kRemove && !operation.result.is_nil() ? -1 : 0;
  }

  void Call(Operation operation) {
    if (expanded_.size() == kMaxOperations) {
      Refuse(operation.call_line, "more operations than the limit of ", kMaxOperations);
    }
    operation.call = events_++;
    expanded_.push_back(operation);
  }

  void CallDrain(const Operation& drain, bool is_alone) {
    Operation step = drain;
    const int64_t leftovers = leftovers_[drain.object];
    if (is_alone || drain.pending()) step.argument = Value::Nil();
    if (is_alone || (drain.pending() && leftovers <= 1)) step.method = Method::kRemove;
    if (drain.pending()) {
      Call(step);
      // In real time, whatever a later one may have removed, so may the first.
      if (has_pending_drain_[drain.object]) return;
      has_pending_drain_[drain.object] = true;
      for (int64_t left = leftovers; left > 1; --left) Call(step);
      return;
    }
    const std::vector<Value>& values = ValuesOf(drain);
    for (size_t at = 0; at <= values.size(); ++at) {
      step.result = at < values.size() ? values[at] : Value::Nil();
      if (!is_alone) step.argument2 = Value::Int(static_cast<int64_t>(at));
      Call(step);
      if (is_alone) expanded_.back().ret = events_++;
    }
  }

  const History& history_;
  const std::vector<std::vector<Value>>& drained_;
  std::vector<size_t> places_;  // In `expanded_`, of each operation's first step.
  std::vector<bool> is_alone_;
  std::vector<int64_t> leftovers_;  // By object: the values that nothing is known to remove.
  std::vector<bool> has_pending_drain_;
  std::vector<Operation> expanded_;
  EventIndex events_ = 0;
};

}  // namespace

void DropLeftOut(std::vector<Operation>& operations) {
  const auto is_left_out = [](const Operation& operation) { return operation.method == kLeftOut; };
  if (std::ranges::none_of(operations, is_left_out)) return;
  std::vector<EventIndex> dropped_before(2 * operations.size());
  for (const Operation& operation : operations) {
    if (!is_left_out(operation)) continue;
    dropped_before[operation.call] = 1;
    if (!operation.pending()) dropped_before[operation.ret] = 1;
  }
  std::partial_sum(dropped_before.begin(), dropped_before.end(), dropped_before.begin());
  std::erase_if(operations, is_left_out);
  for (Operation& operation : operations) {
    operation.call -= dropped_before[operation.call];
    if (!operation.pending()) operation.ret -= dropped_before[operation.ret];
  }
}

void ExpandDrains(History& history, const std::vector<std::vector<Value>>& drained) {
  history.operations = DrainExpander(history, drained).Run();
}

}  // namespace qqc::formats
