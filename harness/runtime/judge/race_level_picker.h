// Picks the cheapest level of race detection that is likely to need no second run.
#ifndef QQC_HARNESS_RUNTIME_JUDGE_RACE_LEVEL_PICKER_H_
#define QQC_HARNESS_RUNTIME_JUDGE_RACE_LEVEL_PICKER_H_

#include <algorithm>
#include <cstdint>

#include "harness/runtime/core/execution.h"

namespace qqc::runtime::judge {

class RaceLevelPicker {
 public:
  void SkipMost() { skips_most_ = true; }

  RaceLevel Next(ThreadId threads) {
    if (skips_most_ && ++runs_ > kFirstWatched && runs_ % kOddsOfWatching != 0)
      return RaceLevel::kOff;
    if (exact_runs_left_ > 0) {
      --exact_runs_left_;
      return RaceLevel::kExact;
    }
    if (!has_tripped_) return RaceLevel::kTripwire;
    if (threads > kMostScreenedThreads) return RaceLevel::kExact;
    if (debt_ > 0) --debt_;
    return RaceLevel::kScreen;
  }

  void NoteDoubt() {
    has_tripped_ = true;
    debt_ = std::min(debt_ + kCostOfDoubt, kMostDebt);
    if (debt_ == kMostDebt) exact_runs_left_ = kExactStretch;
  }

 private:
  // In what the screen saves on one execution.
  static constexpr uint32_t kCostOfDoubt = 6;
  static constexpr uint32_t kMostDebt = 64;
  static constexpr uint32_t kExactStretch = 256;
  static constexpr uint64_t kFirstWatched = 1024;
  static constexpr uint64_t kOddsOfWatching = 17;  // A prime, so that no strategy is always missed.

  bool skips_most_ = false;
  uint64_t runs_ = 0;
  uint32_t exact_runs_left_ = 16;  // So that a short job, such as a replay, runs nothing twice.
  uint32_t debt_ = 0;
  bool has_tripped_ = false;
};

}  // namespace qqc::runtime::judge

#endif  // QQC_HARNESS_RUNTIME_JUDGE_RACE_LEVEL_PICKER_H_
