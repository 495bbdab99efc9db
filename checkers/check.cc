// Chooses how a history is checked: by the obvious orders, by an algorithm made for its type, or by
// the general search; and one object at a time wherever the condition allows that.
#include "checkers/check.h"

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/str_cat.h"
#include "checkers/internal/causality.h"
#include "checkers/internal/decide.h"
#include "checkers/internal/explain.h"
#include "checkers/internal/fast/fast.h"
#include "checkers/internal/parts.h"
#include "checkers/internal/reasons.h"
#include "checkers/internal/sequential_object.h"
#include "checkers/internal/weak_quiescence.h"
#include "checkers/internal/well_formed.h"

namespace qqc {
namespace {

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
    result.reason = "The witness is left out, because it needs too many added operations.";
  }
  return result;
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
                                   options, {.most_steps = 5'000'000});
  if (sooner.verdict == Verdict::kNo) return sooner;
  result.reason = absl::StrCat(internal::NameOperation(history, spec.kind, *early),
                               " returns its value before any call that could have supplied it.");
  result.culprits = {*early};
  result.failing_prefix = returned + 1;
  return result;
}

CheckResult CheckObject(const History& history, const Spec& spec, Condition condition,
                        const CheckOptions& options, const internal::SearchSettings& settings) {
  if (!options.explain && RunsInAnObviousOrder(history, spec)) return WithVerdict(Verdict::kYes);
  if (condition == Condition::kWeakQuiescent) {
    return internal::CheckWeakQuiescence(history, spec, options);
  }
  if (condition == Condition::kCausalQqc) return CheckCausally(history, spec, options, settings);
  if (auto fast = internal::TryFastCheck(history, spec, condition, options))
    return *std::move(fast);
  return CheckBySearch(history, spec, condition, options, settings);
}

CheckResult CheckEachObject(const History& history, const Spec& spec, Condition condition,
                            const CheckOptions& options, internal::SearchSettings settings) {
  if (history.objects.size() <= 1) return CheckObject(history, spec, condition, options, settings);
  internal::ObjectParts parts(history);
  CheckResult whole = WithVerdict(Verdict::kYes);
  std::vector<Witness> witnesses;
  size_t finished = 0;
  CheckOptions part_options = options;
  if (options.progress) {
    part_options.progress = [&](size_t placed, size_t) {
      options.progress(finished + placed, history.operations.size());
    };
  }
  for (uint32_t object = 0; object < parts.size(); ++object) {
    const bool failed = whole.verdict == Verdict::kNo;
    if (options.deadline && object > 0 && std::chrono::steady_clock::now() >= *options.deadline) {
      if (whole.verdict != Verdict::kYes) break;
      return WithVerdict(Verdict::kUndecided,
                         internal::DescribeObstacle(internal::Obstacle::kTime, finished,
                                                    history.operations.size()));
    }
    // After a no, the other objects matter only if they fail sooner. A counter is never cut, since
    // that could hide its decrements.
    const EventIndex sooner_than = whole.failing_prefix.value_or(kNeverReturns);
    const History& part =
        parts.Select(object, spec.kind == SpecKind::kCounter ? kNeverReturns : sooner_than);
    CheckResult result = CheckObject(part, spec, condition, part_options, settings);
    parts.Translate(result);
    finished += part.operations.size();
    if (result.verdict == Verdict::kNo) {
      if (!options.explain) return result;
      if (!failed || result.failing_prefix < sooner_than) whole = std::move(result);
      settings.most_steps = std::min<uint64_t>(settings.most_steps, 5'000'000);
    } else if (whole.verdict == Verdict::kYes && result.verdict == Verdict::kUndecided) {
      whole = std::move(result);
      absl::StrAppend(&whole.reason, " That is for the object ",
                      DescribeValue(history, history.objects[object]), ".");
    } else if (whole.verdict == Verdict::kYes) {
      if (!result.reason.empty()) whole.reason = std::move(result.reason);
      witnesses.push_back(std::move(result.witness));
    }
  }
  if (whole.verdict == Verdict::kYes && whole.reason.empty()) {
    whole.witness = internal::MergeWitnesses(std::move(witnesses));
  }
  return whole;
}

// sc is not compositional, but lin is, implies it, and is far cheaper.
CheckResult CheckSequentialConsistency(const History& history, const Spec& spec,
                                       const CheckOptions& options) {
  CheckOptions verdict_only = options;
  verdict_only.explain = false;
  const internal::SearchSettings brief = {.most_steps = 5'000'000 + 50 * history.operations.size()};
  if (internal::ThreadsAreSequential(history) &&
      CheckEachObject(history, spec, Condition::kLinearizable, verdict_only, brief).verdict ==
          Verdict::kYes) {
    if (!options.explain) return WithVerdict(Verdict::kYes);
    return CheckEachObject(history, spec, Condition::kLinearizable, options, brief);
  }
  return CheckBySearch(history, spec, Condition::kSequential, options, {});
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
  if (condition == Condition::kSequential)
    return CheckSequentialConsistency(history, spec, options);
  return CheckEachObject(history, spec, condition, options, {});
}

}  // namespace qqc
