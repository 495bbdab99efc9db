#ifndef QQC_HARNESS_SCHEDULER_THREAD_SET_H_
#define QQC_HARNESS_SCHEDULER_THREAD_SET_H_

#include <array>
#include <bit>
#include <cstddef>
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
    if (bits_ < kNthBit.size()) return kNthBit[low()][n];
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
  // For the usual few threads, where a loop would cost a wrong guess of its length.
  static constexpr auto kNthBit = [] {
    std::array<std::array<uint8_t, 8>, 256> table{};
    for (size_t bits = 0; bits < table.size(); ++bits) {
      for (size_t n = 0, rest = bits; rest != 0; rest &= rest - 1) {
        table[bits][n++] = static_cast<uint8_t>(std::countr_zero(rest));
      }
    }
    return table;
  }();

  explicit constexpr ThreadSet(__uint128_t bits) : bits_(bits) {}
  uint64_t low() const { return static_cast<uint64_t>(bits_); }
  uint64_t high() const { return static_cast<uint64_t>(bits_ >> 64); }

  __uint128_t bits_ = 0;
};

}  // namespace qqc::internal

#endif  // QQC_HARNESS_SCHEDULER_THREAD_SET_H_
