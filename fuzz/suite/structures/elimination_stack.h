// Hendler, Shavit and Yerushalmi's stack, for positive values. A push and a pop that keep losing
// the race for the top try to meet in a slot.
// The fault: a push that withdraws its offer can miss that a pop has just taken it.
#ifndef QQC_FUZZ_SUITE_STRUCTURES_ELIMINATION_STACK_H_
#define QQC_FUZZ_SUITE_STRUCTURES_ELIMINATION_STACK_H_

#include <atomic>
#include <optional>

#include "fuzz/suite/structures/arena.h"

template <bool kFaulty>
class EliminationStack {
 public:
  void Push(int value) {
    Node* node = nodes_.New(value);
    for (int attempt = 1;; ++attempt) {
      node->next = top_.load();
      if (top_.compare_exchange_strong(node->next, node)) return;
      if (attempt >= kAttemptsAlone && Offer(value)) return;
    }
  }

  std::optional<int> Pop() {
    for (int attempt = 1;; ++attempt) {
      Node* node = top_.load();
      if (node == nullptr) return std::nullopt;
      if (top_.compare_exchange_strong(node, node->next)) return node->value;
      if (attempt < kAttemptsAlone) continue;
      int offer = slot_.load();
      if (offer > 0 && slot_.compare_exchange_strong(offer, kTaken)) return offer;
    }
  }

 private:
  static constexpr int kAttemptsAlone = 2;
  static constexpr int kEmpty = 0;
  static constexpr int kTaken = -1;

  struct Node {
    int value;
    Node* next = nullptr;
  };

  // Returns whether a pop took the value.
  bool Offer(int value) {
    int empty = kEmpty;
    if (!slot_.compare_exchange_strong(empty, value)) return false;
    if (!kFaulty) return slot_.exchange(kEmpty) == kTaken;
    const bool taken = slot_.load() == kTaken;
    slot_.store(kEmpty);  // Should be one step with the load above.
    return taken;
  }

  Arena<Node> nodes_;
  std::atomic<Node*> top_ = nullptr;
  std::atomic<int> slot_ = kEmpty;
};

#endif  // QQC_FUZZ_SUITE_STRUCTURES_ELIMINATION_STACK_H_
