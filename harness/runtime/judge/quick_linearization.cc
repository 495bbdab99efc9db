#include "harness/runtime/judge/quick_linearization.h"

#include <array>
#include <bit>
#include <cstdint>
#include <utility>

namespace qqc::runtime::judge {
namespace {

class QuickSearch {
 public:
  static constexpr size_t kMostOperations = 64;

  QuickSearch(const History& history, const Spec& spec)
      : spec_(spec), count_(history.operations.size()), budget_(8 * count_) {
    // A return's rank among the returns is its place, so sorting takes no comparison.
    __uint128_t returns = 0;
    for (const Operation& operation : history.operations)
      returns |= __uint128_t{1} << operation.ret;
    for (const Operation& operation : history.operations) {
      const __uint128_t earlier = returns & ((__uint128_t{1} << operation.ret) - 1);
      const int rank = std::popcount(static_cast<uint64_t>(earlier)) +
                       std::popcount(static_cast<uint64_t>(earlier >> 64));
      by_return_[static_cast<size_t>(rank)] = &operation;
      Slot(rank) = nullptr;
    }
  }

  bool Run() {
    return Place(count_ == kMostOperations ? ~uint64_t{0} : (uint64_t{1} << count_) - 1, 0, 0);
  }

 private:
  // The contents are values_[front, back). A counter's value is `back`.
  bool Place(uint64_t left, int64_t front, int64_t back) {
    if (left == 0) return true;
    if (budget_ == 0) return false;
    --budget_;
    const EventIndex first_return = At(left).ret;
    for (uint64_t rest = left; rest != 0; rest &= rest - 1) {
      const Operation& next = At(rest);
      if (next.call < first_return && Apply(next, left & ~(rest & -rest), front, back)) return true;
    }
    return false;
  }

  bool Apply(const Operation& next, uint64_t left, int64_t front, int64_t back) {
    const Value result = next.result;
    switch (next.method) {
      case Method::kIncrement:
        return result == Value::Int(back) && Place(left, 0, back + 1);
      case Method::kDecrement:
        return result == Value::Int(back - 1) && Place(left, 0, back - 1);
      case Method::kAdd: {
        const bool is_full = spec_.capacity && back - front >= *spec_.capacity;
        if (result == Value::Bool(false))
          return (is_full || !spec_.capacity) && Place(left, front, back);
        if (is_full) return false;
        const Operation* const overwritten = std::exchange(Slot(back), &next);
        const bool placed = Place(left, front, back + 1);
        Slot(back) = overwritten;
        return placed;
      }
      case Method::kRemove:
        if (front == back) return result.is_nil() && Place(left, front, back);
        if (spec_.kind == SpecKind::kQueue) {
          return result == Slot(front)->argument && Place(left, front + 1, back);
        }
        return result == Slot(back - 1)->argument && Place(left, front, back - 1);
      default:
        return false;
    }
  }

  const Operation& At(uint64_t set) const {
    return *by_return_[static_cast<size_t>(std::countr_zero(set))];
  }
  const Operation*& Slot(int64_t index) { return values_[static_cast<size_t>(index)]; }

  const Spec& spec_;
  const size_t count_;
  size_t budget_;
  // Left unset, as clearing them would take as long as a search.
  std::array<const Operation*, kMostOperations> by_return_;
  std::array<const Operation*, kMostOperations> values_;  // As the operations that added them.
};

}  // namespace

bool QuicklyLinearizes(const History& history, const Spec& spec) {
  if (spec.kind != SpecKind::kCounter && spec.kind != SpecKind::kStack &&
      spec.kind != SpecKind::kQueue) {
    return false;
  }
  if (history.operations.size() > QuickSearch::kMostOperations || history.objects.size() > 1)
    return false;
  for (const Operation& operation : history.operations) {
    if (operation.pending()) return false;
  }
  return QuickSearch(history, spec).Run();
}

}  // namespace qqc::runtime::judge
