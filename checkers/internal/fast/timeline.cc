#include "checkers/internal/fast/timeline.h"

#include <algorithm>

#include "checkers/internal/reasons.h"

namespace qqc::internal::fast {
namespace {

// The number of calls before `event`, which is at least `from` and most often little more.
Time CountCallsBefore(const std::vector<Operation>& operations, EventIndex event, size_t from) {
  size_t step = 1;
  while (from + step <= operations.size() && operations[from + step - 1].call < event) {
    from += step;
    step *= 2;
  }
  const Operation* const first = operations.data();
  return static_cast<Time>(
      std::partition_point(first + from, first + std::min(from + step - 1, operations.size()),
                           [event](const Operation& operation) { return operation.call < event; }) -
      first);
}

}  // namespace

Timeline::Timeline(const History& history, SpecKind kind)
    : history_(&history), kind_(kind), due_(history.operations.size()) {
  for (OperationId id = 0; id < size(); ++id) {
    const Operation& operation = history.operations[id];
    if (operation.pending()) pending_calls_.push_back(id);
    due_[id] =
        operation.pending() ? never() : CountCallsBefore(history.operations, operation.ret, id + 1);
  }
}

Timeline Timeline::Prefix(EventIndex events) const {
  Timeline prefix(history_, kind_);
  const Time calls = CountCallsBefore(history_->operations, events, 0);
  prefix.due_.assign(due_.begin(), due_.begin() + calls);
  for (OperationId id = 0; id < calls; ++id) {
    if (due_[id] < calls || (*this)[id].ret < events) continue;
    prefix.due_[id] = prefix.never();
    prefix.pending_calls_.push_back(id);
  }
  return prefix;
}

Timeline Timeline::Phases() const {
  Timeline phases(history_, kind_);
  for (const Time point : QuiescentPoints()) phases.due_.resize(point, point);
  return phases;
}

std::vector<Time> Timeline::QuiescentPoints() const {
  std::vector<Time> points;
  Time busy_until = 0;
  for (OperationId id = 0; id < size(); ++id) {
    busy_until = std::max(busy_until, due_[id]);
    if (busy_until == called(id)) points.push_back(busy_until);
  }
  return points;
}

std::string Timeline::Describe(OperationId id) const { return NameOperation(*history_, kind_, id); }

std::string Timeline::DescribeAll(const std::vector<OperationId>& ids) const {
  return NameOperations(*history_, kind_, ids);
}

}  // namespace qqc::internal::fast
