// Ramalhete and Correia's queue of array segments, whose cells are claimed by fetch-and-add. Values
// are positive.
// The fault: once as many dequeues as enqueues have run off a segment's end, the queue seems empty.
#ifndef QQC_FUZZ_SUITE_STRUCTURES_FAA_QUEUE_H_
#define QQC_FUZZ_SUITE_STRUCTURES_FAA_QUEUE_H_

#include <array>
#include <atomic>
#include <cstddef>
#include <optional>

#include "fuzz/suite/structures/arena.h"

template <bool kFaulty>
class FaaQueue {
 public:
  void Enqueue(int value) {
    while (true) {
      Segment* tail = tail_.load();
      const size_t i = tail->enqueues.fetch_add(1);
      if (i < kCells) {
        int empty = kEmpty;
        if (tail->cells[i].compare_exchange_strong(empty, value)) return;
        continue;
      }
      Segment* fresh = segments_.New();
      fresh->cells[0].store(value);
      fresh->enqueues.store(1);
      Segment* next = nullptr;
      const bool appended = tail->next.compare_exchange_strong(next, fresh);
      tail_.compare_exchange_strong(tail, appended ? fresh : next);
      if (appended) return;
    }
  }

  std::optional<int> Dequeue() {
    while (true) {
      Segment* head = head_.load();
      const size_t dequeues = head->dequeues.load();
      // Should be empty only if this is the last segment.
      if (dequeues >= head->enqueues.load() && (kFaulty || head->next.load() == nullptr)) {
        return std::nullopt;
      }
      const size_t i = head->dequeues.fetch_add(1);
      if (i < kCells) {
        const int value = head->cells[i].exchange(kTaken);
        if (value != kEmpty) return value;
        continue;
      }
      Segment* next = head->next.load();
      if (next == nullptr) return std::nullopt;
      head_.compare_exchange_strong(head, next);
    }
  }

 private:
  static constexpr size_t kCells = 6;
  static constexpr int kEmpty = 0;
  static constexpr int kTaken = -1;

  struct Segment {
    std::atomic<size_t> enqueues = 0;
    std::atomic<size_t> dequeues = 0;
    std::array<std::atomic<int>, kCells> cells{};
    std::atomic<Segment*> next = nullptr;
  };

  Arena<Segment> segments_;
  std::atomic<Segment*> head_ = segments_.New();
  std::atomic<Segment*> tail_ = head_.load();
};

#endif  // QQC_FUZZ_SUITE_STRUCTURES_FAA_QUEUE_H_
