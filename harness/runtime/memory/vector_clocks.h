// Two kinds of vector clocks, for happens_before.h. A clock that is value-initialized is zero.
#ifndef QQC_HARNESS_RUNTIME_MEMORY_VECTOR_CLOCKS_H_
#define QQC_HARNESS_RUNTIME_MEMORY_VECTOR_CLOCKS_H_

#include <array>
#include <bit>
#include <cstdint>
#include <vector>

#include "harness/runtime/core/execution.h"

namespace qqc::runtime::memory {

using ClockId = uint32_t;
using Epoch = int32_t;

// A pool of clocks, all as wide as the execution has threads.
class VectorClocks {
 public:
  using Clock = ClockId;
  static constexpr ThreadId kThreads = kMaxThreads;
  // Always zero. A clock that is set or joined into is made on demand in its place.
  static constexpr ClockId kZero = 0;

  void Reset(ThreadId threads) {
    width_ = (threads + kLanes - 1) / kLanes;
    count_ = 0;
    Make();
  }

  // Threads start one at a time, so one more group is enough.
  void Widen(ThreadId threads) {
    if (threads <= width_ * kLanes) return;
    const size_t old_width = width_++;
    if (groups_.size() < count_ * width_) groups_.resize(count_ * width_);
    for (size_t clock = count_; clock-- > 0;) {
      groups_[clock * width_ + old_width] = Group{};
      for (size_t i = old_width; i-- > 0;) {
        groups_[clock * width_ + i] = groups_[clock * old_width + i];
      }
    }
  }

  Epoch Get(ClockId clock, ThreadId thread) const {
    return reinterpret_cast<const Epoch*>(&groups_[clock * width_])[thread];
  }
  void Tick(ClockId clock, ThreadId thread) {
    // A whole group is written, as the next join reads it whole. A true comparison gives -1.
    groups_[clock * width_ + thread / kLanes] -=
        Group{0, 1, 2, 3} == static_cast<Epoch>(thread % kLanes);
  }

  void Assign(ClockId& to, ClockId from) {
    if (to == kZero && from == kZero) return;
    if (to == kZero) to = Allocate();
    Combine(to, from, [](Group, Group source) { return source; });
  }

  [[gnu::always_inline]] void Join(ClockId& into, ClockId from) {
    if (from == kZero) return;
    if (into == kZero) return Assign(into, from);
    Combine(into, from, [](Group a, Group b) { return __builtin_elementwise_max(a, b); });
  }

  // Join(), but of `thread` it takes only what came by `epoch`. `into` is not kZero.
  void JoinUpTo(ClockId into, ClockId from, ThreadId thread, Epoch epoch) {
    const Epoch known = Get(into, thread);
    Join(into, from);
    groups_[into * width_ + thread / kLanes][thread % kLanes] = known > epoch ? known : epoch;
  }

  ClockId Make() {
    const ClockId clock = Allocate();
    Combine(clock, clock, [](Group, Group) { return Group{}; });
    return clock;
  }

 private:
  static constexpr size_t kLanes = 4;
  using Group = Epoch __attribute__((vector_size(kLanes * sizeof(Epoch))));

  template <class Function>
  [[gnu::always_inline]] void Combine(ClockId into, ClockId from, Function function) {
    Group* const target = &groups_[into * width_];
    const Group* const source = &groups_[from * width_];
    target[0] = function(target[0], source[0]);
#pragma nounroll
    for (size_t i = 1; i < width_; ++i) target[i] = function(target[i], source[i]);
  }

  ClockId Allocate() {
    if (groups_.size() < (count_ + 1) * width_) [[unlikely]]
      groups_.resize(2 * (count_ + 1) * width_);
    return static_cast<ClockId>(count_++);
  }

  size_t width_ = 0;  // In groups.
  size_t count_ = 0;
  std::vector<Group> groups_;
};

// A clock in 8 bytes, for a few threads and a short execution. It stands twice in a register, so
// that the race screen can treat the two halves of a word at once.
class PackedClocks {
 public:
  static constexpr ThreadId kThreads = kMostScreenedThreads;
  using Clock = uint8_t __attribute__((vector_size(2 * kThreads)));
  using Halves = uint64_t __attribute__((vector_size(sizeof(Clock))));

  static Clock Max(Clock a, Clock b) { return __builtin_elementwise_max(a, b); }
  static Clock Make() { return Clock{}; }
  static void Assign(Clock& to, Clock from) { to = from; }
  static void Join(Clock& into, Clock from) { into = Max(into, from); }

  void Reset(ThreadId /*threads*/) { *this = {}; }
  void Widen(ThreadId threads) { overflowed_ |= threads > kThreads; }
  void Tick(Clock& clock, ThreadId thread) {
    clock += std::bit_cast<Clock>(kTicks[thread]);
    if (++ticks_[thread] == UINT8_MAX) [[unlikely]]
      overflowed_ = true;
  }

  // Then the clocks mean nothing.
  bool overflowed() const { return overflowed_; }

 private:
  alignas(Clock) static constexpr auto kTicks = [] {
    std::array<std::array<uint8_t, sizeof(Clock)>, kThreads> ticks{};
    for (ThreadId thread = 0; thread < kThreads; ++thread)
      ticks[thread][thread] = ticks[thread][kThreads + thread] = 1;
    return ticks;
  }();

  std::array<uint16_t, kThreads> ticks_{};
  bool overflowed_ = false;
};

}  // namespace qqc::runtime::memory

#endif  // QQC_HARNESS_RUNTIME_MEMORY_VECTOR_CLOCKS_H_
