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

  int32_t At(size_t time) const { return room_[time]; }

  int32_t Least(Time begin, Time end) const {
    return *std::min_element(room_.begin() + begin, room_.begin() + end);
  }

  // Accounts for an operation whose time changes.
  void Move(Time from, Time to) {
    const int32_t change = to < from ? -1 : 1;
    const int32_t edge =
        to < from ? 1 : 0;  // The room from which a time becomes or stops being full.
    int32_t* const room = room_.data();
    const size_t end = std::max(from, to);
    for (size_t time = std::min(from, to); time < end;) {
      const size_t block = time / kBlock;
      int32_t flips = 0;
      for (const size_t stop = std::min(end, (block + 1) * kBlock); time < stop; ++time) {
        flips += room[time] == edge ? 1 : 0;
        room[time] += change;
      }
      full_in_block_[block] -= change * flips;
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
  std::vector<int32_t> full_in_block_;
};

}  // namespace qqc::internal::fast

#endif  // QQC_CHECKERS_INTERNAL_FAST_SLACK_H_
