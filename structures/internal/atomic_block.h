// The paper's `atomic { ... }`: a critical section on real threads, and one step under the harness.
#ifndef QQC_STRUCTURES_INTERNAL_ATOMIC_BLOCK_H_
#define QQC_STRUCTURES_INTERNAL_ATOMIC_BLOCK_H_

#include <atomic>
#include <thread>

namespace qqc::internal {

// Holds `locked` for its lifetime.
template <class Probe>
class AtomicBlock {
 public:
  explicit AtomicBlock(std::atomic<bool>& locked) : locked_(locked) {
    while (locked_.exchange(true, std::memory_order_acquire)) {
      while (locked_.load(std::memory_order_relaxed)) std::this_thread::yield();
    }
  }
  AtomicBlock(const AtomicBlock&) = delete;
  AtomicBlock& operator=(const AtomicBlock&) = delete;
  ~AtomicBlock() { locked_.store(false, std::memory_order_release); }

 private:
  [[no_unique_address]] typename Probe::Indivisible one_step_;
  std::atomic<bool>& locked_;
};

}  // namespace qqc::internal

#endif  // QQC_STRUCTURES_INTERNAL_ATOMIC_BLOCK_H_
