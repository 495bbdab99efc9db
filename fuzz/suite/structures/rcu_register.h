// A register under counter-based RCU. Old versions are freed in batches, after a grace period.
// The fault: a grace period flips the phase once, so it misses a reader that was slow to count
// itself in the phase before.
#ifndef QQC_FUZZ_SUITE_STRUCTURES_RCU_REGISTER_H_
#define QQC_FUZZ_SUITE_STRUCTURES_RCU_REGISTER_H_

#include <array>
#include <atomic>
#include <cstddef>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

template <bool kFaulty>
class RcuRegister {
 public:
  ~RcuRegister() { delete current_.load(); }

  int Read() {
    std::atomic<int>& readers = readers_[phase_.load()];
    readers.fetch_add(1);
    const int value = current_.load()->load();
    readers.fetch_sub(1);
    return value;
  }

  void Write(int value) {
    const std::lock_guard lock(writer_);
    retired_.emplace_back(current_.exchange(new Version(value)));
    if (retired_.size() < kBatch) return;
    FlipAndWait();
    if (!kFaulty) FlipAndWait();  // Should wait for the readers of both phases.
    retired_.clear();
  }

 private:
  using Version = std::atomic<int>;
  static constexpr size_t kBatch = 4;

  void FlipAndWait() {
    const size_t old = phase_.fetch_xor(1);
    while (readers_[old].load() != 0) std::this_thread::yield();
  }

  std::atomic<Version*> current_ = new Version(0);
  std::atomic<size_t> phase_ = 0;
  std::array<std::atomic<int>, 2> readers_;
  std::mutex writer_;
  std::vector<std::unique_ptr<Version>> retired_;
};

#endif  // QQC_FUZZ_SUITE_STRUCTURES_RCU_REGISTER_H_
