// The bitonic and periodic counting networks of Aspnes, Herlihy and Shavit.
//
// A network has `Width` wires and some layers. A layer joins the wires in pairs by two-way
// balancers, each of which sends tokens to its upper and its lower wire in turn. In both networks a
// wire's partner is the wire's number XOR a mask, so a network is a list of masks.
#ifndef QQC_STRUCTURES_COUNTING_NETWORK_H_
#define QQC_STRUCTURES_COUNTING_NETWORK_H_

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>

#include "structures/internal/balancer.h"
#include "structures/internal/cells.h"

namespace qqc {
namespace internal {

// Merges blocks of 2, 4, ... wires. A merger mirrors its block, then halves the distance.
template <size_t Width>
constexpr auto BitonicLayers() {
  constexpr size_t kLog = std::countr_zero(Width);
  std::array<size_t, (kLog + 1) * kLog / 2> masks{};
  size_t layer = 0;
  for (size_t block = 2; block <= Width; block *= 2) {
    masks[layer++] = block - 1;
    for (size_t distance = block / 4; distance >= 1; distance /= 2) masks[layer++] = distance;
  }
  return masks;
}

// Repeats one stage log(Width) times. It mirrors all the wires, then each half, and so on.
template <size_t Width>
constexpr auto PeriodicLayers() {
  constexpr size_t kLog = std::countr_zero(Width);
  std::array<size_t, kLog * kLog> masks{};
  for (size_t layer = 0; layer < masks.size(); ++layer) masks[layer] = (Width >> layer % kLog) - 1;
  return masks;
}

template <int Width, auto kMasks>
class CountingNetwork {
  static_assert(Width >= 2 && std::has_single_bit(unsigned{Width}), "Width is a power of two");

 public:
  // Returns the value before the increment. Any `input` is correct; a thread's number spreads load.
  int64_t Increment(size_t input) {
    size_t wire = input % Width;
    for (size_t layer = 0; layer < kMasks.size(); ++layer) {
      const size_t partner = wire ^ kMasks[layer];
      const size_t upper = wire < partner ? wire : partner;
      wire = balancers_[layer][upper].Advance() == 0 ? upper : upper ^ kMasks[layer];
    }
    return cells_[wire].fetch_add(Width);
  }

  // True whenever no call is open.
  bool HasStepProperty() const { return internal::HasStepProperty<Width>(cells_); }

 private:
  // A balancer is stored under its upper wire.
  std::array<std::array<Balancer<2>, Width>, kMasks.size()> balancers_;
  Cells<Width> cells_ = InitialCells<Width>();
};

}  // namespace internal

// Both are QQC, but not linearizable.
template <int Width>
using BitonicCounter = internal::CountingNetwork<Width, internal::BitonicLayers<Width>()>;
template <int Width>
using PeriodicCounter = internal::CountingNetwork<Width, internal::PeriodicLayers<Width>()>;

}  // namespace qqc

#endif  // QQC_STRUCTURES_COUNTING_NETWORK_H_
