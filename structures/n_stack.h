// The paper's N-Stack: one balancer in front of N linearizable stacks.
#ifndef QQC_STRUCTURES_N_STACK_H_
#define QQC_STRUCTURES_N_STACK_H_

#include <array>
#include <cstddef>
#include <utility>

#include "structures/internal/balancer.h"
#include "structures/internal/leaf_stack.h"
#include "structures/no_probe.h"

namespace qqc {

// Not even quiescently consistent, because a push and a pop can overtake each other on the way to
// a leaf. OrderedNStack prevents that.
template <class T, int N, class Probe = NoProbe, class Leaf = internal::LeafStack<T, Probe>,
          class Balancer = internal::Balancer<N>>
class NStack {
 public:
  void Push(T value) { WireTo(balancer_.Advance()).Push(std::move(value)); }
  // Returns a std::optional<T>, which is empty if the leaf is.
  auto Pop() { return WireTo(balancer_.Retreat()).Pop(); }

 private:
  Leaf& WireTo(size_t i) {
    Probe::EnterWire(&leaves_[i], /*into_leaf=*/true);
    return leaves_[i];
  }

  Balancer balancer_;
  std::array<Leaf, N> leaves_;
};

// Its pop waits on an empty leaf, and returns a T. Weakly quiescently consistent, and no more.
template <class T, int N, class Probe = NoProbe>
using WaitingNStack = NStack<T, N, Probe, internal::WaitingLeafStack<T, Probe>>;

}  // namespace qqc

#endif  // QQC_STRUCTURES_N_STACK_H_
