#ifndef QQC_CHECKERS_INTERNAL_FAST_SLACK_H_
#define QQC_CHECKERS_INTERNAL_FAST_SLACK_H_

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "checkers/internal/fast/timeline.h"

namespace qqc::internal::fast {

// For each time, how many more operations may be ahead of their deadlines then.
class Slack {
 public:
  static constexpr Time kBlock = 64;

  explicit Slack(std::vector<int32_t> room)
      : room_(std::move(room)), full_in_block_(room_.size() / kBlock + 1) {
    for (Time time = 0; time < room_.size(); ++time) {
      if (room_[time] == 0) ++full_in_block_[time / kBlock];
    }
  }

  int32_t At(Time time) const { return room_[time]; }

  // Accounts for an operation whose time changes.
  void Move(Time from, Time to) {
    for (Time time = to; time < from; ++time) {
      if (--room_[time] == 0) ++full_in_block_[time / kBlock];
    }
    for (Time time = from; time < to; ++time) {
      if (room_[time]++ == 0) --full_in_block_[time / kBlock];
    }
  }

  // The last time in [begin, end) that has no room.
  std::optional<Time> LastFull(Time begin, Time end) const {
    while (end > begin) {
      const Time block = (end - 1) / kBlock;
      const Time stop = std::max(begin, block * kBlock);
      for (; full_in_block_[block] > 0 && end > stop; --end) {
        if (room_[end - 1] <= 0) return end - 1;
      }
      end = stop;
    }
    return std::nullopt;
  }

 private:
  std::vector<int32_t> room_;
  std::vector<uint8_t> full_in_block_;
};

}  // namespace qqc::internal::fast

#endif  // QQC_CHECKERS_INTERNAL_FAST_SLACK_H_
