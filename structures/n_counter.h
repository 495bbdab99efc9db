// The paper's N-Counter.
#ifndef QQC_STRUCTURES_N_COUNTER_H_
#define QQC_STRUCTURES_N_COUNTER_H_

#include <cstddef>
#include <cstdint>

#include "structures/internal/balancer.h"
#include "structures/internal/cells.h"

namespace qqc {

// A counter that spreads its increments over N cells. QQC, but not linearizable.
template <int N, class Balancer = internal::Balancer<N>>
class NCounter {
 public:
  // Returns the value before the increment.
  int64_t Increment() {
    const size_t i = balancer_.Advance();
    return cells_[i].fetch_add(N);
  }

  // True whenever no call is open.
  bool HasStepProperty() const { return internal::HasStepProperty<N>(cells_); }

 private:
  Balancer balancer_;
  internal::Cells<N> cells_ = internal::InitialCells<N>();
};

}  // namespace qqc

#endif  // QQC_STRUCTURES_N_COUNTER_H_
