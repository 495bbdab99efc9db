// Dice and Kogan's BRAVO. After a run of reads the lock is biased, and a reader only sets a flag of
// its own. A writer revokes the bias, and waits for the flags to clear.
// The fault: a reader does not notice a revocation that came just before it set its flag.
#ifndef QQC_FUZZ_SUITE_STRUCTURES_BRAVO_LOCK_H_
#define QQC_FUZZ_SUITE_STRUCTURES_BRAVO_LOCK_H_

#include <array>
#include <atomic>
#include <cstddef>
#include <mutex>
#include <shared_mutex>
#include <thread>

template <bool kFaulty>
class BravoLock {
 public:
  static constexpr size_t kReaders = 4;

  template <class Section>
  void Read(size_t reader, Section section) {
    if (biased_.load()) {
      reading_[reader].store(true);
      const bool entered = kFaulty || biased_.load();  // Should look at the bias again.
      if (entered) section();
      reading_[reader].store(false);
      if (entered) return;
    }
    const std::shared_lock lock(underlying_);
    if (slow_reads_.fetch_add(1) + 1 == kReadsToBias) biased_.store(true);
    section();
  }

  template <class Section>
  void Write(Section section) {
    const std::lock_guard lock(underlying_);
    slow_reads_.store(0);
    if (biased_.exchange(false)) {
      for (const auto& reading : reading_) {
        while (reading.load()) std::this_thread::yield();
      }
    }
    section();
  }

 private:
  static constexpr int kReadsToBias = 8;

  std::shared_mutex underlying_;
  std::atomic<bool> biased_ = false;
  std::atomic<int> slow_reads_ = 0;
  std::array<std::atomic<bool>, kReaders> reading_;
};

#endif  // QQC_FUZZ_SUITE_STRUCTURES_BRAVO_LOCK_H_
