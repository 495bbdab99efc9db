// A Michael-Scott queue with a free list, after the report boostorg/lockfree#59.
#ifndef QQC_FUZZ_KNOWN_BUGS_RECYCLING_QUEUE_H_
#define QQC_FUZZ_KNOWN_BUGS_RECYCLING_QUEUE_H_

#include <array>
#include <atomic>
#include <cstdint>
#include <optional>

#include "fuzz/known_bugs/node_pool.h"

enum class QueueFault : uint8_t {
  kNone,
  // A recycled node's `next` is for a moment what it was in its first life, so that a slow
  // enqueuer links its value to a node that is not in the queue.
  kResetsTag,
  kReadsValueLate,  // After the head has moved, when the node may already hold another value.
  kTrustsOldHead,   // Finds the queue empty through a head that has since been recycled.
};

template <QueueFault kFault>
class RecyclingQueue {
 public:
  bool Enqueue(int value) {
    const uint32_t node = pool_.Take();
    if (node == NodePool::kNull) return false;
    nodes_[node].value.store(value);
    std::atomic<Tagged>& link = nodes_[node].next;
    if constexpr (kFault == QueueFault::kResetsTag) link.store({});
    link.store({NodePool::kNull, link.load().tag + 1});
    while (true) {
      const Tagged tail = tail_.load();
      const Tagged next = nodes_[tail.node].next.load();
      if (tail != tail_.load()) continue;
      if (next.node != NodePool::kNull) {
        Swing(tail_, tail, next.node);
      } else if (Swing(nodes_[tail.node].next, next, node)) {
        Swing(tail_, tail, node);
        return true;
      }
    }
  }

  std::optional<int> Dequeue() {
    while (true) {
      const Tagged head = head_.load();
      const Tagged tail = tail_.load();
      const uint32_t next = nodes_[head.node].next.load().node;
      if (kFault != QueueFault::kTrustsOldHead && head != head_.load()) continue;
      if (next == NodePool::kNull) return std::nullopt;
      if (head.node == tail.node) {
        Swing(tail_, tail, next);
        continue;
      }
      int value = nodes_[next].value.load();
      if (!Swing(head_, head, next)) continue;
      if constexpr (kFault == QueueFault::kReadsValueLate) value = nodes_[next].value.load();
      pool_.Give(head.node);
      return value;
    }
  }

 private:
  struct Node {
    std::atomic<int> value;
    std::atomic<Tagged> next;
  };

  static bool Swing(std::atomic<Tagged>& pointer, Tagged from, uint32_t to) {
    return pointer.compare_exchange_strong(from, {to, from.tag + 1});
  }

  NodePool pool_;
  std::array<Node, NodePool::kSize> nodes_;
  std::atomic<Tagged> head_ = Tagged{pool_.Take(), 0};
  std::atomic<Tagged> tail_ = head_.load();
};

#endif  // QQC_FUZZ_KNOWN_BUGS_RECYCLING_QUEUE_H_
