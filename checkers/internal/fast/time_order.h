#ifndef QQC_CHECKERS_INTERNAL_FAST_TIME_ORDER_H_
#define QQC_CHECKERS_INTERNAL_FAST_TIME_ORDER_H_

#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include "checkers/internal/fast/timeline.h"

namespace qqc::internal::fast {

// The numbers below `count`, in a stable counting sort by a time. Those whose time is past `last`
// are left out.
class TimeOrder {
 public:
  template <typename TimeOf>
  TimeOrder(size_t count, Time last, TimeOf time_of) : starts_(size_t{last} + 3) {
    for (uint32_t i = 0; i < count; ++i) {
      if (const Time time = time_of(i); time <= last) ++starts_[time + 2];
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    order_.resize(starts_.back());
    for (uint32_t i = 0; i < count; ++i) {
      if (const Time time = time_of(i); time <= last) order_[starts_[time + 1]++] = i;
    }
  }

  uint32_t size() const { return static_cast<uint32_t>(order_.size()); }
  uint32_t operator[](uint32_t rank) const { return order_[rank]; }
  // How many come before `time`, which is at most `last` + 1.
  uint32_t CountBefore(Time time) const { return starts_[time]; }
  std::span<uint32_t> At(Time time) {
    return {order_.data() + starts_[time], starts_[time + 1] - starts_[time]};
  }

 private:
  std::vector<uint32_t> starts_;
  std::vector<uint32_t> order_;
};

}  // namespace qqc::internal::fast

#endif  // QQC_CHECKERS_INTERNAL_FAST_TIME_ORDER_H_
