// What one run of a fast checker is asked for, and what it finds.
#ifndef QQC_CHECKERS_INTERNAL_FAST_OUTCOME_H_
#define QQC_CHECKERS_INTERNAL_FAST_OUTCOME_H_

#include <chrono>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "checkers/check.h"
#include "checkers/internal/fast/timeline.h"

namespace qqc::internal::fast {

// What the runs on a failing history's prefixes share.
struct Probes {
  uint64_t work_left;  // A search that uses it up is undecided.
  std::vector<Time> times =
      {};  // Of each operation, where the last search that did not fail left it.
};

struct FastRequest {
  Condition condition;
  const CheckOptions& options;
  bool wants_witness = false;
  bool wants_reason = false;
  Probes* probes = nullptr;
  // Past this, a search among repeated values or misses leaves the history to the general one.
  uint64_t most_steps = std::numeric_limits<uint64_t>::max();
};

inline bool OutOfTime(const CheckOptions& options) {
  return options.deadline && std::chrono::steady_clock::now() >= *options.deadline;
}

// Nothing if the checker does not cover the history. `failing_prefix` is left for the caller.
using Outcome = std::optional<CheckResult>;

inline CheckResult Holds(Witness witness = {}) {
  CheckResult result;
  result.verdict = Verdict::kYes;
  result.witness = std::move(witness);
  return result;
}

inline CheckResult GivesUp(std::string reason) {
  CheckResult result;
  result.reason = std::move(reason);
  return result;
}

// `reason` makes the sentence, and is called only if one is wanted.
template <typename Reason>
CheckResult Fails(const FastRequest& request, std::vector<OperationId> culprits, Reason reason) {
  CheckResult result;
  result.verdict = Verdict::kNo;
  result.culprits = std::move(culprits);
  if (request.wants_reason) result.reason = reason();
  return result;
}

// Appends operations to a witness. For one that nobody completed, it takes a pending call that
// fits, or else adds an operation.
class WitnessWriter {
 public:
  explicit WitnessWriter(const Timeline& timeline)
      : timeline_(timeline),
        unused_(timeline.pending_calls().rbegin(), timeline.pending_calls().rend()) {
    witness_.reserve(timeline.size());
  }

  void Append(OperationId id) {
    witness_.push_back({id, timeline_[id]});
    if (!timeline_.pending(id)) return;
    const bool swaps = timeline_[id].method == Method::kCompareAndSet;
    witness_.back().operation.result = swaps ? Value::Bool(true) : Value::Nil();
    std::erase(unused_, id);
  }

  // The pending call that is taken is the earliest of those that fit.
  void Invent(Method method, Value argument, Value result) {
    WitnessEntry entry;
    entry.operation.method = method;
    entry.operation.argument = argument;
    for (auto it = unused_.rbegin(); it != unused_.rend(); ++it) {
      if (timeline_[*it].method != method || timeline_[*it].argument != argument) continue;
      entry = {*it, timeline_[*it]};
      unused_.erase(std::next(it).base());
      break;
    }
    entry.operation.result = result;
    witness_.push_back(entry);
  }

  Witness Finish() { return std::move(witness_); }

 private:
  const Timeline& timeline_;
  std::vector<OperationId> unused_;  // Pending calls, the earliest last.
  Witness witness_;
};

}  // namespace qqc::internal::fast

#endif  // QQC_CHECKERS_INTERNAL_FAST_OUTCOME_H_
