#include "checkers/internal/fast/contents.h"

#include <algorithm>
#include <utility>

#include "checkers/internal/fast/numbering.h"
#include "checkers/internal/specs/collection.h"

namespace qqc::internal::fast {
namespace {

void RenumberByPriority(const History& history, ValueNumbers& numbers) {
  std::vector<std::pair<Value, ItemId>> values(numbers.count);
  for (OperationId id = 0; id < history.operations.size(); ++id) {
    const ItemId number = numbers.of_operation[id];
    if (number != ValueNumbers::kNil) values[number] = {ValueOf(history.operations[id]), number};
  }
  std::ranges::sort(values, PriorityOrder{&history}, &std::pair<Value, ItemId>::first);
  std::vector<ItemId> ranks(numbers.count);
  for (ItemId rank = 0; rank < numbers.count; ++rank) ranks[values[rank].second] = rank;
  for (ItemId& number : numbers.of_operation) {
    if (number != ValueNumbers::kNil) number = ranks[number];
  }
}

}  // namespace

std::optional<ValueNumbers> ValueNumbers::Of(const History& history, SpecKind kind) {
  ValueNumbers numbers;
  numbers.of_operation.reserve(history.operations.size());
  Numbering numbering(history.operations.size());
  for (const Operation& operation : history.operations) {
    const bool adds = operation.method == Method::kAdd;
    if (!adds && operation.method != Method::kRemove && operation.method != Method::kPeek) {
      return std::nullopt;
    }
    const Value value = adds || !operation.pending() ? ValueOf(operation) : Value::Nil();
    if (value.is_nil() && adds) return std::nullopt;
    numbers.of_operation.push_back(value.is_nil() ? kNil : numbering.Of(value));
  }
  numbers.count = numbering.count();
  if (kind == SpecKind::kPriorityQueue) RenumberByPriority(history, numbers);
  return numbers;
}

std::optional<Contents> Contents::Of(const Timeline& timeline, const ValueNumbers& numbers) {
  Contents contents;
  contents.items.resize(numbers.count);
  for (OperationId id = 0; id < timeline.size(); ++id) {
    const Operation& operation = timeline[id];
    const ItemId number = numbers.of_operation[id];
    if (number == ValueNumbers::kHidden) continue;
    if (operation.method == Method::kAdd) {
      if (!Adds(timeline, id)) {
        contents.refused.push_back(id);
        continue;
      }
      if (contents.items[number].added()) return std::nullopt;
      contents.items[number].add = id;
    } else if (timeline.pending(id)) {
      if (operation.method == Method::kRemove) contents.pending_removals.push_back(id);
    } else if (number == ValueNumbers::kNil) {
      contents.empties.push_back(id);
    } else if (operation.method == Method::kPeek) {
      contents.peeks.push_back(id);
      ++contents.items[number].peek_count;
    } else if (contents.items[number].removed()) {
      contents.repeats.push_back({number, id});
    } else {
      contents.items[number].remove = id;
    }
  }
  if (!contents.peeks.empty()) {
    uint32_t end = 0;
    for (Item& item : contents.items) item.first_peek = end += item.peek_count;
    const std::vector<OperationId> by_call = contents.peeks;
    for (auto it = by_call.rbegin(); it != by_call.rend(); ++it) {
      contents.peeks[--contents.items[numbers.of_operation[*it]].first_peek] = *it;
    }
  }
  for (const OperationId id : timeline.pending_calls()) {
    if (timeline[id].method != Method::kAdd || numbers.of_operation[id] == ValueNumbers::kHidden)
      continue;
    Item& item = contents.items[numbers.of_operation[id]];
    if (!item.removed() && item.peek_count == 0) item.add = kNoOperation;
  }
  return contents;
}

}  // namespace qqc::internal::fast
