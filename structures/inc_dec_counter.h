// The paper's N-Counter with a decrement.
#ifndef QQC_STRUCTURES_INC_DEC_COUNTER_H_
#define QQC_STRUCTURES_INC_DEC_COUNTER_H_

#include <atomic>
#include <cstddef>
#include <cstdint>

#include "structures/internal/balancer.h"
#include "structures/internal/cells.h"
#include "structures/no_probe.h"

namespace qqc {

// Only weakly quiescently consistent: when an increment and a decrement swap places on a wire,
// they return values that no sequential counter would.
template <int N, class Probe = NoProbe>
class IncDecCounter {
 public:
  // Returns the value before the increment.
  int64_t Increment() { return AddTo(balancer_.Advance(), N); }
  // Returns the value after the decrement.
  int64_t Decrement() { return AddTo(balancer_.Retreat(), -N) - N; }

  // True whenever no call is open.
  bool HasStepProperty() const { return internal::HasStepProperty<N>(cells_); }

 private:
  int64_t AddTo(size_t i, int64_t amount) {
    Probe::EnterWire(&cells_[i], /*into_leaf=*/true);
    const int64_t before = cells_[i].fetch_add(amount);
    Probe::LeaveWire();
    return before;
  }

  internal::Balancer<N> balancer_;
  internal::Cells<N> cells_ = internal::InitialCells<N>();
};

}  // namespace qqc

#endif  // QQC_STRUCTURES_INC_DEC_COUNTER_H_
