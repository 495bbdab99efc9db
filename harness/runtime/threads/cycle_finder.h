// Proves that a thread which touches no shared memory will never end, from samples of its state.
//
// Such a thread's future depends only on its registers and its stack. So if it has been in one
// state, then in another, and then in the first again, it goes round for ever. A loop of one
// instruction has only one state, and then all samples are equal. Two equal samples in a row prove
// nothing, as the thread need not have run between them.
#ifndef QQC_HARNESS_RUNTIME_THREADS_CYCLE_FINDER_H_
#define QQC_HARNESS_RUNTIME_THREADS_CYCLE_FINDER_H_

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>

namespace qqc::runtime::threads {

// It allocates nothing, so a signal handler may use it.
class CycleFinder {
 public:
  // A loop that calls code which keeps a state of its own is all but sure to be caught there.
  static constexpr size_t kSamples = 512;

  // Takes a hash of the state, or nothing if the thread was in code whose state cannot be seen.
  void Add(std::optional<uint64_t> state) {
    if (is_done()) return;
    is_spoiled_ = !state;
    if (is_spoiled_) return;
    ++samples_;
    if (changes_ > 0 && states_[changes_ - 1] == *state) return;
    came_back_ |= std::count(states_.data(), states_.data() + changes_, *state) > 0;
    states_[changes_++] = *state;
  }

  bool is_done() const { return is_spoiled_ || samples_ == kSamples; }
  bool is_endless() const { return samples_ == kSamples && (came_back_ || changes_ == 1); }
  void Reset() {
    samples_ = changes_ = 0;
    is_spoiled_ = came_back_ = false;
  }

 private:
  size_t samples_ = 0;
  size_t changes_ = 0;
  bool is_spoiled_ = false;
  bool came_back_ = false;
  std::array<uint64_t, kSamples> states_{};
};

}  // namespace qqc::runtime::threads

#endif  // QQC_HARNESS_RUNTIME_THREADS_CYCLE_FINDER_H_
