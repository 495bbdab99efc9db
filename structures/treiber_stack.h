// Treiber's lock-free stack.
#ifndef QQC_STRUCTURES_TREIBER_STACK_H_
#define QQC_STRUCTURES_TREIBER_STACK_H_

#include <atomic>
#include <optional>
#include <utility>

#include "structures/internal/retired_nodes.h"

namespace qqc {

// Linearizable. Popped nodes are freed only when the stack is destroyed.
template <class T>
class TreiberStack {
 public:
  TreiberStack() = default;
  TreiberStack(const TreiberStack&) = delete;
  TreiberStack& operator=(const TreiberStack&) = delete;
  ~TreiberStack() {
    Node* node = top_.load();
    while (node != nullptr) delete std::exchange(node, node->next);
  }

  void Push(T value) {
    Node* const node = new Node{std::move(value)};
    Node* top = top_.load();
    do {
      node->next = top;
    } while (!top_.compare_exchange_weak(top, node));
  }

  std::optional<T> Pop() {
    Node* top = top_.load();
    do {
      if (top == nullptr) return std::nullopt;
    } while (!top_.compare_exchange_weak(top, top->next));
    retired_.Add(top);
    return std::move(top->value);
  }

 private:
  struct Node {
    T value;
    Node* next = nullptr;
    Node* next_retired = nullptr;
  };

  std::atomic<Node*> top_ = nullptr;
  internal::RetiredNodes<Node> retired_;
};

}  // namespace qqc

#endif  // QQC_STRUCTURES_TREIBER_STACK_H_
