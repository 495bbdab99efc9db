// Decides the properties of one execution after another.
//
// A verdict settles those that it implies, and linearizability, the usual answer, is tried first.
#ifndef QQC_HARNESS_RUNTIME_JUDGE_PROPERTIES_H_
#define QQC_HARNESS_RUNTIME_JUDGE_PROPERTIES_H_

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "checkers/check.h"
#include "harness/protocol/history_sample.h"
#include "harness/runtime/judge/replayed_model.h"
#include "harness/runtime/judge/verdict_cache.h"
#include "harness/runtime/workload/workload.h"

namespace qqc::runtime::judge {

class PropertyJudge {
 public:
  // Thread numbers are left out of a history's key unless `by_thread`, as `sc` needs them.
  PropertyJudge(const workload::Workload& workload, bool by_thread, RunContext& context);

  // Whether a long history gets only a small budget of work.
  void GiveUpEarly(bool early) { gives_up_early_ = early; }

  // The rest is about this execution, which must stay as it is meanwhile.
  void Open(const Execution& execution);

  Verdict Decide(protocol::PropertyId property);
  // As Check() gives it, for any property.
  CheckResult Explain(protocol::PropertyId property);
  protocol::HistoryClass Classify();

  // Whether the specification lets each pending call wait, once all the others have returned.
  bool MayWait(std::optional<uint32_t> capacity);

  bool has_small_budget() const {
    return gives_up_early_ && execution_->history.operations.size() > kLongestShortHistory;
  }
  bool is_known_linearizable() const { return verdicts_->front() == Verdict::kYes; }
  // Equal for equal histories, in every process.
  uint64_t history_hash() const { return cache_.hash(); }

 private:
  static constexpr size_t kLongestShortHistory = 16;

  Verdict DecideCondition(Condition condition, uint64_t small_budget);
  CheckResult RunCheck(const History& history, Condition condition, bool explain, uint64_t budget);
  CheckResult CheckEmitted(protocol::PropertyId property) const;

  const workload::Target& target_;
  const bool by_thread_;
  Effort& effort_;
  std::optional<ReplayedModel> model_;
  Spec spec_;
  const Execution* execution_ = nullptr;
  bool gives_up_early_ = false;
  VerdictCache cache_;
  Verdicts* verdicts_ = nullptr;
  Verdicts uncached_;
  uint64_t linearizable_streak_ = 0;
};

}  // namespace qqc::runtime::judge

#endif  // QQC_HARNESS_RUNTIME_JUDGE_PROPERTIES_H_
