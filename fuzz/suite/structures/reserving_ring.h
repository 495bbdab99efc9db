// A ring in the style of DPDK's. Each side reserves positions with one index, and publishes them in
// order with another. The indices wrap, and start shortly before they do.
// The fault: the first consumer after the wrap does not wait for the last one before it, which then
// waits for ever.
#ifndef QQC_FUZZ_SUITE_STRUCTURES_RESERVING_RING_H_
#define QQC_FUZZ_SUITE_STRUCTURES_RESERVING_RING_H_

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <thread>

template <bool kFaulty>
class ReservingRing {
 public:
  bool Enqueue(int value) {
    uint8_t position = producers_.reserved.load();
    do {
      if (static_cast<uint8_t>(position - consumers_.published.load()) >= kCells) return false;
    } while (!producers_.reserved.compare_exchange_weak(position, After(position)));
    cells_[position % kCells].store(value);
    while (producers_.published.load() != position) std::this_thread::yield();
    producers_.published.store(After(position));
    return true;
  }

  std::optional<int> Dequeue() {
    uint8_t position = consumers_.reserved.load();
    do {
      if (position == producers_.published.load()) return std::nullopt;
    } while (!consumers_.reserved.compare_exchange_weak(position, After(position)));
    const int value = cells_[position % kCells].load();
    while (IsBehind(consumers_.published.load(), position)) std::this_thread::yield();
    consumers_.published.store(After(position));
    return value;
  }

 private:
  static constexpr size_t kCells = 4;
  static constexpr uint8_t kStart = 251;

  struct Side {
    std::atomic<uint8_t> reserved = kStart;
    std::atomic<uint8_t> published = kStart;
  };

  static uint8_t After(uint8_t position) { return static_cast<uint8_t>(position + 1); }
  static bool IsBehind(uint8_t published, uint8_t position) {
    return kFaulty ? published < position : published != position;  // Should allow for the wrap.
  }

  Side producers_;
  Side consumers_;
  std::array<std::atomic<int>, kCells> cells_;
};

#endif  // QQC_FUZZ_SUITE_STRUCTURES_RESERVING_RING_H_
