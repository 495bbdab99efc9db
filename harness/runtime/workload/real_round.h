// One execution on real threads, in a process of its own. That gives it fresh globals, and keeps
// its crashes and hangs from the job.
#ifndef QQC_HARNESS_RUNTIME_WORKLOAD_REAL_ROUND_H_
#define QQC_HARNESS_RUNTIME_WORKLOAD_REAL_ROUND_H_

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "checkers/history.h"
#include "harness/runtime/core/failure.h"
#include "harness/runtime/workload/scenario.h"

namespace qqc::internal {

struct RealPlan {
  std::vector<std::vector<Call>> threads;  // With every argument written out. Empty for a test.
  uint32_t yield_odds = 0;                 // See real_yield_odds.
};

size_t CallCount(const RealPlan& plan);

struct RealRound {
  // kWaiting if it was left with calls pending, and kAbandoned if the job was stopped.
  Ending ending = Ending::kFinished;
  std::string reason;  // Of a failure.
  History history;     // As far as it is known.
};

// If all threads stay in their calls, `may_wait` says whether that history lets them wait for ever.
// Throws UnusableError.
RealRound RunOnRealThreads(const Target& target, const RealPlan& plan,
                           const std::function<bool(const History&)>& may_wait);

}  // namespace qqc::internal

#endif  // QQC_HARNESS_RUNTIME_WORKLOAD_REAL_ROUND_H_
