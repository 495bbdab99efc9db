// When each copy of a repeated value can leave a queue.
//
// Copies leave in the order in which they entered. So the k-th has left once k removals have
// returned the value, and cannot leave until k of them have been called, unless a removal whose
// result is unknown takes a copy first.
#ifndef QQC_CHECKERS_INTERNAL_MACHINES_QUEUE_EXITS_H_
#define QQC_CHECKERS_INTERNAL_MACHINES_QUEUE_EXITS_H_

#include <algorithm>
#include <cstdint>
#include <vector>

#include "checkers/internal/chronology.h"

namespace qqc::internal {

class QueueExits {
 public:
  explicit QueueExits(uint32_t codes) : values_(codes) {}

  void NoteRemoval(uint32_t code, Window window) {
    values_[code].earliest.push_back(window.earliest);
    values_[code].latest.push_back(window.latest);
  }
  // Call this once, after every completed removal is noted.
  void Finish(uint32_t unknown_removals_from) {
    unknown_removals_from_ = unknown_removals_from;
    for (Copies& copies : values_) {
      std::sort(copies.earliest.begin(), copies.earliest.end());
      std::sort(copies.latest.begin(), copies.latest.end());
    }
  }

  Window OfNextCopy(uint32_t code) const {
    const auto& [earliest, latest, entered] = values_[code];
    if (entered >= earliest.size()) return {unknown_removals_from_, kNone};
    return {std::min(earliest[entered], unknown_removals_from_), latest[entered]};
  }
  void Enter(uint32_t code) { ++values_[code].entered; }
  void UndoEnter(uint32_t code) { --values_[code].entered; }

 private:
  struct Copies {
    std::vector<uint32_t> earliest;
    std::vector<uint32_t> latest;
    uint32_t entered = 0;
  };
  std::vector<Copies> values_;
  uint32_t unknown_removals_from_ = kNone;
};

}  // namespace qqc::internal

#endif  // QQC_CHECKERS_INTERNAL_MACHINES_QUEUE_EXITS_H_
