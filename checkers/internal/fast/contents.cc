#include "checkers/internal/fast/contents.h"

#include <algorithm>

#include "absl/container/flat_hash_map.h"

namespace qqc::internal::fast {

std::optional<ValueNumbers> ValueNumbers::Of(const History& history) {
  const size_t size = history.operations.size();
  ValueNumbers numbers;
  numbers.of_operation.reserve(size);
  // Most histories add small integers, which need no hashing.
  std::vector<ItemId> small(2 * size + 16, kNil);
  absl::flat_hash_map<Value, ItemId> others;
  for (const Operation& operation : history.operations) {
    const bool adds = operation.method == Method::kAdd;
    if (!adds && operation.method != Method::kRemove && operation.method != Method::kPeek) {
      return std::nullopt;
    }
    const Value value = adds || !operation.pending() ? ValueOf(operation) : Value::Nil();
    if (value.is_nil()) {
      if (adds) return std::nullopt;
      numbers.of_operation.push_back(kNil);
      continue;
    }
    const auto index = static_cast<uint64_t>(value.number());
    ItemId& number = value.kind() == Value::Kind::kInt && index < small.size()
                         ? small[index]
                         : others.try_emplace(value, kNil).first->second;
    if (number == kNil) number = numbers.count++;
    numbers.of_operation.push_back(number);
  }
  return numbers;
}

std::optional<Contents> Contents::Of(const Timeline& timeline, const ValueNumbers& numbers) {
  Contents contents;
  contents.items.resize(numbers.count);
  for (OperationId id = 0; id < timeline.size(); ++id) {
    const Operation& operation = timeline[id];
    const ItemId number = numbers.of_operation[id];
    if (operation.method == Method::kAdd) {
      if (!timeline.pending(id) && operation.result == Value::Bool(false)) {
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
    if (timeline[id].method != Method::kAdd) continue;
    Item& item = contents.items[numbers.of_operation[id]];
    if (!item.removed() && item.peek_count == 0) item.add = kNoOperation;
  }
  return contents;
}

}  // namespace qqc::internal::fast
