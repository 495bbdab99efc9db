// Michael's lock-free sorted list, whose nodes are reclaimed with hazard pointers.
// The fault: a search hands a node from one hazard pointer to the other against the direction of a
// scan, which can then miss it in both.
#ifndef QQC_FUZZ_SUITE_STRUCTURES_HAZARD_SET_H_
#define QQC_FUZZ_SUITE_STRUCTURES_HAZARD_SET_H_

#include <algorithm>
#include <array>
#include <atomic>
#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include "fuzz/suite/structures/marked_link.h"
#include "fuzz/suite/structures/thread_records.h"

template <bool kFaulty>
class HazardSet {
  struct Record {
    std::array<std::atomic<ListNode*>, 2> hazards;
    std::vector<std::unique_ptr<ListNode>> retired;
  };

 public:
  struct ThreadState {
    explicit ThreadState(HazardSet& set) : record(set.records_.Register()) {}
    ~ThreadState() {
      for (auto& hazard : record.hazards) hazard.store(nullptr);
    }
    Record& record;
  };

  ~HazardSet() {
    for (ListNode* node = head_.load().node(); node != nullptr;) {
      delete std::exchange(node, node->next.load().node());
    }
  }

  bool Insert(ThreadState& thread, int key) {
    while (true) {
      const auto [link, node] = Find(thread.record, key);
      if (node != nullptr && node->key == key) return false;
      auto* fresh = new ListNode{key, MarkedLink(node)};
      if (Redirect(*link, node, MarkedLink(fresh))) return true;
      delete fresh;
    }
  }

  bool Erase(ThreadState& thread, int key) {
    while (true) {
      const auto [link, node] = Find(thread.record, key);
      if (node == nullptr || node->key != key) return false;
      ListNode* next = node->next.load().node();
      if (!Redirect(node->next, next, MarkedLink(next, /*marked=*/true))) continue;
      if (Redirect(*link, node, MarkedLink(next))) Retire(thread.record, node);
      return true;
    }
  }

  bool Contains(ThreadState& thread, int key) {
    const ListNode* node = Find(thread.record, key).second;
    return node != nullptr && node->key == key;
  }

 private:
  static constexpr size_t kCurrent = kFaulty ? 1 : 0;  // Should be the first that a scan reads.
  static constexpr size_t kPrevious = 1 - kCurrent;
  static constexpr size_t kScanThreshold = 2;

  // Returns the first node whose key is at least `key`, and the link to it. Both stay protected.
  std::pair<std::atomic<MarkedLink>*, ListNode*> Find(Record& record, int key) {
    std::atomic<MarkedLink>* link = &head_;
    ListNode* node = link->load().node();
    while (node != nullptr) {
      record.hazards[kCurrent].store(node);
      if (link->load() != MarkedLink(node)) {
        link = &head_;
        node = link->load().node();
        continue;
      }
      const MarkedLink next = node->next.load();
      if (!next.marked()) {
        if (node->key >= key) break;
        record.hazards[kPrevious].store(node);
        link = &node->next;
        node = next.node();
      } else if (Redirect(*link, node, MarkedLink(next.node()))) {
        Retire(record, std::exchange(node, next.node()));
      }
    }
    return {link, node};
  }

  void Retire(Record& record, ListNode* node) {
    record.retired.emplace_back(node);
    if (record.retired.size() < kScanThreshold) return;
    std::vector<ListNode*> in_use;
    for (Record& other : records_.All()) {
      for (auto& hazard : other.hazards) in_use.push_back(hazard.load());
    }
    std::erase_if(record.retired,
                  [&](const auto& old) { return std::ranges::count(in_use, old.get()) == 0; });
  }

  ThreadRecords<Record> records_;
  std::atomic<MarkedLink> head_;
};

#endif  // QQC_FUZZ_SUITE_STRUCTURES_HAZARD_SET_H_
