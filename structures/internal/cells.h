// The counters at the end of a counter's wires. Cell i gives out i, i + N, i + 2N and so on.
#ifndef QQC_STRUCTURES_INTERNAL_CELLS_H_
#define QQC_STRUCTURES_INTERNAL_CELLS_H_

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <utility>

namespace qqc::internal {

template <int N>
using Cells = std::array<std::atomic<int64_t>, N>;

// [0, 1, ..., N - 1]
template <int N>
Cells<N> InitialCells() {
  return []<int64_t... kIndex>(std::integer_sequence<int64_t, kIndex...>) {
    return Cells<N>{kIndex...};
  }(std::make_integer_sequence<int64_t, N>());
}

// Whether no cell has been used more often than an earlier one, or twice more than a later one.
template <int N>
bool HasStepProperty(const Cells<N>& cells) {
  const auto uses = [&](size_t i) { return (cells[i].load() - static_cast<int64_t>(i)) / N; };
  for (size_t i = 1; i < N; ++i) {
    if (uses(i) > uses(i - 1)) return false;
  }
  return uses(0) - uses(N - 1) <= 1;
}

}  // namespace qqc::internal

#endif  // QQC_STRUCTURES_INTERNAL_CELLS_H_
