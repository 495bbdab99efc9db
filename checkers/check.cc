// Chooses how a history is checked: by the obvious orders, by an algorithm made for its type, or by
// the general search; and one object at a time wherever the condition allows that.
#include "checkers/check.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "absl/strings/str_cat.h"
#include "checkers/internal/causality.h"
#include "checkers/internal/decision/decide.h"
#include "checkers/internal/decision/drain_order.h"
#include "checkers/internal/decision/explain.h"
#include "checkers/internal/decision/fast_check.h"
#include "checkers/internal/parts.h"
#include "checkers/internal/plain_collection.h"
#include "checkers/internal/reasons.h"
#include "checkers/internal/sequential_object.h"
#include "checkers/internal/weak_quiescence.h"
#include "checkers/internal/well_formed.h"
#include "checkers/support/spec_kinds.h"

namespace qqc {
namespace {

using internal::kBriefSearch;

CheckResult WithVerdict(Verdict verdict, std::string reason = {}) {
  CheckResult result;
  result.verdict = verdict;
  result.reason = std::move(reason);
  return result;
}

// Most short histories run in the order of their returns or of their calls. Either is a
// linearization, and trying them allocates nothing for a counter, a stack or a queue.
bool RunsInAnObviousOrder(const History& history, const Spec& spec) {
  constexpr size_t kLongest = 64;
  const std::vector<Operation>& all = history.operations;
  if (all.size() > kLongest) return false;
  std::array<uint8_t, 2 * kLongest> returning = {};
  for (size_t id = 0; id < all.size(); ++id) {
    if (!all[id].pending()) returning[all[id].ret] = static_cast<uint8_t>(id + 1);
  }
  internal::SequentialObject by_return(history, spec);
  if (std::all_of(returning.begin(), returning.begin() + 2 * std::ssize(all),
                  [&](uint8_t id) { return id == 0 || by_return.Accept(all[id - 1U]); })) {
    return true;
  }
  internal::SequentialObject by_call(history, spec);
  return std::ranges::all_of(
      all, [&](const Operation& next) { return next.pending() || by_call.Accept(next); });
}

CheckResult CheckBySearch(const History& history, const Spec& spec, Condition condition,
                          const CheckOptions& options, const internal::SearchSettings& settings) {
  internal::SearchResult found = internal::Decide(history, spec, condition, options, settings);
  if (found.verdict == Verdict::kNo && options.explain) {
    return internal::ExplainFailure(history, spec, condition, options, std::move(found));
  }
  CheckResult result = WithVerdict(found.verdict);
  result.witness = std::move(found.witness);
  if (found.verdict == Verdict::kUndecided) {
    result.reason =
        internal::DescribeObstacle(found.obstacle, found.placed, history.operations.size());
  } else if (found.witness_too_long) {
    result.reason = internal::kWitnessTooLong;
  }
  return result;
}

// A stack's or a queue's own algorithm blames deadlines. In a short history, one value that is in
// the way often says it better.
void PreferPlainReason(const History& history, const Spec& spec, Condition condition,
                       CheckResult& result) {
  constexpr size_t kLongest = 32;
  const std::vector<Operation>& all = history.operations;
  if (result.verdict != Verdict::kNo || condition != Condition::kQqc ||
      spec.kind == SpecKind::kCounter || all.size() > kLongest) {
    return;
  }
  if (auto reason = internal::FindPattern(history, spec, condition, result.culprits)) {
    result.reason = std::move(reason->text);
    result.culprits = std::move(reason->culprits);
    std::ranges::sort(result.culprits);
  }
}

CheckResult CheckObject(const History& history, const Spec& spec, Condition condition,
                        const CheckOptions& options, const internal::SearchSettings& settings);

CheckResult CheckCausally(const History& history, const Spec& spec, const CheckOptions& options,
                          const internal::SearchSettings& settings) {
  const std::optional<OperationId> early = internal::FindAcausalRemoval(history, spec.kind);
  if (!early) return CheckObject(history, spec, Condition::kQqc, options, settings);
  CheckResult result = WithVerdict(Verdict::kNo);
  if (!options.explain) return result;
  const EventIndex returned = history.operations[*early].ret;
  CheckResult sooner = CheckObject(internal::PrefixOf(history, returned), spec, Condition::kQqc,
                                   options, {.most_steps = kBriefSearch});
  if (sooner.verdict == Verdict::kNo) return sooner;
  result.reason = absl::StrCat(internal::NameOperation(history, spec.kind, *early),
                               " returns its value before any call that could have supplied it.");
  result.culprits = {*early};
  result.failing_prefix = returned + 1;
  return result;
}

// The history's plain form has faster algorithms, which settle it or may at least refute it.
CheckResult CheckWithDrains(const History& history, const Spec& spec, Condition condition,
                            const CheckOptions& options, const internal::SearchSettings& settings) {
  const internal::PlainCollection plain(history, spec.kind);
  if (plain.exact()) {
    return plain.Translate(CheckObject(plain.history(), spec, condition, options, settings));
  }
  std::optional<CheckResult> fast;
  if (!spec.capacity) fast = internal::TryFastCheck(plain.history(), spec, condition, options);
  if (!fast || fast->verdict != Verdict::kNo) {
    // The search explains better, and is quick in a short history.
    constexpr size_t kLongestForSearch = 64;
    if (history.operations.size() > kLongestForSearch && condition != Condition::kSequential) {
      fast = internal::LinearizeByDrainOrder(history, spec, options);
      if (fast && (fast->verdict == Verdict::kYes || condition == Condition::kLinearizable)) {
        return options.explain ? *std::move(fast) : WithVerdict(fast->verdict);
      }
    }
    return CheckBySearch(history, spec, condition, options, settings);
  }
  if (!fast->failing_prefix) return plain.Translate(*std::move(fast));
  CheckResult sooner =
      CheckObject(internal::PrefixOf(history, *fast->failing_prefix - 1), spec, condition, options,
                  {.most_steps = kBriefSearch + 50 * history.operations.size()});
  if (sooner.verdict == Verdict::kNo) return sooner;
  if (sooner.verdict == Verdict::kUndecided && !fast->reason.ends_with("not decided.")) {
    fast->reason += " A shorter prefix may fail too: that was not decided.";
  }
  return plain.Translate(*std::move(fast));
}

// A file does not show when each removal of a drain began and ended, so each spans the whole drain.
bool IsUntimedStep(const Operation& operation) {
  return operation.method == Method::kDrain && operation.call_line != 0;
}

// These conditions may reorder a thread's removals, so the steps count as plain ones. That is exact
// for qc. But qqc counts open calls, and a drain has only one at a time, so only a no carries over.
CheckResult CheckUntimedSteps(const History& history, const Spec& spec, Condition condition,
                              const CheckOptions& options,
                              const internal::SearchSettings& settings) {
  History loose = history;
  for (Operation& operation : loose.operations) {
    if (IsUntimedStep(operation)) operation = internal::PlainForm(operation);
  }
  CheckResult result = CheckObject(loose, spec, condition, options, settings);
  if (condition == Condition::kQuiescent || result.verdict == Verdict::kNo) return result;
  CheckResult strict = CheckObject(history, spec, Condition::kLinearizable, options, settings);
  if (strict.verdict == Verdict::kYes) return strict;
  if (result.verdict == Verdict::kUndecided) return result;
  if (strict.verdict == Verdict::kUndecided) return strict;
  return WithVerdict(
      Verdict::kUndecided,
      absl::StrCat("It is not linearizable, and the verdict may depend on when each removal of the "
                   "drain on line ",
                   std::ranges::find_if(history.operations, IsUntimedStep)->call_line,
                   " was called. Log each removal as an operation."));
}

CheckResult CheckObject(const History& history, const Spec& spec, Condition condition,
                        const CheckOptions& options, const internal::SearchSettings& settings) {
  if (!options.explain && RunsInAnObviousOrder(history, spec)) return WithVerdict(Verdict::kYes);
  if (condition == Condition::kWeakQuiescent) {
    return internal::CheckWeakQuiescence(history, spec, options);
  }
  if (condition != Condition::kLinearizable && condition != Condition::kSequential &&
      support::IsCollection(spec.kind) && std::ranges::any_of(history.operations, IsUntimedStep)) {
    return CheckUntimedSteps(history, spec, condition, options, settings);
  }
  if (condition == Condition::kCausalQqc) return CheckCausally(history, spec, options, settings);
  if (internal::HasDrainOrIsEmpty(history.operations, spec.kind)) {
    return CheckWithDrains(history, spec, condition, options, settings);
  }
  if (auto fast = internal::TryFastCheck(history, spec, condition, options, settings.most_steps)) {
    if (options.explain) PreferPlainReason(history, spec, condition, *fast);
    return *std::move(fast);
  }
  return CheckBySearch(history, spec, condition, options, settings);
}

// Checks each object on its own. One that is hard waits until the others have had a turn, since
// any of them may settle the matter.
class ObjectByObject {
 public:
  ObjectByObject(const History& history, const Spec& spec, Condition condition,
                 const CheckOptions& options)
      : history_(history),
        spec_(spec),
        condition_(condition),
        options_(options),
        parts_(history),
        witnesses_(parts_.size()) {
    if (!options.progress) return;
    options_.progress = [this, &options](size_t placed, size_t) {
      options.progress(finished_ + placed, history_.operations.size());
    };
  }

