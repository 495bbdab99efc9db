// Harris's lock-free sorted list. An erase marks a node, and whoever passes it next unlinks it.
// The fault: a search that helps to unlink a node overwrites a link that has changed since.
#ifndef QQC_FUZZ_SUITE_STRUCTURES_HARRIS_SET_H_
#define QQC_FUZZ_SUITE_STRUCTURES_HARRIS_SET_H_

#include <atomic>
#include <utility>

#include "fuzz/suite/structures/arena.h"
#include "fuzz/suite/structures/marked_link.h"

template <bool kFaulty>
class HarrisSet {
 public:
  bool Insert(int key) {
    while (true) {
      const auto [link, node] = Find(key);
      if (node != nullptr && node->key == key) return false;
      if (Redirect(*link, node, MarkedLink(nodes_.New(key, MarkedLink(node))))) return true;
    }
  }

  bool Erase(int key) {
    while (true) {
      const auto [link, node] = Find(key);
      if (node == nullptr || node->key != key) return false;
      ListNode* next = node->next.load().node();
      if (!Redirect(node->next, next, MarkedLink(next, /*marked=*/true))) continue;
      Redirect(*link, node, MarkedLink(next));
      return true;
    }
  }

  bool Contains(int key) {
    ListNode* node = head_.load().node();
    while (node != nullptr && node->key < key) node = node->next.load().node();
    return node != nullptr && node->key == key && !node->next.load().marked();
  }

 private:
  // Returns the first node whose key is at least `key`, and the link to it.
  std::pair<std::atomic<MarkedLink>*, ListNode*> Find(int key) {
    std::atomic<MarkedLink>* link = &head_;
    ListNode* node = link->load().node();
    while (node != nullptr) {
      const MarkedLink next = node->next.load();
      if (!next.marked()) {
        if (node->key >= key) break;
        link = &node->next;
        node = next.node();
      } else if (Unlink(*link, node, next.node())) {
        node = next.node();
      } else {
        link = &head_;
        node = link->load().node();
      }
    }
    return {link, node};
  }

  static bool Unlink(std::atomic<MarkedLink>& link, ListNode* node, ListNode* next) {
    if (!kFaulty) return Redirect(link, node, MarkedLink(next));
    if (link.load() != MarkedLink(node)) return false;
    link.store(MarkedLink(next));  // Should be one step with the test above.
    return true;
  }

  Arena<ListNode> nodes_;
  std::atomic<MarkedLink> head_;
};

#endif  // QQC_FUZZ_SUITE_STRUCTURES_HARRIS_SET_H_
