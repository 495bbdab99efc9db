#ifndef QQC_HARNESS_SCHEDULER_THREAD_SET_H_
#define QQC_HARNESS_SCHEDULER_THREAD_SET_H_

#include <bit>
#include <cstdint>

namespace qqc::internal {

// Thread 0 is the main thread. An id is not used twice in one execution.
using ThreadId = uint32_t;
inline constexpr ThreadId kMaxThreads = 128;
inline constexpr ThreadId kNoThread = kMaxThreads;

class ThreadSet {
 public:
  constexpr ThreadSet() = default;
  static constexpr ThreadSet Only(ThreadId id) { return ThreadSet(__uint128_t{1} << id); }
  static constexpr ThreadSet Below(ThreadId id) {
    return ThreadSet((id < kMaxThreads ? __uint128_t{1} << id : 0) - 1);
  }

  bool empty() const { return bits_ == 0; }
  bool Has(ThreadId id) const { return id < kMaxThreads && (bits_ >> id & 1) != 0; }
  void Add(ThreadId id) { bits_ |= Only(id).bits_; }
  void Remove(ThreadId id) { bits_ &= ~Only(id).bits_; }
  uint32_t size() const {
    return static_cast<uint32_t>(std::popcount(low()) + std::popcount(high()));
  }

  // These need a set that is large enough.
  ThreadId First() const {
    return static_cast<ThreadId>(low() != 0 ? std::countr_zero(low())
                                            : 64 + std::countr_zero(high()));
  }
  ThreadId Nth(uint32_t n) const {
    ThreadSet rest = *this;
    for (; n > 0; --n) ++rest;
    return rest.First();
  }
  // The next member after `id`, going round.
  ThreadId After(ThreadId id) const {
    const ThreadSet later = *this - Below(id) - Only(id);
    return later.empty() ? First() : later.First();
  }

  friend ThreadSet operator|(ThreadSet a, ThreadSet b) { return ThreadSet(a.bits_ | b.bits_); }
  friend ThreadSet operator&(ThreadSet a, ThreadSet b) { return ThreadSet(a.bits_ & b.bits_); }
  friend ThreadSet operator-(ThreadSet a, ThreadSet b) { return ThreadSet(a.bits_ & ~b.bits_); }
  friend bool operator==(ThreadSet, ThreadSet) = default;

  // A set is its own iterator, so a loop runs over a copy.
  ThreadSet begin() const { return *this; }
  static ThreadSet end() { return {}; }
  ThreadId operator*() const { return First(); }
  ThreadSet& operator++() {
    bits_ &= bits_ - 1;
    return *this;
  }

 private:
  explicit constexpr ThreadSet(__uint128_t bits) : bits_(bits) {}
  uint64_t low() const { return static_cast<uint64_t>(bits_); }
  uint64_t high() const { return static_cast<uint64_t>(bits_ >> 64); }

  __uint128_t bits_ = 0;
};

}  // namespace qqc::internal

#endif  // QQC_HARNESS_SCHEDULER_THREAD_SET_H_
