#ifndef QQC_HARNESS_RUNTIME_CORE_THREAD_SET_H_
#define QQC_HARNESS_RUNTIME_CORE_THREAD_SET_H_

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>

namespace qqc::runtime::inline core {

// Thread 0 is the main thread. An id is not used twice in one execution.
using ThreadId = uint32_t;
inline constexpr ThreadId kMaxThreads = 128;
inline constexpr ThreadId kNoThread = kMaxThreads;

class ThreadSet {
 public:
  constexpr ThreadSet() = default;
  static constexpr ThreadSet Only(ThreadId id) {
    return id < 64 ? ThreadSet(Bit(id), 0) : ThreadSet(0, Bit(id));
  }
  static constexpr ThreadSet Below(ThreadId id) {
    constexpr uint64_t kAll = ~uint64_t{0};
    return id < 64 ? ThreadSet(Bit(id) - 1, 0)
                   : ThreadSet(kAll, id < kMaxThreads ? Bit(id) - 1 : kAll);
  }

  bool empty() const { return (low_ | high_) == 0; }
  bool Has(ThreadId id) const {
    return id < kMaxThreads && ((id < 64 ? low_ : high_) & Bit(id)) != 0;
  }
  void Add(ThreadId id) {
    if (id < 64) [[likely]] {
      low_ |= Bit(id);
    } else {
      high_ |= Bit(id);
    }
  }
  void Remove(ThreadId id) {
    if (id < 64) [[likely]] {
      low_ &= ~Bit(id);
    } else {
      high_ &= ~Bit(id);
    }
  }
  uint32_t size() const {
    return static_cast<uint32_t>(std::popcount(low_) + std::popcount(high_));
  }

  // These need a set that is large enough.
  ThreadId First() const {
    return static_cast<ThreadId>(low_ != 0 ? std::countr_zero(low_) : 64 + std::countr_zero(high_));
  }
  ThreadId Nth(uint32_t n) const {
    if (high_ == 0 && low_ < kNthBit.size()) return kNthBit[low_][n];
    ThreadSet rest = *this;
    for (; n > 0; --n) ++rest;
    return rest.First();
  }
  // The next member after `id`, going round.
  ThreadId After(ThreadId id) const {
    const ThreadSet later = *this - Below(id) - Only(id);
    return later.empty() ? First() : later.First();
  }

  friend ThreadSet operator|(ThreadSet a, ThreadSet b) {
    return {a.low_ | b.low_, a.high_ | b.high_};
  }
  friend ThreadSet operator&(ThreadSet a, ThreadSet b) {
    return {a.low_ & b.low_, a.high_ & b.high_};
  }
  friend ThreadSet operator-(ThreadSet a, ThreadSet b) {
    return {a.low_ & ~b.low_, a.high_ & ~b.high_};
  }
  friend bool operator==(ThreadSet, ThreadSet) = default;

  // A set is its own iterator, so a loop runs over a copy.
  ThreadSet begin() const { return *this; }
  static ThreadSet end() { return {}; }
  ThreadId operator*() const { return First(); }
  ThreadSet& operator++() {
    if (low_ == 0) high_ &= high_ - 1;
    low_ &= low_ - 1;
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

  constexpr ThreadSet(uint64_t low, uint64_t high) : low_(low), high_(high) {}
  static constexpr uint64_t Bit(ThreadId id) { return uint64_t{1} << id % 64; }

  uint64_t low_ = 0;
  uint64_t high_ = 0;
};

}  // namespace qqc::runtime::inline core

#endif  // QQC_HARNESS_RUNTIME_CORE_THREAD_SET_H_
