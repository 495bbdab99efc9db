// The N-Stack and the tree stack, made to satisfy `no-overtaking`.
//
// A wire is a one-lane road: it carries pushes or pops, any number of them, but never both at once.
// An operation reads the balancer, joins the traffic on the wire that it would get, and only then
// moves the balancer, by compare-and-swap (t1). If that fails, it leaves and tries again. It stays
// on the wire until after its step on the child (t2). So from t1 to t2 no operation of the other
// kind is on that wire, and none can overtake it or be overtaken.
//
// Nothing locks the whole structure: an operation waits only for opposite ones on its own wire, and
// those wait only for wires further down, so there is no deadlock. A wire is not fair: an unbroken
// stream of pushes keeps a pop waiting.
#ifndef QQC_STRUCTURES_ORDERED_STACK_H_
#define QQC_STRUCTURES_ORDERED_STACK_H_

#include <array>
#include <atomic>
#include <cstddef>
#include <optional>
#include <thread>
#include <utility>

#include "structures/internal/balancer_tree.h"
#include "structures/internal/leaf_stack.h"
#include "structures/no_probe.h"

namespace qqc {
namespace internal {

// A `direction` is 1 for a push and -1 for a pop.
class OneLaneWire {
 public:
  void Join(int direction) {
    int traffic = 0;
    while (!traffic_.compare_exchange_weak(traffic, traffic + direction)) {
      while (traffic * direction < 0) {
        std::this_thread::yield();
        traffic = traffic_.load();
      }
    }
  }
  void Leave(int direction) { traffic_.fetch_sub(direction); }

 private:
  std::atomic<int> traffic_ = 0;  // The sum of the directions of those on the wire.
};

}  // namespace internal

// QQC as far as was searched, and not linearizable: pushes still pass pushes, and pops pass pops.
template <class T, int N, int Depth, class Probe = NoProbe, class Wire = internal::OneLaneWire>
class OrderedTreeStack {
  static_assert(N >= 1 && Depth >= 1);

 public:
  void Push(T value) {
    const auto [leaf, wire] = Descend(kPush);
    leaves_[leaf].Push(std::move(value));
    wire->Leave(kPush);
  }

  // Returns nothing if its leaf is empty.
  std::optional<T> Pop() {
    const auto [leaf, wire] = Descend(kPop);
    std::optional<T> value = leaves_[leaf].Pop();
    wire->Leave(kPop);
    return value;
  }

 private:
  static constexpr int kPush = 1;
  static constexpr int kPop = -1;

  struct Balancer {
    // Returns the number of the wire, which the caller is then on.
    size_t Move(int direction) {
      size_t b = position.load();
      while (true) {
        const size_t moved = (b + (direction == kPush ? 1 : N - 1)) % N;
        const size_t i = direction == kPush ? b : moved;
        wires[i].Join(direction);
        if (position.compare_exchange_strong(b, moved)) return i;
        wires[i].Leave(direction);
      }
    }

    std::atomic<size_t> position = 0;
    std::array<Wire, N> wires;
  };

  // Returns a leaf, and the wire into it, which the caller must leave.
  std::pair<size_t, Wire*> Descend(int direction) {
    internal::TreePath<N> path;
    Wire* wire = nullptr;
    for (int level = 0; level < Depth; ++level) {
      Balancer& balancer = balancers_[path.node()];
      const size_t i = balancer.Move(direction);
      Wire* const above = std::exchange(wire, &balancer.wires[i]);
      if (above != nullptr) Probe::LeaveWire();
      Probe::EnterWire(wire, /*into_leaf=*/level == Depth - 1);
      if (above != nullptr) above->Leave(direction);
      path.Take(i);
    }
    return {path.position(), wire};
  }

  std::array<Balancer, internal::BalancersIn(N, Depth)> balancers_;
  std::array<internal::LeafStack<T, Probe>, internal::Power(N, Depth)> leaves_;
};

template <class T, int N, class Probe = NoProbe>
using OrderedNStack = OrderedTreeStack<T, N, 1, Probe>;

}  // namespace qqc

#endif  // QQC_STRUCTURES_ORDERED_STACK_H_
