// The simplest safe reclamation: a node that has left a structure lives as long as the structure.
// No address comes back, so there is no ABA, and memory grows with the number of removals.
#ifndef QQC_STRUCTURES_INTERNAL_RETIRED_NODES_H_
#define QQC_STRUCTURES_INTERNAL_RETIRED_NODES_H_

#include <atomic>
#include <utility>

namespace qqc::internal {

// `Node` has a member `Node* next_retired`.
template <class Node>
class RetiredNodes {
 public:
  RetiredNodes() = default;
  RetiredNodes(const RetiredNodes&) = delete;
  RetiredNodes& operator=(const RetiredNodes&) = delete;
  ~RetiredNodes() {
    Node* node = last_.load(std::memory_order_relaxed);
    while (node != nullptr) delete std::exchange(node, node->next_retired);
  }

  // Only the destructor follows the links, so a link may be written after the exchange.
  void Add(Node* node) { node->next_retired = last_.exchange(node, std::memory_order_relaxed); }

 private:
  std::atomic<Node*> last_ = nullptr;
};

}  // namespace qqc::internal

#endif  // QQC_STRUCTURES_INTERNAL_RETIRED_NODES_H_
