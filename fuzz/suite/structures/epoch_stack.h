// A Treiber stack with Fraser's epochs: a node is freed two epochs after it was unlinked.
// The fault: a node is dated by the epoch in which its pop began, which may be one too early.
#ifndef QQC_FUZZ_SUITE_STRUCTURES_EPOCH_STACK_H_
#define QQC_FUZZ_SUITE_STRUCTURES_EPOCH_STACK_H_

#include <algorithm>
#include <atomic>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "fuzz/suite/structures/thread_records.h"

template <bool kFaulty>
class EpochStack {
  static constexpr int kIdle = -1;
  static constexpr int kPopsPerCollection = 2;

  struct Node {
    int value;
    std::atomic<Node*> next = nullptr;
  };
  struct Retired {
    std::unique_ptr<Node> node;
    int epoch;
  };
  struct Record {
    std::atomic<int> pinned = kIdle;
    int pops = 0;
    std::vector<Retired> retired;
  };

 public:
  struct ThreadState {
    explicit ThreadState(EpochStack& stack) : record(stack.records_.Register()) {}
    Record& record;
  };

  ~EpochStack() {
    for (Node* node = top_.load(); node != nullptr;) delete std::exchange(node, node->next.load());
  }

  void Push(int value) {
    auto* node = new Node{value};
    Node* top = top_.load();
    do {
      node->next.store(top);
    } while (!top_.compare_exchange_weak(top, node));
  }

  std::optional<int> Pop(ThreadState& thread) {
    Record& record = thread.record;
    const int pinned = epoch_.load();
    record.pinned.store(pinned);
    Node* node = top_.load();
    while (node != nullptr && !top_.compare_exchange_weak(node, node->next.load())) continue;
    record.pinned.store(kIdle);
    if (node == nullptr) return std::nullopt;
    const int value = node->value;
    const int epoch = kFaulty ? pinned : epoch_.load();  // Should be read after the unlinking.
    record.retired.push_back({std::unique_ptr<Node>(node), epoch});
    if (++record.pops % kPopsPerCollection == 0) Collect(record);
    return value;
  }

 private:
  void Collect(Record& record) {
    int epoch = epoch_.load();
    const bool all_seen = std::ranges::all_of(records_.All(), [&](const Record& other) {
      const int pinned = other.pinned.load();
      return pinned == kIdle || pinned == epoch;
    });
    if (all_seen && epoch_.compare_exchange_strong(epoch, epoch + 1)) ++epoch;
    std::erase_if(record.retired, [&](const Retired& old) { return old.epoch + 2 <= epoch; });
  }

  ThreadRecords<Record> records_;
  std::atomic<int> epoch_ = 0;
  std::atomic<Node*> top_ = nullptr;
};

#endif  // QQC_FUZZ_SUITE_STRUCTURES_EPOCH_STACK_H_
