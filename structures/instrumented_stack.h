// The paper's instrumented N-Stack and tree, whose emitter prints the witness for an execution.
//
// Each leaf queues the actions that were done on it. The emitter `e` moves as the balancer would on
// one thread: it prints a push from the front of queue e, or a pop from the front of queue e - 1.
// After overtaking, the front of a queue may be an action that it can never print.
#ifndef QQC_STRUCTURES_INSTRUMENTED_STACK_H_
#define QQC_STRUCTURES_INSTRUMENTED_STACK_H_

#include <array>
#include <atomic>
#include <cstddef>
#include <list>
#include <optional>
#include <utility>

#include "structures/internal/atomic_block.h"
#include "structures/internal/balancer.h"
#include "structures/internal/balancer_tree.h"
#include "structures/internal/leaf_stack.h"
#include "structures/no_probe.h"

namespace qqc {

// Prints through Probe::Emit. As in the paper, the emitter makes all leaf steps exclude each other.
template <class T, int N, class Probe = NoProbe, class Balancer = internal::Balancer<N>>
class InstrumentedNStack {
 public:
  void Push(T value) {
    const size_t i = EnterWire(balancer_.Advance());
    const internal::AtomicBlock<Probe> atomic(locked_);
    Probe::LeaveWire();
    stacks_[i].Push(std::move(value));
    queues_[i].push_back({Kind::kPush, Probe::Operation()});
    Emit();
  }

  std::optional<T> Pop() {
    const size_t i = EnterWire(balancer_.Retreat());
    const internal::AtomicBlock<Probe> atomic(locked_);
    Probe::LeaveWire();
    queues_[i].push_back({Kind::kPop, Probe::Operation()});
    Emit();
    return stacks_[i].Pop();
  }

  // The number of actions still to be printed. If no call is open, the emitter is stuck on them.
  size_t Unemitted() {
    const internal::AtomicBlock<Probe> atomic(locked_);
    size_t actions = 0;
    for (const auto& queue : queues_) actions += queue.size();
    return actions;
  }

 private:
  enum class Kind : bool { kPush, kPop };
  struct Action {
    Kind kind;
    int operation;
  };

  size_t EnterWire(size_t i) {
    Probe::EnterWire(&stacks_[i], /*into_leaf=*/true);
    return i;
  }

  void Emit() {
    for (bool printed = true; printed;) {
      printed = false;
      if (PrintFirst(emitter_, Kind::kPush)) {
        emitter_ = (emitter_ + 1) % N;
        printed = true;
      }
      if (const size_t before = (emitter_ + N - 1) % N; PrintFirst(before, Kind::kPop)) {
        emitter_ = before;
        printed = true;
      }
    }
  }

  bool PrintFirst(size_t i, Kind kind) {
    if (queues_[i].empty() || queues_[i].front().kind != kind) return false;
    Probe::Emit(queues_[i].front().operation);
    queues_[i].pop_front();
    return true;
  }

  Balancer balancer_;
  std::atomic<bool> locked_ = false;  // Guards all that follows.
  std::array<internal::SequentialStack<T>, N> stacks_;
  size_t emitter_ = 0;
  std::array<std::list<Action>, N> queues_;
};

// Nested emitters act as one flat emitter over all the leaves.
template <class T, int N, int Depth, class Probe = NoProbe>
using InstrumentedTreeStack = InstrumentedNStack<T, internal::Power(N, Depth), Probe,
                                                 internal::BalancerTree<N, Depth, Probe>>;

}  // namespace qqc

#endif  // QQC_STRUCTURES_INSTRUMENTED_STACK_H_
