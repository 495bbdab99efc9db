// The operations of a stack, a queue or a priority queue, grouped by the value that they are about.
#ifndef QQC_CHECKERS_INTERNAL_FAST_CONTENTS_H_
#define QQC_CHECKERS_INTERNAL_FAST_CONTENTS_H_

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "checkers/internal/fast/timeline.h"

namespace qqc::internal::fast {

using ItemId = uint32_t;

// Numbers the values of a history, once for all its prefixes.
struct ValueNumbers {
  static constexpr ItemId kNil = kNoOperation;
  static constexpr ItemId kHidden = kNil - 1;  // For an operation that is to be left out.

  // Nothing if an operation is not one of a collection. A priority queue's values are numbered in
  // their order.
  static std::optional<ValueNumbers> Of(const History& history, SpecKind kind);

  std::vector<ItemId> of_operation;
  uint32_t count = 0;
};

// One value. Its addition may be pending, but its removal and its peeks have returned.
struct Item {
  OperationId add = kNoOperation;
  OperationId remove = kNoOperation;
  uint32_t first_peek = 0;
  uint32_t peek_count = 0;

  bool added() const { return add != kNoOperation; }
  bool removed() const { return remove != kNoOperation; }
  // False if the value is not in this prefix, or only in a pending call that need have no effect.
  bool present() const { return added() || removed() || peek_count > 0; }
};

struct Contents {
  struct Repeat {
    ItemId item;
    OperationId remove;
  };

  // Nothing if a value is added twice.
  static std::optional<Contents> Of(const Timeline& timeline, const ValueNumbers& numbers);

  std::span<const OperationId> PeeksOf(const Item& item) const {
    return {peeks.data() + item.first_peek, item.peek_count};
  }

  // Each list is in the order of calls, and `peeks` is so for each item.
  std::vector<Item> items;
  std::vector<OperationId> peeks;
  std::vector<Repeat> repeats;       // Removals of a value after its first.
  std::vector<OperationId> empties;  // Removals and peeks that found nothing.
  std::vector<OperationId> refused;  // Additions without effect.
  std::vector<OperationId> pending_removals;
};

// Whether the operation is an addition that may take effect.
inline bool Adds(const Timeline& timeline, OperationId id) {
  return timeline[id].method == Method::kAdd &&
         (timeline.pending(id) || timeline[id].result != Value::Bool(false));
}

// The value that an addition or a completed removal or peek is about.
inline Value ValueOf(const Operation& operation) {
  return operation.method == Method::kAdd ? operation.argument : operation.result;
}

}  // namespace qqc::internal::fast

#endif  // QQC_CHECKERS_INTERNAL_FAST_CONTENTS_H_
