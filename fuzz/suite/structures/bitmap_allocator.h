// A two-level bitmap of free slots. A summary says which words may have one.
// The fault: a slot that is freed just as its word is found full stays hidden until another is.
#ifndef QQC_FUZZ_SUITE_STRUCTURES_BITMAP_ALLOCATOR_H_
#define QQC_FUZZ_SUITE_STRUCTURES_BITMAP_ALLOCATOR_H_

#include <array>
#include <atomic>
#include <bit>
#include <optional>

template <bool kFaulty>
class BitmapAllocator {
 public:
  static constexpr unsigned kBits = 10;
  static constexpr unsigned kSlots = 2 * kBits;

  // May return nothing while another call is open, even if a slot is free.
  std::optional<unsigned> Allocate() {
    while (const unsigned summary = summary_.load()) {
      const unsigned word = Lowest(summary);
      unsigned free = words_[word].load();
      while (free != 0 && !words_[word].compare_exchange_weak(free, free & (free - 1))) continue;
      if (free != 0) return word * kBits + Lowest(free);
      summary_.fetch_and(~(1U << word));
      // Should look at the word again.
      if (!kFaulty && words_[word].load() != 0) summary_.fetch_or(1U << word);
    }
    return std::nullopt;
  }

  void Free(unsigned slot) {
    words_[slot / kBits].fetch_or(1U << slot % kBits);
    summary_.fetch_or(1U << slot / kBits);
  }

 private:
  static constexpr unsigned kAllFree = (1U << kBits) - 1;

  static unsigned Lowest(unsigned bits) { return static_cast<unsigned>(std::countr_zero(bits)); }

  std::array<std::atomic<unsigned>, 2> words_{kAllFree, kAllFree};
  std::atomic<unsigned> summary_ = 0b11;
};

#endif  // QQC_FUZZ_SUITE_STRUCTURES_BITMAP_ALLOCATOR_H_
