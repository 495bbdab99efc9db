// One execution on real threads, in a process of its own. That gives it fresh globals, and keeps
// its crashes and hangs from the job.
#ifndef QQC_HARNESS_RUNTIME_WORKLOAD_REAL_ROUND_H_
#define QQC_HARNESS_RUNTIME_WORKLOAD_REAL_ROUND_H_

#include <atomic>
#include <chrono>
#include <functional>
#include <vector>

#include "harness/runtime/workload/workload.h"

namespace qqc::runtime::workload {

struct RealPlan {
  size_t call_count() const {
    size_t count = 0;
    for (const std::vector<Call>& calls : threads) count += calls.size();
    return count;
  }

  std::vector<std::vector<Call>> threads = {};  // With every argument written out.
  uint32_t yield_odds = 0;                      // See real_yield_odds.
};

// It has only a history, as far as that is known, an ending and a failure's kind and message. It is
// kWaiting if all threads stay in their calls and `may_wait` lets them. Throws UnusableError.
Execution RunOnRealThreads(const Workload& workload, const RealPlan& plan,
                           const std::function<bool(const Execution&)>& may_wait);

// Ticks are counted, not timed, so that a machine that is stopped or starved shows no false hang.
inline constexpr std::chrono::milliseconds kRealTick(5);
inline constexpr int kRealHangSeconds = 5;
inline constexpr auto kTicksOfRealHang = std::chrono::seconds(kRealHangSeconds) / kRealTick;

// What the child tells its parent, in shared memory. The operations follow it.
struct Board {
  Operation* operations() { return reinterpret_cast<Operation*>(this + 1); }
  [[noreturn]] void EndRound();

  const History& names;  // Of methods and keys, which the two processes must number alike.
  std::atomic<uint64_t> heartbeat = 0;
  std::atomic<bool> has_history = false;
  bool is_stalled = false;  // The history was taken while every thread was in a call.
  bool has_ended = false;
  const TargetInvariant* broken = nullptr;
  size_t operation_count = 0;
};

void RunStructureNatively(const Target& target, const RealPlan& plan, Board& board);

}  // namespace qqc::runtime::workload

#endif  // QQC_HARNESS_RUNTIME_WORKLOAD_REAL_ROUND_H_
