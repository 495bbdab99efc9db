#ifndef QQC_CHECKERS_INTERNAL_FAST_RING_H_
#define QQC_CHECKERS_INTERNAL_FAST_RING_H_

#include <cstdint>
#include <vector>

namespace qqc::internal::fast {

// A list of numbers below end(), from which any can be taken out, and put back in reverse order.
class Ring {
 public:
  explicit Ring(uint32_t end) : links_(end + 1, {end, end}) {}

  uint32_t end() const { return static_cast<uint32_t>(links_.size() - 1); }
  uint32_t first() const { return links_.back().next; }
  uint32_t After(uint32_t number) const { return links_[number].next; }
  bool empty() const { return first() == end(); }

  void Append(uint32_t number) {
    links_[number] = {links_.back().previous, end()};
    PutBack(number);
  }
  void Take(uint32_t number) {
    const Links links = links_[number];
    links_[links.previous].next = links.next;
    links_[links.next].previous = links.previous;
  }
  void PutBack(uint32_t number) {
    links_[links_[number].previous].next = links_[links_[number].next].previous = number;
  }

 private:
  struct Links {
    uint32_t previous;
    uint32_t next;
  };
  std::vector<Links> links_;
};

}  // namespace qqc::internal::fast

#endif  // QQC_CHECKERS_INTERNAL_FAST_RING_H_
