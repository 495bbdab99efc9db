// Michael and Scott's lock-free queue.
#ifndef QQC_STRUCTURES_MICHAEL_SCOTT_QUEUE_H_
#define QQC_STRUCTURES_MICHAEL_SCOTT_QUEUE_H_

#include <atomic>
#include <optional>
#include <utility>

#include "structures/internal/retired_nodes.h"

namespace qqc {

// Linearizable. Dequeued nodes are freed only when the queue is destroyed.
template <class T>
class MichaelScottQueue {
 public:
  MichaelScottQueue() : MichaelScottQueue(new Node) {}
  MichaelScottQueue(const MichaelScottQueue&) = delete;
  MichaelScottQueue& operator=(const MichaelScottQueue&) = delete;
  ~MichaelScottQueue() {
    Node* node = head_.load();
    while (node != nullptr) delete std::exchange(node, node->next.load());
  }

  void Enqueue(T value) {
    Node* const node = new Node{std::move(value)};
    while (true) {
      Node* tail = tail_.load();
      Node* next = nullptr;
      const bool linked = tail->next.compare_exchange_strong(next, node);
      tail_.compare_exchange_strong(tail, linked ? node : next);
      if (linked) return;
    }
  }

  // The head may pass a lagging tail, which is harmless while no node is freed.
  std::optional<T> Dequeue() {
    Node* head = head_.load();
    Node* next = nullptr;
    do {
      next = head->next.load();
      if (next == nullptr) return std::nullopt;
    } while (!head_.compare_exchange_weak(head, next));
    retired_.Add(head);
    return std::move(next->value);
  }

 private:
  struct Node {
    std::optional<T> value;
    std::atomic<Node*> next = nullptr;
    Node* next_retired = nullptr;
  };

  explicit MichaelScottQueue(Node* dummy) : head_(dummy), tail_(dummy) {}

  std::atomic<Node*> head_;  // A dummy. The first value is in the node after it.
  std::atomic<Node*> tail_;  // The last node, or the one before it.
  internal::RetiredNodes<Node> retired_;
};

}  // namespace qqc

#endif  // QQC_STRUCTURES_MICHAEL_SCOTT_QUEUE_H_
