// A bounded blocking queue with a lock for each end. One end signals the other only when the queue
// stops being full or empty, so each waiter that wakes must wake the next.
// The fault: producers do not, and one sleeps on although there is room.
#ifndef QQC_FUZZ_SUITE_STRUCTURES_TWO_LOCK_QUEUE_H_
#define QQC_FUZZ_SUITE_STRUCTURES_TWO_LOCK_QUEUE_H_

#include <array>
#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <mutex>

template <bool kFaulty>
class TwoLockQueue {
 public:
  static constexpr int kCapacity = 6;

  void Enqueue(int value) {
    std::unique_lock lock(tail_.mutex);
    tail_.ready.wait(lock, [&] { return size_.load() < kCapacity; });
    cells_[tail_.position++ % cells_.size()] = value;
    const int before = size_.fetch_add(1);
    if (!kFaulty && before + 1 < kCapacity) tail_.ready.notify_one();  // Should pass the signal on.
    lock.unlock();
    if (before == 0) Signal(head_);
  }

  int Dequeue() {
    std::unique_lock lock(head_.mutex);
    head_.ready.wait(lock, [&] { return size_.load() > 0; });
    const int value = cells_[head_.position++ % cells_.size()];
    const int before = size_.fetch_sub(1);
    if (before > 1) head_.ready.notify_one();
    lock.unlock();
    if (before == kCapacity) Signal(tail_);
    return value;
  }

 private:
  struct End {
    std::mutex mutex;
    std::condition_variable ready;
    size_t position = 0;
  };

  static void Signal(End& end) {
    const std::lock_guard lock(end.mutex);
    end.ready.notify_one();
  }

  End head_;
  End tail_;
  std::atomic<int> size_ = 0;
  std::array<int, kCapacity> cells_{};
};

#endif  // QQC_FUZZ_SUITE_STRUCTURES_TWO_LOCK_QUEUE_H_
