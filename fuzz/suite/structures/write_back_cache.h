// A map of the keys 1 to 3 behind a write-back cache of two frames. Every few puts, one writes its
// frame back without holding the lock.
// The fault: it marks the frame clean afterwards, so a put in between is lost at the next eviction.
#ifndef QQC_FUZZ_SUITE_STRUCTURES_WRITE_BACK_CACHE_H_
#define QQC_FUZZ_SUITE_STRUCTURES_WRITE_BACK_CACHE_H_

#include <array>
#include <atomic>
#include <cstddef>
#include <mutex>

template <bool kFaulty>
class WriteBackCache {
 public:
  int Get(int key) {
    const std::lock_guard lock(mutex_);
    return Fetch(key).value;
  }

  void Put(int key, int value) {
    std::unique_lock lock(mutex_);
    Frame& frame = Fetch(key);
    frame.value = value;
    frame.dirty = true;
    if (++puts_ % kPutsPerFlush != 0 || pinned_ != nullptr) return;
    pinned_ = &frame;
    if (!kFaulty) frame.dirty = false;
    lock.unlock();
    Stored(key).store(value);
    lock.lock();
    if (kFaulty) frame.dirty = false;  // Should come before the lock is let go.
    pinned_ = nullptr;
  }

 private:
  static constexpr int kPutsPerFlush = 7;

  struct Frame {
    int key = 0;
    int value = 0;
    bool dirty = false;
  };

  std::atomic<int>& Stored(int key) { return store_[static_cast<size_t>(key)]; }

  // On a miss, evicts the frame that was not used last, unless that one is being written back.
  Frame& Fetch(int key) {
    if (frames_[recent_].key != key) recent_ = 1 - recent_;
    if (frames_[recent_].key == key) return frames_[recent_];
    if (&frames_[recent_] == pinned_) recent_ = 1 - recent_;
    Frame& frame = frames_[recent_];
    if (frame.dirty) Stored(frame.key).store(frame.value);
    return frame = {.key = key, .value = Stored(key).load()};
  }

  std::mutex mutex_;
  std::array<Frame, 2> frames_;
  size_t recent_ = 0;
  const Frame* pinned_ = nullptr;
  int puts_ = 0;
  std::array<std::atomic<int>, 4> store_;
};

#endif  // QQC_FUZZ_SUITE_STRUCTURES_WRITE_BACK_CACHE_H_
