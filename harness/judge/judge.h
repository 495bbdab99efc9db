// Decides the properties of one execution after another.
//
// Verdicts on a history are cached under the whole history, never under a hash of it. A verdict
// also settles those that it implies, and linearizability, the usual answer, is tried first.
#ifndef QQC_HARNESS_JUDGE_JUDGE_H_
#define QQC_HARNESS_JUDGE_JUDGE_H_

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "checkers/check.h"
#include "harness/judge/replayed_model.h"
#include "harness/protocol/history_sample.h"
#include "harness/target/executor.h"

namespace qqc::internal {

class Judge {
 public:
  // Thread numbers are left out of a history's key unless `by_thread`, as `sc` needs them.
  Judge(const Target& target, bool by_thread);

  // The rest is about this execution, which has just run. With a user's specification any of it
  // may run other executions.
  void Open(const Execution& execution);

  Verdict Decide(PropertyId property);
  // As Check() gives it, for any property.
  CheckResult Explain(PropertyId property);
  HistoryClass Classify();

  // Whether the specification lets each pending call wait, once all the others have returned.
  bool MayWait(std::optional<uint32_t> capacity);

  // Equal for equal histories, in every process.
  uint64_t history_hash() const { return hash_; }
  bool history_is_new() const { return is_new_; }

 private:
  using Verdicts =
      std::array<std::optional<Verdict>, static_cast<size_t>(Condition::kSequential) + 1>;

  void BuildKey();
  Verdict DecideCondition(Condition condition);
  CheckResult RunCheck(const History& history, Condition condition, bool explain);
  CheckResult CheckEmitted(PropertyId property) const;

  const Target& target_;
  const bool by_thread_;
  std::optional<ReplayedModel> model_;
  Spec spec_;
  const Execution* execution_ = nullptr;
  bool obstructed_ = false;
  std::string key_;
  uint64_t hash_ = 0;
  bool is_new_ = false;
  Verdicts* verdicts_ = nullptr;
  size_t cached_bytes_ = 0;
  absl::flat_hash_map<std::string, Verdicts> cache_;
};

}  // namespace qqc::internal

#endif  // QQC_HARNESS_JUDGE_JUDGE_H_
