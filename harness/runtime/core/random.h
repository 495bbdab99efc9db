#ifndef QQC_HARNESS_RUNTIME_CORE_RANDOM_H_
#define QQC_HARNESS_RUNTIME_CORE_RANDOM_H_

#include <cstdint>
#include <utility>

#include "harness/base/stable_hash.h"
#include "harness/runtime/core/thread_set.h"

namespace qqc::runtime::inline core {

// A hashed counter. Unlike the standard distributions, it gives the same numbers everywhere.
class Random {
 public:
  explicit constexpr Random(uint64_t seed = 0) : state_(base::HashStep(seed, 1)) { Next(); }

  // It works one number ahead, so that a branch on the result is settled early.
  constexpr uint64_t Next() {
    state_ += 0xd1342543de82ef95;
    const __uint128_t product = __uint128_t{state_} * (state_ ^ 0xaf251af3b0f025b5);
    return std::exchange(next_,
                         static_cast<uint64_t>(product) ^ static_cast<uint64_t>(product >> 64));
  }
  uint32_t Below(uint64_t count) {
    return static_cast<uint32_t>(__uint128_t{Next()} * count >> 64);
  }
  uint32_t Between(uint32_t min, uint32_t max) { return min + Below(uint64_t{max} - min + 1); }
  bool OneIn(uint32_t count) { return Below(count) == 0; }
  ThreadId From(ThreadSet threads) { return threads.Nth(Below(threads.size())); }

 private:
  uint64_t state_;
  uint64_t next_ = 0;
};

}  // namespace qqc::runtime::inline core

#endif  // QQC_HARNESS_RUNTIME_CORE_RANDOM_H_
