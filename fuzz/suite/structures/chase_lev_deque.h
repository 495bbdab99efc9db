// Chase and Lev's growing deque. Its owner pushes and pops at the bottom, and thieves take the top.
// The fault: a slow thief looks for a new task in an array that the deque has outgrown.
#ifndef QQC_FUZZ_SUITE_STRUCTURES_CHASE_LEV_DEQUE_H_
#define QQC_FUZZ_SUITE_STRUCTURES_CHASE_LEV_DEQUE_H_

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <optional>
#include <vector>

#include "fuzz/suite/structures/arena.h"

template <bool kFaulty>
class ChaseLevDeque {
 public:
  void Push(int task) {
    const int64_t bottom = bottom_.load();
    const int64_t top = top_.load();
    Ring* ring = ring_.load();
    if (bottom - top == std::ssize(ring->cells)) {
      Ring* larger = rings_.New(2 * ring->cells.size());
      for (int64_t i = top; i < bottom; ++i) larger->At(i).store(ring->At(i).load());
      ring_.store(ring = larger);
    }
    ring->At(bottom).store(task);
    bottom_.store(bottom + 1);
  }

  std::optional<int> Pop() {
    const int64_t last = bottom_.fetch_sub(1) - 1;
    int64_t top = top_.load();
    if (top < last) return ring_.load()->At(last).load();
    const bool won = top == last && top_.compare_exchange_strong(top, top + 1);
    bottom_.store(last + 1);
    return won ? std::optional(ring_.load()->At(last).load()) : std::nullopt;
  }

  // Returns nothing if the deque is empty, or another thread took the top first.
  std::optional<int> Steal() {
    int64_t top = top_.load();
    Ring* ring = kFaulty ? ring_.load() : nullptr;  // Should be read after the bottom.
    if (top >= bottom_.load()) return std::nullopt;
    if (!kFaulty) ring = ring_.load();
    const int task = ring->At(top).load();
    return top_.compare_exchange_strong(top, top + 1) ? std::optional(task) : std::nullopt;
  }

 private:
  struct Ring {
    explicit Ring(size_t size) : cells(size) {}
    std::atomic<int>& At(int64_t i) { return cells[static_cast<size_t>(i) % cells.size()]; }
    std::vector<std::atomic<int>> cells;
  };

  Arena<Ring> rings_;
  std::atomic<Ring*> ring_ = rings_.New(size_t{4});
  std::atomic<int64_t> top_ = 0;
  std::atomic<int64_t> bottom_ = 0;
};

#endif  // QQC_FUZZ_SUITE_STRUCTURES_CHASE_LEV_DEQUE_H_