  CheckResult Run(uint64_t most_steps) {
    std::vector<uint32_t> open(parts_.size());
    std::iota(open.begin(), open.end(), 0);
    constexpr uint64_t kMostStepsInATurn = 100'000'000;
    for (uint64_t steps = 100'000; !open.empty(); steps *= 30) {
      // After a no, the other objects matter only if they fail sooner.
      const bool last_turn =
          failure_ || open.size() == 1 || steps > std::min(most_steps, kMostStepsInATurn);
      if (last_turn) steps = failure_ ? std::min(most_steps, kBriefSearch) : most_steps;
      std::erase_if(open, [&](uint32_t object) { return Settle(object, steps); });
      if (last_turn || Done()) break;
    }
    if (failure_) return *std::move(failure_);
    if (!open.empty()) {
      if (doubt_) return *std::move(doubt_);
      return WithVerdict(Verdict::kUndecided,
                         internal::DescribeObstacle(internal::Obstacle::kTime, finished_,
                                                    history_.operations.size()));
    }
    CheckResult result = WithVerdict(Verdict::kYes, std::move(no_witness_));
    if (result.reason.empty()) result.witness = internal::MergeWitnesses(std::move(witnesses_));
    return result;
  }

 private:
  bool Done() const {
    return (failure_ && !failure_->failing_prefix) ||
           (started_ && options_.deadline &&
            std::chrono::steady_clock::now() >= *options_.deadline);
  }

