#ifndef QQC_CHECKERS_INTERNAL_FAST_MAX_TREE_H_
#define QQC_CHECKERS_INTERNAL_FAST_MAX_TREE_H_

#include <algorithm>
#include <bit>
#include <cstdint>
#include <optional>
#include <vector>

namespace qqc::internal::fast {

// An array of keys, at first 0, that finds the nearest key above a threshold. A search takes time
// logarithmic in the distance that it covers.
class MaxTree {
 public:
  explicit MaxTree(uint32_t size) : leaves_(std::bit_ceil(size + 1)), nodes_(2 * size_t{leaves_}) {}

  uint32_t Get(uint32_t index) const { return nodes_[leaves_ + index]; }

  void Set(uint32_t index, uint32_t key) {
    for (uint32_t node = leaves_ + index; node > 0 && nodes_[node] != key; node /= 2) {
      nodes_[node] = key;
      key = std::max(key, nodes_[node ^ 1]);
    }
  }

  // The first index in [begin, end) whose key is above `threshold`.
  std::optional<uint32_t> FindFirst(uint32_t begin, uint32_t end, uint32_t threshold) const {
    uint32_t node = leaves_ + begin;
    for (uint32_t width = 1; begin < end; ++node, begin += width) {
      for (; node % 2 == 0; node /= 2) width *= 2;
      if (nodes_[node] <= threshold) continue;
      while (node < leaves_) node = 2 * node + (nodes_[2 * node] > threshold ? 0 : 1);
      return node - leaves_ < end ? std::optional(node - leaves_) : std::nullopt;
    }
    return std::nullopt;
  }

  // The last such index.
  std::optional<uint32_t> FindLast(uint32_t begin, uint32_t end, uint32_t threshold) const {
    uint32_t node = leaves_ + end - 1;
    for (uint32_t width = 1; begin < end; --node, end -= width) {
      for (; node % 2 == 1 && node > 1; node /= 2) width *= 2;
      if (nodes_[node] <= threshold) continue;
      while (node < leaves_) node = 2 * node + (nodes_[2 * node + 1] > threshold ? 1 : 0);
      return node - leaves_ >= begin ? std::optional(node - leaves_) : std::nullopt;
    }
    return std::nullopt;
  }

 private:
  uint32_t leaves_;
  std::vector<uint32_t> nodes_;  // Node i has the children 2i and 2i + 1. Node 0 stays 0.
};

}  // namespace qqc::internal::fast

#endif  // QQC_CHECKERS_INTERNAL_FAST_MAX_TREE_H_
