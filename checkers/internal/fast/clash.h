// Two stays that are out of order, and the ways to put them right.
#ifndef QQC_CHECKERS_INTERNAL_FAST_CLASH_H_
#define QQC_CHECKERS_INTERNAL_FAST_CLASH_H_

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <numeric>
#include <optional>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "checkers/internal/fast/timetable.h"

namespace qqc::internal::fast {

// Moves `step` back to the time of `to`.
struct Repair {
  StepId step;
  StepId to;
  uint32_t distance;
};

// In any valid timetable with these stays, the `step` of some repair is no later than its `to`.
struct Clash {
  std::array<StayId, 2> stays;             // The same twice, if it ends before it begins.
  absl::InlinedVector<Repair, 5> repairs;  // The shortest first, but splits last.
};

// The two must be out of order.
Clash ClashBetween(const Timetable& timetable, StayId one, StayId other);

// Of the stay's clashes with its nearest neighbours, the one with the shortest repair.
std::optional<Clash> FindClash(const Timetable& timetable, StayId stay);

// Whether the step could be later than the bound says without any clash.
bool Needless(const Timetable& timetable, const Bound& bound);

// The stays that have to be looked at: of any two that clash, at least one. Costly choices wait
// until the cheaper ones are made, which settle many of them.
class Agenda {
 public:
  std::vector<StayId>& unchecked() { return unchecked_; }

  std::optional<StayId> Next() {
    std::vector<StayId>* from = &unchecked_;
    if (from->empty()) {
      level_ = 0;
      if (deferred_count_ == 0) return std::nullopt;
      while (deferred_[level_].empty()) ++level_;
      from = &deferred_[level_];
      --deferred_count_;
    }
    const StayId stay = from->back();
    from->pop_back();
    return stay;
  }

  // Puts the stay off, and returns true, unless it is time for choices of this cost.
  bool Defer(StayId stay, uint64_t cost) {
    const auto level = std::min(static_cast<size_t>(std::bit_width(cost)), deferred_.size() - 1);
    if (level <= level_) return false;
    deferred_[level].push_back(stay);
    ++deferred_count_;
    return true;
  }

  size_t size() const { return unchecked_.size() + deferred_count_; }

  // The last stays come first, since a search for the shortest failing prefix has its fault there.
  void ListAll(StayId count) {
    Clear();
    unchecked_.resize(count);
    std::iota(unchecked_.begin(), unchecked_.end(), 0);
  }

  void Clear() {
    while (Next()) {
    }
  }

 private:
  std::vector<StayId> unchecked_;
  std::array<std::vector<StayId>, 32> deferred_;  // By the number of bits in the cost.
  size_t deferred_count_ = 0;
  size_t level_ = 0;
};

}  // namespace qqc::internal::fast

#endif  // QQC_CHECKERS_INTERNAL_FAST_CLASH_H_
