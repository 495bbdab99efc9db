// A Treiber stack that reuses its nodes. With too few tag bits it has the ABA problem: a slow pop
// finds the same top node again, and installs a `next` that is long gone.
#ifndef QQC_FUZZ_KNOWN_BUGS_RECYCLING_STACK_H_
#define QQC_FUZZ_KNOWN_BUGS_RECYCLING_STACK_H_

#include <array>
#include <atomic>
#include <cstdint>
#include <optional>

#include "fuzz/known_bugs/node_pool.h"

template <int kTagBits>
class RecyclingStack {
 public:
  bool Push(int value) {
    const uint32_t node = pool_.Take();
    if (node == NodePool::kNull) return false;
    nodes_[node].value.store(value);
    Tagged top = top_.load();
    do {
      nodes_[node].next.store(top.node);
    } while (!top_.compare_exchange_weak(top, {node, top.tag}));
    return true;
  }

  std::optional<int> Pop() {
    constexpr uint32_t kTagMask = (uint64_t{1} << kTagBits) - 1;
    Tagged top = top_.load();
    while (top.node != NodePool::kNull) {
      const Tagged below{nodes_[top.node].next.load(), (top.tag + 1) & kTagMask};
      if (top_.compare_exchange_weak(top, below)) {
        const int value = nodes_[top.node].value.load();
        pool_.Give(top.node);
        return value;
      }
    }
    return std::nullopt;
  }

 private:
  struct Node {
    std::atomic<int> value;
    std::atomic<uint32_t> next;
  };

  NodePool pool_;
  std::array<Node, NodePool::kSize> nodes_;
  std::atomic<Tagged> top_;
};

#endif  // QQC_FUZZ_KNOWN_BUGS_RECYCLING_STACK_H_
