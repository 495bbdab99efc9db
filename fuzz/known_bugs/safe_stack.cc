#include "fuzz/known_bugs/safe_stack.h"

#include <qqc/qqc.h>

#include <array>
#include <atomic>
#include <cassert>
#include <cstddef>
#include <thread>

#include "fuzz/known_bugs/node_pool.h"

// The correct twin: a tag on the head takes the place of the count and of the exchange.
class TaggedPool {
 public:
  static constexpr int kNodes = 3;

  int Take() {
    Tagged head = head_.load();
    while (head.node != kEnd) {
      if (head_.compare_exchange_strong(head, {next_[head.node].load(), head.tag + 1})) {
        return static_cast<int>(head.node);
      }
    }
    return -1;
  }

  void Give(int node) {
    const auto index = static_cast<uint32_t>(node);
    Tagged head = head_.load();
    do {
      next_[index].store(head.node);
    } while (!head_.compare_exchange_strong(head, {index, head.tag}));
  }

 private:
  static constexpr uint32_t kEnd = kNodes;

  std::atomic<Tagged> head_;
  std::array<std::atomic<uint32_t>, kNodes> next_{1U, 2U, kEnd};
};

template <class Pool>
void ThreeThreadsOwnANodeTwice() {
  Pool pool;
  std::array<int, Pool::kNodes> owners{};
  const auto work = [&](int id) {
    for (int round = 0; round < 2; ++round) {
      int node = 0;
      while ((node = pool.Take()) < 0) std::this_thread::yield();
      int& owner = owners[static_cast<size_t>(node)];
      owner = id;
      std::this_thread::yield();
      assert(owner == id);
      pool.Give(node);
    }
  };
  std::array threads{std::thread(work, 1), std::thread(work, 2), std::thread(work, 3)};
  for (std::thread& thread : threads) thread.join();
}

QQC_TEST(safe_stack, .Summary("Vyukov's SafeStack, in which two threads can own one node")) {
  ThreeThreadsOwnANodeTwice<SafeStack>();
}

QQC_TEST(safe_stack_fixed, .Summary("The same test of a pool with a tagged head")) {
  ThreeThreadsOwnANodeTwice<TaggedPool>();
}
