// Vyukov's SafeStack, the hardest case in the SCTBench suite: a pool of three linked nodes. Two
// threads can come to own one node, after five preemptions.
#ifndef QQC_FUZZ_KNOWN_BUGS_SAFE_STACK_H_
#define QQC_FUZZ_KNOWN_BUGS_SAFE_STACK_H_

#include <array>
#include <atomic>
#include <cstddef>
#include <thread>

class SafeStack {
 public:
  static constexpr int kNodes = 3;

  // Returns a node's number, or -1.
  int Take() {
    while (count_.load(std::memory_order_acquire) > 1) {
      const int node = head_.load(std::memory_order_acquire);
      const int next = Next(node).exchange(-1);
      if (next < 0) {
        std::this_thread::yield();
        continue;
      }
      int expected = node;
      if (head_.compare_exchange_strong(expected, next)) {
        count_.fetch_sub(1);
        return node;
      }
      Next(node).exchange(next);
    }
    return -1;
  }

  void Give(int node) {
    int head = head_.load(std::memory_order_acquire);
    do {
      Next(node).store(head, std::memory_order_release);
    } while (!head_.compare_exchange_strong(head, node));
    count_.fetch_add(1);
  }

 private:
  std::atomic<int>& Next(int node) { return next_[static_cast<size_t>(node)]; }

  std::atomic<int> head_ = 0;
  std::atomic<int> count_ = kNodes;
  std::array<std::atomic<int>, kNodes> next_{1, 2, -1};
};

#endif  // QQC_FUZZ_KNOWN_BUGS_SAFE_STACK_H_
