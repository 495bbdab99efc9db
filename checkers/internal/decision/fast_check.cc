#include "checkers/internal/decision/fast_check.h"

#include <algorithm>
#include <functional>
#include <utility>
#include <vector>

#include "checkers/internal/decision/decide.h"
#include "checkers/internal/decision/explain.h"
#include "checkers/internal/fast/fast.h"
#include "checkers/internal/parts.h"
#include "checkers/internal/reasons.h"

namespace qqc::internal {
namespace {

using fast::FastChecker;
using fast::FastRequest;
using fast::Outcome;
using fast::Timeline;

// The number of events up to the last one that the culprits take part in.
EventIndex EventsThrough(const Timeline& timeline, const std::vector<OperationId>& culprits) {
  EventIndex last = 0;
  for (const OperationId id : culprits) {
    last = std::max(last, timeline.pending(id) ? timeline[id].call : timeline[id].ret);
  }
  return last + 1;
}

// For a prefix that the fast checker does not cover. A no is explained in full.
CheckResult SearchPrefix(const Timeline& timeline, const Spec& spec, EventIndex events,
                         const FastRequest& request) {
  const History prefix = PrefixOf(timeline.history(), events);
  SearchResult found = Decide(prefix, spec, request.condition, request.options,
                              {.most_steps = 1'000'000 + 20 * prefix.operations.size()});
  if (found.verdict != Verdict::kNo)
    return found.verdict == Verdict::kYes ? fast::Holds() : CheckResult();
  return ExplainFailure(prefix, spec, request.condition, request.options, std::move(found));
}

// Replaces `failure` by that of the shortest failing prefix. A prefix of a history that holds holds
// too, so this is a binary search. It starts where the culprits end, which is seldom far off, with
// steps that double. Only a return can make a prefix fail, so only those are tried.
// Returns false if a limit left open whether the prefix is the shortest.
bool ShortenFailure(const Timeline& timeline, const FastRequest& request,
                    const FastChecker& checker, CheckResult& failure) {
  std::vector<bool> is_return;
  for (const Operation& operation : timeline.history().operations) {
    if (operation.pending()) continue;
    if (operation.ret >= is_return.size()) is_return.resize(2 * size_t{operation.ret} + 1);
    is_return[operation.ret] = true;
  }
  std::vector<EventIndex> ends = {0};
  for (EventIndex event = 0; event < is_return.size(); ++event) {
    if (is_return[event]) ends.push_back(event + 1);
  }
  const auto near_culprits = [&](const Timeline& where) {
    const auto it =
        std::lower_bound(ends.begin(), ends.end(), EventsThrough(where, failure.culprits));
    return static_cast<size_t>(it - ends.begin());
  };

  FastRequest probe = request;
  probe.wants_witness = false;
  // The verdict is known, so the search gets a budget, of which one prefix may use half.
  fast::Probes probes = {.work_left = 0};
  probe.probes = &probes;
  uint64_t budget = 4'000'000 + 80 * uint64_t{timeline.size()};
  bool shortest = true;
  size_t holds = 0;
  size_t fails = ends.size() - 1;  // Calls after the last return change nothing.
  size_t guess = near_culprits(timeline);
  for (size_t step = 1; holds + 1 < fails && !fast::OutOfTime(request.options);) {
    const size_t tried = std::clamp(guess, holds + 1, fails - 1);
    const Timeline prefix = timeline.Prefix(ends[tried]);
    probes.work_left = budget / 2;
    budget -= probes.work_left;
    Outcome outcome = checker(prefix, probe);
    budget += probes.work_left;
    if (!outcome) {
      outcome = SearchPrefix(timeline, checker.spec(), ends[tried], request);
      if (outcome->verdict == Verdict::kNo) {
        failure = *std::move(outcome);
        return true;  // Or else its reason says so.
      }
    }
    if (outcome->verdict != Verdict::kNo) {
      shortest = outcome->verdict == Verdict::kYes;
      holds = tried;
      guess = holds + std::min(step, (fails - holds) / 2);
    } else {
      failure = *std::move(outcome);
      fails = tried;
      guess = fails - std::min(step, (fails - holds) / 2);
      if (holds == 0) guess = std::min(guess, near_culprits(prefix));
    }
    step *= 2;
  }
  failure.failing_prefix = ends[fails];
  return shortest && holds + 1 >= fails;
}

// Whether the algorithm's own reason speaks of counts or orders, where a pattern may be plainer.
bool MaySimplify(const Timeline& timeline, Condition condition) {
  // Past this, the look for a pattern would cost more than a priority queue's or register's check.
  constexpr uint32_t kLongest = 100'000;
  const SpecKind kind = timeline.kind();
  if (kind == SpecKind::kStack || kind == SpecKind::kQueue) return condition == Condition::kQqc;
  return kind != SpecKind::kCounter && timeline.size() <= kLongest;
}

void SimplifyReason(const Timeline& timeline, const Spec& spec, Condition condition,
                    CheckResult& failure) {
  std::vector<OperationId> suspects = failure.culprits;
  const History prefix =
      PrefixOf(timeline.history(), failure.failing_prefix.value_or(kNeverReturns));
  std::erase_if(suspects, [&](OperationId id) { return prefix.operations[id].pending(); });
  std::ranges::sort(suspects, std::greater(), [&](OperationId id) { return timeline[id].ret; });
  if (auto plain = FindPattern(prefix, spec, condition, suspects)) {
    failure.reason = std::move(plain->text);
    failure.culprits = std::move(plain->culprits);
  }
}

}  // namespace

std::optional<CheckResult> TryFastCheck(const History& one_object, const Spec& spec,
                                        Condition condition, const CheckOptions& options,
                                        uint64_t most_steps) {
  const std::optional<FastChecker> checker = FastChecker::For(one_object, spec, condition);
  if (!checker) return std::nullopt;
  const Timeline timeline(one_object, spec.kind);
  const FastRequest request = {condition,       options, options.explain,
                               options.explain, nullptr, most_steps};
  Outcome outcome = (*checker)(timeline, request);
  if (!outcome || outcome->verdict != Verdict::kNo) return outcome;
  if (!request.wants_reason) {
    outcome->culprits.clear();
    return outcome;
  }
  const bool shortest = ShortenFailure(timeline, request, *checker, *outcome);
  std::vector<OperationId>& culprits = outcome->culprits;
  std::erase_if(culprits, [&](OperationId id) {
    return timeline[id].call >= outcome->failing_prefix.value_or(kNeverReturns);
  });
  // A call after the last return may be blamed, but it is the return that makes the prefix fail.
  for (OperationId id = 0; culprits.empty() && id < timeline.size(); ++id) {
    if (!timeline.pending(id) && timeline[id].ret + 1 == outcome->failing_prefix) {
      culprits.push_back(id);
    }
  }
  if (MaySimplify(timeline, condition) && !fast::OutOfTime(options)) {
    SimplifyReason(timeline, spec, condition, *outcome);
  }
  if (!shortest) outcome->reason += " A shorter prefix may fail too: that was not decided.";
  std::sort(culprits.begin(), culprits.end());
  culprits.erase(std::unique(culprits.begin(), culprits.end()), culprits.end());
  return outcome;
}

}  // namespace qqc::internal
