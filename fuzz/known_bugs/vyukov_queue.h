// Vyukov's bounded queue: claim a slot by compare-and-swap on a position, then publish it by the
// slot's sequence number. A dequeue that meets a claimed slot which is not yet published says that
// the queue is empty, though later slots may be full (rigtorp/MPMCQueue#46). The twin waits there.
#ifndef QQC_FUZZ_KNOWN_BUGS_VYUKOV_QUEUE_H_
#define QQC_FUZZ_KNOWN_BUGS_VYUKOV_QUEUE_H_

#include <array>
#include <atomic>
#include <cstddef>
#include <optional>
#include <thread>

template <bool kWaitsForPublication>
class VyukovQueue {
 public:
  VyukovQueue() {
    for (size_t i = 0; i < kSlots; ++i) slots_[i].sequence.store(i, std::memory_order_relaxed);
  }

  bool Enqueue(int value) {
    while (true) {
      size_t position = back_.load(std::memory_order_relaxed);
      Slot& slot = slots_[position % kSlots];
      const size_t sequence = slot.sequence.load(std::memory_order_acquire);
      if (sequence < position) return false;
      if (sequence == position && Claim(back_, position)) {
        slot.value = value;
        slot.sequence.store(position + 1, std::memory_order_release);
        return true;
      }
    }
  }

  std::optional<int> Dequeue() {
    while (true) {
      size_t position = front_.load(std::memory_order_relaxed);
      Slot& slot = slots_[position % kSlots];
      const size_t sequence = slot.sequence.load(std::memory_order_acquire);
      if (sequence <= position) {
        if (!kWaitsForPublication || back_.load() == position) return std::nullopt;
        std::this_thread::yield();
      } else if (sequence == position + 1 && Claim(front_, position)) {
        const int value = slot.value;
        slot.sequence.store(position + kSlots, std::memory_order_release);
        return value;
      }
    }
  }

 private:
  static constexpr size_t kSlots = 4;
  struct Slot {
    std::atomic<size_t> sequence;
    int value = 0;
  };

  static bool Claim(std::atomic<size_t>& end, size_t position) {
    return end.compare_exchange_strong(position, position + 1, std::memory_order_relaxed);
  }

  std::array<Slot, kSlots> slots_;
  std::atomic<size_t> back_ = 0;
  std::atomic<size_t> front_ = 0;
};

#endif  // QQC_FUZZ_KNOWN_BUGS_VYUKOV_QUEUE_H_