  bool Settle(uint32_t object, uint64_t steps) {
    if (Done()) return false;
    started_ = true;
    // A counter is never cut, since that could hide its decrements.
    const bool cut = failure_ && spec_.kind != SpecKind::kCounter;
    const History& part = parts_.Select(object, cut ? *failure_->failing_prefix : kNeverReturns);
    const size_t size = part.operations.size();
    CheckResult result = CheckObject(part, spec_, condition_, options_,
                                     {.most_steps = std::max<uint64_t>(steps, 50 * size)});
    parts_.Translate(result);
    if (result.verdict == Verdict::kUndecided) {
      absl::StrAppend(&result.reason, " That is for the object ",
                      DescribeValue(history_, history_.objects[object]), ".");
      doubt_ = std::move(result);
      return false;
    }
    finished_ += size;
    if (result.verdict == Verdict::kYes) {
      if (!result.reason.empty()) no_witness_ = std::move(result.reason);
      witnesses_[object] = std::move(result.witness);
    } else if (!failure_ || result.failing_prefix < failure_->failing_prefix) {
      failure_ = std::move(result);
    }
    return true;
  }

  const History& history_;
  const Spec& spec_;
  Condition condition_;
  CheckOptions options_;
  internal::ObjectParts parts_;
  std::vector<Witness> witnesses_;
  std::string no_witness_;  // Why one is missing.
  std::optional<CheckResult> failure_;
  std::optional<CheckResult> doubt_;
  size_t finished_ = 0;
  bool started_ = false;
};

CheckResult CheckEachObject(const History& history, const Spec& spec, Condition condition,
                            const CheckOptions& options, const internal::SearchSettings& settings) {
  if (history.objects.size() <= 1) return CheckObject(history, spec, condition, options, settings);
  return ObjectByObject(history, spec, condition, options).Run(settings.most_steps);
}

// sc is not compositional. But lin is, and implies it; and each object on its own must be sc.
CheckResult CheckSequentialConsistency(const History& history, const Spec& spec,
                                       const CheckOptions& options) {
  CheckOptions verdict_only = options;
  verdict_only.explain = false;
  const internal::SearchSettings brief = {.most_steps =
                                              kBriefSearch + 50 * history.operations.size()};
  if (internal::ThreadsAreSequential(history) &&
      CheckEachObject(history, spec, Condition::kLinearizable, verdict_only, brief).verdict ==
          Verdict::kYes) {
    if (!options.explain) return WithVerdict(Verdict::kYes);
    return CheckEachObject(history, spec, Condition::kLinearizable, options, brief);
  }
  if (history.objects.size() > 1) {
    CheckResult alone = CheckEachObject(history, spec, Condition::kSequential, options, brief);
    if (alone.verdict == Verdict::kNo) return alone;
  }
  return CheckBySearch(history, spec, Condition::kSequential, options, {});
}

// Of an object's pending drains, only the first has a step for each value that is left. Under sc a
// later one may run sooner. Returns the line of such a one.
std::optional<uint32_t> FindLaterPendingDrain(const History& history) {
  std::vector<const Operation*> first(std::max<size_t>(history.objects.size(), 1));
  for (const Operation& operation : history.operations) {
    if (!IsUntimedStep(operation) || !operation.pending()) continue;
    if (first[operation.object] == nullptr) first[operation.object] = &operation;
    if (first[operation.object]->process != operation.process) return operation.call_line;
  }
  return std::nullopt;
}

}  // namespace

CheckResult Check(const History& history, const Spec& spec, Condition condition,
                  const CheckOptions& options) {
  if (IsAboutExecutions(condition)) {
    return WithVerdict(
        Verdict::kUndecided,
        std::string(Info(condition).name) +
            " is a condition on an execution's steps, which a history does not show.");
  }
  if (const char* flaw = internal::FindFlaw(history, spec)) {
    return WithVerdict(Verdict::kUndecided, absl::StrCat("The history is malformed: ", flaw, "."));
  }
  if (condition != Condition::kSequential) {
    return CheckEachObject(history, spec, condition, options, {});
  }
  CheckResult result = CheckSequentialConsistency(history, spec, options);
  if (result.verdict != Verdict::kNo) return result;
  const std::optional<uint32_t> line = FindLaterPendingDrain(history);
  if (!line) return result;
  return WithVerdict(Verdict::kUndecided,
                     absl::StrCat("Several drains never return, and the verdict may depend on how "
                                  "much the one on line ",
                                  *line, " removed. Log each removal as an operation."));
}

}  // namespace qqc
