// Dice, Shalev and Shavit's TL2, for transactions that read every word and write one. A commit that
// loses the race to advance the clock shares the winner's time.
// The fault: such a commit believes that no other came since it began, and skips validation.
#ifndef QQC_FUZZ_SUITE_STRUCTURES_TL2_MEMORY_H_
#define QQC_FUZZ_SUITE_STRUCTURES_TL2_MEMORY_H_

#include <array>
#include <atomic>
#include <cstddef>
#include <limits>
#include <thread>

template <bool kFaulty>
class Tl2Memory {
 public:
  static constexpr size_t kWords = 3;
  using Values = std::array<int, kWords>;

  // Sets word `target` to `compute(values)`, which may be called more than once.
  template <class Compute>
  void Update(size_t target, Compute compute) {
    while (true) {
      const int begun = clock_.load();
      Values values;
      bool valid = true;
      for (size_t i = 0; valid && i < kWords; ++i) {
        const int version = words_[i].version.load();
        values[i] = words_[i].value.load();
        valid = version <= begun && words_[i].version.load() == version;
      }
      if (valid && Commit(begun, target, compute(values))) return;
      std::this_thread::yield();
    }
  }

 private:
  static constexpr int kLocked = std::numeric_limits<int>::max();

  struct Word {
    std::atomic<int> version = 0;
    std::atomic<int> value = 0;
  };

  bool Commit(int begun, size_t target, int value) {
    Word& word = words_[target];
    int version = word.version.load();
    if (version > begun || !word.version.compare_exchange_strong(version, kLocked)) return false;
    int now = clock_.load();
    const bool advanced = clock_.compare_exchange_strong(now, now + 1);
    if (advanced) ++now;
    const bool alone = now == begun + 1 && (kFaulty || advanced);  // Should have advanced it.
    for (size_t i = 0; !alone && i < kWords; ++i) {
      if (i != target && words_[i].version.load() > begun) {
        word.version.store(version);
        return false;
      }
    }
    word.value.store(value);
    word.version.store(now);
    return true;
  }

  std::atomic<int> clock_ = 0;
  std::array<Word, kWords> words_;
};

#endif  // QQC_FUZZ_SUITE_STRUCTURES_TL2_MEMORY_H_
