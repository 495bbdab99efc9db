// examples/my_queue.cc
#include <qqc/qqc.h>

#include <atomic>
#include <optional>

// A bounded queue for one producer and several consumers. It has a bug.
struct MyQueue {
  std::atomic<int> slots[4]{};
  std::atomic<unsigned> head{0}, tail{0};

  bool Enqueue(int value) {
    if (tail - head == 4) return false;
    slots[tail % 4] = value;
    ++tail;
    return true;
  }
  std::optional<int> Dequeue() {
    unsigned first = head;
    if (first == tail) return std::nullopt;
    const int value = slots[first % 4];
    head = first + 1;
    return value;
  }
};

QQC_TARGET(my_queue, MyQueue, qqc::Queue).Producers(1).Consumers(2).Claims(qqc::kLinearizable);
