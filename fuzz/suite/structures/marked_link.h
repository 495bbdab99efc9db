// A node of a sorted list. The low bit of its link says that the node has been erased.
#ifndef QQC_FUZZ_SUITE_STRUCTURES_MARKED_LINK_H_
#define QQC_FUZZ_SUITE_STRUCTURES_MARKED_LINK_H_

#include <atomic>
#include <cstdint>

struct ListNode;

class MarkedLink {
 public:
  MarkedLink() = default;
  explicit MarkedLink(ListNode* node, bool marked = false)
      : bits_(reinterpret_cast<uintptr_t>(node) | uintptr_t{marked}) {}

  ListNode* node() const { return reinterpret_cast<ListNode*>(bits_ & ~uintptr_t{1}); }
  bool marked() const { return (bits_ & 1) != 0; }
  friend bool operator==(MarkedLink, MarkedLink) = default;

 private:
  uintptr_t bits_ = 0;
};

struct ListNode {
  int key;
  std::atomic<MarkedLink> next{};
};

// Fails if `link` is marked, or no longer leads to `from`.
inline bool Redirect(std::atomic<MarkedLink>& link, ListNode* from, MarkedLink to) {
  MarkedLink expected(from);
  return link.compare_exchange_strong(expected, to);
}

#endif  // QQC_FUZZ_SUITE_STRUCTURES_MARKED_LINK_H_
