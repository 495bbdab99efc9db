#ifndef QQC_CHECKERS_INTERNAL_FAST_COVERAGE_H_
#define QQC_CHECKERS_INTERNAL_FAST_COVERAGE_H_

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "checkers/internal/fast/cores.h"

namespace qqc::internal::fast {

// Counts the cores that each time lies strictly inside, and finds times inside none. It is a tree
// over the differences between neighbouring counts, so every step takes logarithmic time.
class Coverage {
 public:
  // No core ends after `last`.
  Coverage(std::span<const Core> cores, Time last)
      : leaves_(std::bit_ceil(last + 2)), nodes_(2 * size_t{leaves_}) {
    for (const Core& core : cores) {
      if (!core.proper()) continue;
      nodes_[leaves_ + core.begin + 1].Add(1);
      nodes_[leaves_ + core.end].Add(-1);
    }
    for (uint32_t node = leaves_; node-- > 1;) Recompute(node);
  }

  void Add(const Core& core, int32_t count) {
    if (!core.proper()) return;
    uint32_t left = leaves_ + core.begin + 1;
    uint32_t right = leaves_ + core.end;
    nodes_[left].Add(count);
    nodes_[right].Add(-count);
    for (left /= 2, right /= 2; left != right; left /= 2, right /= 2) {
      Recompute(left);
      Recompute(right);
    }
    while (left > 0 && Recompute(left)) left /= 2;
  }

  // The first uncovered time that is not before `from`.
  Time FirstGapFrom(Time from) const { return Search(from, CountBefore(from)); }

  // The last uncovered time that is not after `time`. Time 0 is always one.
  Time LastGapUpTo(Time time) const {
    uint32_t node = leaves_ + time;
    int32_t count = CountBefore(time);  // Those that cover the time before the node's first.
    while (count + nodes_[node].least > 0) {
      while (node % 2 == 0) node /= 2;
      count -= nodes_[--node].sum;
    }
    while (node < leaves_) {
      node *= 2;
      if (count + nodes_[node].sum + nodes_[node + 1].least <= 0) count += nodes_[node++].sum;
    }
    return node - leaves_;
  }

  // The first uncovered time after `gap`, which is itself uncovered.
  Time NextGap(Time gap) const { return Search(gap + 1, 0); }

 private:
  struct Node {
    int32_t sum = 0;
    int32_t least = 0;  // Of the sums of its non-empty prefixes.

    void Add(int32_t count) { least = sum += count; }
    friend bool operator==(Node, Node) = default;
  };

  // The number of cores that cover the time before `time`.
  int32_t CountBefore(Time time) const {
    int32_t count = 0;
    for (uint32_t node = leaves_ + time; node > 1; node /= 2) {
      if (node % 2 == 1) count += nodes_[node - 1].sum;
    }
    return count;
  }

  // Returns whether the node has changed.
  bool Recompute(uint32_t node) {
    const Node left = nodes_[2 * node];
    const Node right = nodes_[2 * node + 1];
    const Node both = {left.sum + right.sum, std::min(left.least, left.sum + right.least)};
    return std::exchange(nodes_[node], both) != both;
  }

  // `count` cores cover the time before `from`.
  Time Search(Time from, int32_t count) const {
    uint32_t node = leaves_ + from;
    for (;; count += nodes_[node++].sum) {
      if (node % 2 == 0) node /= 2;
      if (count + nodes_[node].least <= 0) break;
    }
    while (node < leaves_) {
      node *= 2;
      if (count + nodes_[node].least > 0) count += nodes_[node++].sum;
    }
    return node - leaves_;
  }

  uint32_t leaves_;
  std::vector<Node> nodes_;
};

}  // namespace qqc::internal::fast

#endif  // QQC_CHECKERS_INTERNAL_FAST_COVERAGE_H_
