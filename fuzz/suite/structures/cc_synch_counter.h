// A counter under Fatourou and Kallimanis's CC-Synch. The first thread in a queue serves those
// behind it, up to a limit, and then wakes the next one to take over.
// The fault: the thread that should take over at the limit is told that it has been served.
#ifndef QQC_FUZZ_SUITE_STRUCTURES_CC_SYNCH_COUNTER_H_
#define QQC_FUZZ_SUITE_STRUCTURES_CC_SYNCH_COUNTER_H_

#include <atomic>
#include <cstdint>
#include <thread>

#include "fuzz/suite/structures/arena.h"

template <bool kFaulty>
class CcSynchCounter {
  struct Node {
    std::atomic<bool> waiting = false;
    std::atomic<bool> served = false;
    std::atomic<int64_t> result = 0;
    std::atomic<Node*> next = nullptr;
  };

 public:
  struct ThreadState {
    explicit ThreadState(CcSynchCounter& counter) : spare(counter.nodes_.New()) {}
    Node* spare;
  };

  int64_t Increment(ThreadState& thread) {
    Node* last = thread.spare;
    last->next.store(nullptr);
    last->waiting.store(true);
    last->served.store(false);
    Node* mine = tail_.exchange(last);
    mine->next.store(last);
    thread.spare = mine;
    while (mine->waiting.load()) std::this_thread::yield();
    if (!mine->served.load()) Combine(mine);
    return mine->result.load();
  }

 private:
  static constexpr int kLimit = 5;

  void Combine(Node* node) {
    for (int count = 0; Node* next = node->next.load(); ++count) {
      if (kFaulty) node->served.store(true);  // Should come after the test of the limit.
      if (count == kLimit) break;
      if (!kFaulty) node->served.store(true);
      node->result.store(value_++);
      node->waiting.store(false);
      node = next;
    }
    node->waiting.store(false);
  }

  Arena<Node> nodes_;
  std::atomic<Node*> tail_ = nodes_.New();
  int64_t value_ = 0;
};

#endif  // QQC_FUZZ_SUITE_STRUCTURES_CC_SYNCH_COUNTER_H_
