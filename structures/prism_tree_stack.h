// Shavit and Touitou's elimination-tree stack: a tree stack with a prism before each balancer.
//
// A prism is a row of slots in which two operations can meet. A push and a pop that meet eliminate
// each other: the pop takes the push's value, and neither goes further. In a binary tree, two of a
// kind take one wire each and leave the balancer alone, since two steps would restore it. An
// operation that meets nobody moves the balancer.
#ifndef QQC_STRUCTURES_PRISM_TREE_STACK_H_
#define QQC_STRUCTURES_PRISM_TREE_STACK_H_

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <thread>
#include <utility>

#include "structures/internal/balancer.h"
#include "structures/internal/balancer_tree.h"
#include "structures/internal/leaf_stack.h"
#include "structures/no_probe.h"

namespace qqc {

struct PrismShape {
  size_t slots = 2;
  int patience = 32;  // How often an operation in a slot looks for a partner before it moves on.
};

// Weakly quiescently consistent. As in the original, a pop waits on an empty leaf.
template <class T, int N, int Depth, class Probe = NoProbe, PrismShape kShape = PrismShape{}>
class PrismTreeStack {
 public:
  void Push(T value) {
    std::optional<T> carried = std::move(value);
    if (Leaf* leaf = Descend(carried)) leaf->Push(*std::move(carried));
  }

  T Pop() {
    std::optional<T> carried;
    if (Leaf* leaf = Descend(carried)) return leaf->Pop();
    return *std::move(carried);
  }

 private:
  // A meeting has no one step that both partners could mark, so the leaves make no marks either.
  struct WithoutMarks : NoProbe {
    using Indivisible = typename Probe::Indivisible;
  };
  using Leaf = internal::WaitingLeafStack<T, WithoutMarks>;

  enum class Outcome : uint8_t { kWaiting, kAlone, kEliminated, kWire0, kWire1 };

  // Lives on its owner's stack. Whoever takes it out of a slot must give it an outcome.
  struct Offer {
    std::optional<T>* carried;  // Holds a value if the owner pushes.
    std::atomic<Outcome> outcome = Outcome::kWaiting;
  };
  using Slot = std::atomic<Offer*>;

  struct Node {
    std::array<Slot, kShape.slots> prism{};
    internal::Balancer<N> balancer;
  };

  // Returns null if the operation was eliminated; a pop then carries its value.
  Leaf* Descend(std::optional<T>& carried) {
    static thread_local size_t visits = 0;
    internal::TreePath<N> path;
    for (int level = 0; level < Depth; ++level) {
      Node& node = nodes_[path.node()];
      const Outcome outcome = Visit(node.prism[visits++ % kShape.slots], carried);
      if (outcome == Outcome::kEliminated) return nullptr;
      if (outcome == Outcome::kAlone) {
        path.Take(carried ? node.balancer.Advance() : node.balancer.Retreat());
      } else {
        path.Take(outcome == Outcome::kWire0 ? 0 : 1);
      }
    }
    return &leaves_[path.position()];
  }

  static Outcome Visit(Slot& slot, std::optional<T>& carried) {
    Offer mine{&carried};
    Offer* other = nullptr;
    if (slot.compare_exchange_strong(other, &mine)) return AwaitPartner(slot, mine);
    if (slot.compare_exchange_strong(other, nullptr)) return Meet(*other, carried);
    return Outcome::kAlone;
  }

  static Outcome AwaitPartner(Slot& slot, Offer& mine) {
    for (int look = 0; look < kShape.patience && slot.load() == &mine; ++look) continue;
    Offer* expected = &mine;
    if (slot.compare_exchange_strong(expected, nullptr)) return Outcome::kAlone;
    while (true) {
      const Outcome outcome = mine.outcome.load();
      if (outcome != Outcome::kWaiting) return outcome;
      std::this_thread::yield();
    }
  }

  static Outcome Meet(Offer& other, std::optional<T>& carried) {
    if (other.carried->has_value() != carried.has_value()) {
      std::swap(*other.carried, carried);
      other.outcome.store(Outcome::kEliminated);
      return Outcome::kEliminated;
    }
    other.outcome.store(N == 2 ? Outcome::kWire0 : Outcome::kAlone);
    return N == 2 ? Outcome::kWire1 : Outcome::kAlone;
  }

  std::array<Node, internal::BalancersIn(N, Depth)> nodes_;
  std::array<Leaf, internal::Power(N, Depth)> leaves_;
};

}  // namespace qqc

#endif  // QQC_STRUCTURES_PRISM_TREE_STACK_H_
