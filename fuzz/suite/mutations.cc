// Correct structures with one line changed. The line is marked, or chosen by a template argument.
#include <qqc/qqc.h>

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <thread>

#include "fuzz/known_bugs/recycling_queue.h"
#include "fuzz/known_bugs/recycling_stack.h"
#include "structures/ordered_stack.h"

QQC_TARGET(one_bit_tag_stack, RecyclingStack<1>, qqc::Stack).Claims(qqc::kLinearizable);
QQC_TARGET(two_bit_tag_stack, RecyclingStack<2>, qqc::Stack).Claims(qqc::kLinearizable);
QQC_TARGET(four_bit_tag_stack, RecyclingStack<4>, qqc::Stack).Claims(qqc::kLinearizable);
QQC_TARGET(late_read_queue, RecyclingQueue<QueueFault::kReadsValueLate>, qqc::Queue)
    .Claims(qqc::kLinearizable);
QQC_TARGET(old_head_queue, RecyclingQueue<QueueFault::kTrustsOldHead>, qqc::Queue)
    .Claims(qqc::kLinearizable);

class RacyWire {
 public:
  void Join(int direction) {
    while (traffic_.load() * direction < 0) std::this_thread::yield();
    traffic_.fetch_add(direction);  // Should be one step with the test above.
  }
  void Leave(int direction) { traffic_.fetch_sub(direction); }

 private:
  std::atomic<int> traffic_ = 0;
};

using RacyTree = qqc::OrderedTreeStack<int, 2, 2, qqc::Probe, RacyWire>;
QQC_TARGET(racy_ordered_tree, RacyTree, qqc::Stack).Claims(qqc::kQqc);

// Each failed attempt takes another thread's increment, between two steps of this one.
template <int kAttempts>
class ImpatientCounter {
 public:
  int64_t Increment() {
    int64_t seen = value_.load();
    for (int attempt = 0; attempt < kAttempts; ++attempt) {
      if (value_.compare_exchange_strong(seen, seen + 1)) return seen;
    }
    value_.store(seen + 1);  // Should keep trying.
    return seen;
  }

 private:
  std::atomic<int64_t> value_ = 0;
};

QQC_TARGET(impatient_counter_2, ImpatientCounter<2>, qqc::Counter).Claims(qqc::kLinearizable);
QQC_TARGET(impatient_counter_4, ImpatientCounter<4>, qqc::Counter).Claims(qqc::kLinearizable);
QQC_TARGET(impatient_counter_7, ImpatientCounter<7>, qqc::Counter).Claims(qqc::kLinearizable);
QQC_TARGET(impatient_counter_20, ImpatientCounter<20>, qqc::Counter).Claims(qqc::kLinearizable);

// Lamport's bakery lock around a counter that is read and then written.
class BakeryCounter {
 public:
  struct ThreadState {
    explicit ThreadState(BakeryCounter& counter) : id(counter.threads_.fetch_add(1)) {}
    size_t id;
  };

  int64_t Increment(ThreadState& thread) {
    Lock(thread.id);
    const int64_t before = value_.load();
    value_.store(before + 1);
    tickets_[thread.id].store(0);
    return before;
  }

 private:
  void Lock(size_t id) {
    int ticket = 1;
    for (size_t other = 0; other < threads_.load(); ++other) {
      const int theirs = tickets_[other].load();
      if (theirs >= ticket) ticket = theirs + 1;
    }
    tickets_[id].store(ticket);
    for (size_t other = 0; other < threads_.load(); ++other) {
      // Should first wait while `other` is choosing its ticket.
      while (Precedes(other, ticket, id)) std::this_thread::yield();
    }
  }

  bool Precedes(size_t other, int ticket, size_t id) const {
    const int theirs = tickets_[other].load();
    return theirs != 0 && (theirs < ticket || (theirs == ticket && other < id));
  }

  static constexpr size_t kMostThreads = 128;
  std::atomic<size_t> threads_ = 0;
  std::array<std::atomic<int>, kMostThreads> tickets_;
  std::atomic<int64_t> value_ = 0;
};

QQC_TARGET(bakery_counter, BakeryCounter, qqc::Counter).Claims(qqc::kLinearizable);

// A register that keeps its value twice, under a sequence lock. A torn read returns -1.
class SeqlockRegister {
 public:
  void Write(int value) {
    uint32_t even = 0;
    do {
      even = sequence_.load() & ~1U;
    } while (!sequence_.compare_exchange_strong(even, even + 1));
    first_.store(value);
    second_.store(value);
    sequence_.store((even + 2) % 6);  // Should not wrap.
  }

  std::optional<int> Read() {
    while (true) {
      const uint32_t before = sequence_.load();
      const int first = first_.load();
      const int second = second_.load();
      if (before % 2 != 0 || sequence_.load() != before) continue;
      if (first != second) return -1;
      return first == kUnwritten ? std::nullopt : std::optional(first);
    }
  }

 private:
  static constexpr int kUnwritten = -2;
  std::atomic<uint32_t> sequence_ = 0;
  std::atomic<int> first_ = kUnwritten;
  std::atomic<int> second_ = kUnwritten;
};

QQC_TARGET(wrapping_seqlock, SeqlockRegister, qqc::Register).Claims(qqc::kLinearizable);
