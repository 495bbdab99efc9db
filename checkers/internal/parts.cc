#include "checkers/internal/parts.h"

#include <algorithm>
#include <functional>
#include <numeric>
#include <queue>
#include <utility>

namespace qqc::internal {
namespace {

Operation CutAt(Operation operation, EventIndex events) {
  if (operation.ret >= events) {
    operation.ret = kNeverReturns;
    operation.result = Value::Nil();
    operation.return_line = 0;
  }
  return operation;
}

}  // namespace

History PrefixOf(const History& history, EventIndex events) {
  History prefix = {
      {}, history.strings, history.objects, history.custom_methods, history.transactions};
  const auto end = std::ranges::lower_bound(history.operations, events, {}, &Operation::call);
  prefix.operations.assign(history.operations.begin(), end);
  for (Operation& operation : prefix.operations) operation = CutAt(operation, events);
  return prefix;
}

ObjectParts::ObjectParts(const History& whole)
    : whole_(whole),
      by_object_(whole.operations.size()),
      starts_(std::max<size_t>(whole.objects.size(), 1) + 1),
      part_{{}, whole.strings, {}, whole.custom_methods, whole.transactions} {
  for (const Operation& operation : whole.operations) ++starts_[operation.object];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  for (auto id = static_cast<OperationId>(whole.operations.size()); id-- > 0;) {
    by_object_[--starts_[whole.operations[id].object]] = id;
  }
}

const History& ObjectParts::Select(uint32_t object, EventIndex events) {
  selected_ = object;
  if (!whole_.objects.empty()) part_.objects = {whole_.objects[object]};
  std::vector<Operation>& operations = part_.operations;
  operations.clear();
  operations.reserve(starts_[object + 1] - starts_[object]);

  using Return = std::pair<EventIndex, size_t>;
  std::priority_queue<Return, std::vector<Return>, std::greater<>> open;
  EventIndex next_event = 0;
  const auto return_until = [&](EventIndex event) {
    for (; !open.empty() && open.top().first < event; open.pop()) {
      operations[open.top().second].ret = next_event++;
    }
  };
  for (size_t at = starts_[object]; at < starts_[object + 1]; ++at) {
    Operation operation = CutAt(whole_.operations[by_object_[at]], events);
    if (operation.call >= events) break;
    return_until(operation.call);
    if (!operation.pending()) open.emplace(operation.ret, operations.size());
    operation.call = next_event++;
    operation.object = 0;
    operations.push_back(operation);
  }
  return_until(kNeverReturns);
  return part_;
}

void ObjectParts::Translate(CheckResult& result) const {
  const auto whole_id = [&](size_t id) { return by_object_[starts_[selected_] + id]; };
  for (OperationId& id : result.culprits) id = whole_id(id);
  for (WitnessEntry& entry : result.witness) {
    entry.operation.object = selected_;
    if (!entry.id) continue;
    entry.id = whole_id(*entry.id);
    entry.operation.call = whole_.operations[*entry.id].call;
    entry.operation.ret = whole_.operations[*entry.id].ret;
  }
  if (!result.failing_prefix) return;
  const EventIndex last = *result.failing_prefix - 1;
  for (size_t id = 0; id < part_.operations.size(); ++id) {
    const Operation& original = whole_.operations[whole_id(id)];
    if (part_.operations[id].call == last) result.failing_prefix = original.call + 1;
    if (part_.operations[id].ret == last) result.failing_prefix = original.ret + 1;
  }
}

Witness MergeWitnesses(std::vector<Witness> witnesses) {
  if (witnesses.size() == 1) return std::move(witnesses[0]);
  std::priority_queue<std::pair<EventIndex, size_t>> last_returns;
  const auto offer = [&](size_t index) {
    if (!witnesses[index].empty())
      last_returns.emplace(witnesses[index].back().operation.ret, index);
  };
  size_t length = 0;
  for (size_t index = 0; index < witnesses.size(); ++index) {
    length += witnesses[index].size();
    offer(index);
  }
  Witness merged(length);
  while (length > 0) {
    const size_t index = last_returns.top().second;
    last_returns.pop();
    merged[--length] = witnesses[index].back();
    witnesses[index].pop_back();
    offer(index);
  }
  return merged;
}

}  // namespace qqc::internal
