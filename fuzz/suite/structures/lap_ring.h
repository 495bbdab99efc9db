// A lock-free ring of positive values, after Shann, Huang and Chen. Each cell carries its lap, and
// any thread moves an index past a cell that has been dealt with.
// The fault: a lap has one bit, so a slow enqueue can fill a cell that is two laps further on.
#ifndef QQC_FUZZ_SUITE_STRUCTURES_LAP_RING_H_
#define QQC_FUZZ_SUITE_STRUCTURES_LAP_RING_H_

#include <array>
#include <atomic>
#include <cstdint>
#include <optional>

template <bool kFaulty>
class LapRing {
 public:
  bool Enqueue(int value) {
    while (true) {
      const uint32_t tail = tail_.load();
      if (tail >= head_.load() + kCells) return false;
      Cell empty{Lap(tail), kEmpty};
      const bool filled = cells_[tail % kCells].compare_exchange_strong(empty, {Lap(tail), value});
      Advance(tail_, tail);
      if (filled) return true;
    }
  }

  std::optional<int> Dequeue() {
    while (true) {
      const uint32_t head = head_.load();
      Cell cell = cells_[head % kCells].load();
      if (head != head_.load()) continue;
      if (cell.lap == Lap(head) && cell.value == kEmpty) return std::nullopt;
      Advance(tail_, head);
      const Cell emptied{Lap(head + kCells), kEmpty};
      const bool took =
          cell.lap == Lap(head) && cells_[head % kCells].compare_exchange_strong(cell, emptied);
      Advance(head_, head);
      if (took) return cell.value;
    }
  }

 private:
  static constexpr uint32_t kCells = 5;
  static constexpr int kEmpty = 0;

  struct alignas(uint64_t) Cell {
    uint32_t lap;
    int value;
  };

  static uint32_t Lap(uint32_t position) {
    return kFaulty ? position / kCells % 2 : position / kCells;  // Should not wrap.
  }
  static void Advance(std::atomic<uint32_t>& index, uint32_t from) {
    index.compare_exchange_strong(from, from + 1);
  }

  std::array<std::atomic<Cell>, kCells> cells_;
  std::atomic<uint32_t> head_ = 0;
  std::atomic<uint32_t> tail_ = 0;
};

#endif  // QQC_FUZZ_SUITE_STRUCTURES_LAP_RING_H_
