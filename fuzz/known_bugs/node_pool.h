// A correct free list, so that a structure's own fault is the only one. It numbers its nodes from
// 1, and gives out the lowest free number, so a freed node soon comes back.
#ifndef QQC_FUZZ_KNOWN_BUGS_NODE_POOL_H_
#define QQC_FUZZ_KNOWN_BUGS_NODE_POOL_H_

#include <atomic>
#include <bit>
#include <cstdint>

class NodePool {
 public:
  static constexpr uint32_t kNull = 0;
  static constexpr uint32_t kSize = 32;  // With kNull.

  // Returns kNull if every node is taken.
  uint32_t Take() {
    uint32_t free = free_.load();
    while (free != 0 && !free_.compare_exchange_weak(free, free & (free - 1))) continue;
    return free == 0 ? kNull : static_cast<uint32_t>(std::countr_zero(free));
  }
  void Give(uint32_t node) { free_.fetch_or(uint32_t{1} << node); }

 private:
  std::atomic<uint32_t> free_ = ~uint32_t{1};
};

// A node's number, with a tag that tells one visit to that node from the next.
struct alignas(uint64_t) Tagged {
  uint32_t node = NodePool::kNull;
  uint32_t tag = 0;
  friend bool operator==(Tagged, Tagged) = default;
};

#endif  // QQC_FUZZ_KNOWN_BUGS_NODE_POOL_H_
