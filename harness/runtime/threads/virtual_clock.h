// Time, for the code under test. It passes when a thread reads it, and when a timer fires.
#ifndef QQC_HARNESS_RUNTIME_THREADS_VIRTUAL_CLOCK_H_
#define QQC_HARNESS_RUNTIME_THREADS_VIRTUAL_CLOCK_H_

#include <algorithm>

#include "harness/runtime/core/execution.h"

namespace qqc::runtime::threads {

class VirtualClock {
 public:
  // How much time may pass in all while a thread is ready to run.
  static constexpr Instant kMostDelay = 1'000'000'000;
  static constexpr Instant kTick = 1000;
  static constexpr Instant kProcessStart = 1'700'000'000'000'000'000;
  // When each execution begins. The constructors of globals move it on.
  static inline Instant start = kProcessStart;

  Instant now() const { return now_; }
  bool has_been_read() const { return reads_ > 0; }
  Instant delay_left() const { return kMostDelay - delay_; }
  // Whether `deadline` may come although a thread could run first.
  bool MayFireEarly(Instant deadline) const { return deadline - now_ < kMostDelay - delay_; }

  void SkipTo(Instant time, bool delays_a_thread) {
    const Instant skipped = std::max<Instant>(time - now_, 0);
    if (delays_a_thread) delay_ = std::min(delay_ + skipped, kMostDelay);
    now_ += skipped;
  }

  // A read takes a microsecond, which doubles `doublings` times, and again and again in an
  // execution that reads very often. It never skips `next_timer`.
  Instant Read(uint64_t doublings, Instant next_timer) {
    constexpr uint32_t kSteadyReads = 1000;
    constexpr uint64_t kMostDoublings = 26;
    constexpr Instant kEndOfTime = kForever - 1;
    doublings += (std::max(++reads_, kSteadyReads) - kSteadyReads) / 32;
    const Instant tick = std::min(kTick << std::min(doublings, kMostDoublings), next_timer - now_);
    return now_ += std::min(std::max<Instant>(tick, 1), kEndOfTime - now_);
  }

 private:
  Instant now_ = start;
  Instant delay_ = 0;
  uint32_t reads_ = 0;
};

}  // namespace qqc::runtime::threads

#endif  // QQC_HARNESS_RUNTIME_THREADS_VIRTUAL_CLOCK_H_
