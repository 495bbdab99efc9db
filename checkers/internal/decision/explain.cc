// Under lin, qqc and qc, every prefix of a history that holds holds too. The search has shown that
// all is well until the operation that it got stuck on returns, and that return is nearly always
// the one that fails. So prefixes are tried from there, in steps that double and then halve.
#include "checkers/internal/decision/explain.h"

#include <algorithm>
#include <chrono>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "checkers/internal/causality.h"
#include "checkers/internal/chronology.h"
#include "checkers/internal/decision/decide.h"
#include "checkers/internal/parts.h"
#include "checkers/internal/reasons.h"
#include "checkers/internal/sequential_object.h"

namespace qqc::internal {
namespace {

bool IsLate(const CheckOptions& options) {
  return options.deadline && std::chrono::steady_clock::now() >= *options.deadline;
}

// Past this length, a probe is not worth a witness of its own.
constexpr size_t kLongHistory = 10'000;

// Decides the prefix that ends with the return of `last`.
SearchResult ProbePrefix(const History& history, OperationId last, const Spec& spec,
                         Condition condition, CheckOptions options,
                         const SearchSettings& settings) {
  if (IsLate(options)) return {};
  const History prefix = PrefixOf(history, history.operations[last].ret + 1);
  options.explain = history.operations.size() <= kLongHistory;
  if (!options.explain && FindPattern(prefix, spec, condition, {&last, 1})) {
    return {.verdict = Verdict::kNo};
  }
  return Decide(prefix, spec, condition, options, settings);
}

struct FailingPrefix {
  size_t last;  // The place, in the order of returns, of the return that ends it.
  bool shortest = true;
};

// In a short history, replaces `failure` by that of the prefix.
FailingPrefix FindFailingPrefix(const History& history, const Spec& spec, Condition condition,
                                const CheckOptions& options, const Chronology& chronology,
                                SearchResult& failure) {
  const std::vector<OperationId>& returns = chronology.by_return;
  const SearchSettings settings = {.most_steps = kBriefSearch + 50 * history.operations.size(),
                                   .has_decrement = HasDecrement(history)};
  // Padding explains anything until a period ends, unless the counter cannot go back.
  const bool whole_periods = condition == Condition::kQuiescent && spec.kind != SpecKind::kCustom &&
                             (spec.kind != SpecKind::kCounter || settings.has_decrement);
  size_t first = 0;
  if (failure.stuck) {
    first = static_cast<size_t>(std::ranges::find(returns, *failure.stuck) - returns.begin());
  }
  FailingPrefix prefix = {.last = returns.size() - 1};
  size_t guess = first;
  constexpr int kMostUndecided = 3;
  int undecided = 0;
  if (whole_periods) {
    while (guess < prefix.last && chronology.times[returns[guess]].deadline > guess + 1) ++guess;
    guess -= guess > first ? 1 : 0;
  }
  for (size_t step = 1; first < prefix.last; step *= 2) {
    const size_t tried = std::min(guess, prefix.last - 1);
    SearchResult probe = ProbePrefix(history, returns[tried], spec, condition, options, settings);
    if (probe.verdict == Verdict::kNo) {
      prefix.last = tried;
      if (history.operations.size() <= kLongHistory) failure = std::move(probe);
    } else {
      first = tried + 1;
      prefix.shortest = probe.verdict == Verdict::kYes;
      if (!prefix.shortest && (IsLate(options) || ++undecided == kMostUndecided)) break;
    }
    guess = first + std::min(step - 1, (prefix.last - first) / 2);
    step = std::min(step, returns.size());
  }
  return prefix;
}

// For when no pattern fits: where the best order ends, and what `stuck` would do there.
Reason DescribeDeadEnd(const History& history, const Spec& spec, Condition condition,
                       const Chronology& chronology, OperationId stuck, const Witness& best) {
  const Operation& operation = history.operations[stuck];
  const char* orders =
      condition == Condition::kSequential ? "that keeps each thread's own" : "of the operations";
  Reason reason = {absl::StrCat("No order ", orders, " has a place for ",
                                NameOperation(history, spec.kind, stuck)),
                   {stuck}};
  if (condition == Condition::kQqc) {
    const uint32_t calls = chronology.times[stuck].deadline;
    absl::StrAppend(&reason.text, " among its first ", calls,
                    ", the number of calls made before it returned");
  } else if (condition == Condition::kQuiescent) {
    reason.text += " between the quiescent points around it";
  } else if (condition == Condition::kLinearizable) {
    reason.text += " between its call and its return";
  }
  reason.text += ".";

  SequentialObject object(history, spec);
  std::vector<OperationId> ending;
  bool placed = false;
  for (const WitnessEntry& entry : best) {
    placed |= entry.id == stuck;
    if (entry.operation.object != operation.object) continue;
    object.Accept(entry.operation);
    if (entry.id && entry.id != stuck) ending.push_back(*entry.id);
  }
  constexpr ptrdiff_t kMostNamed = 3;
  if (std::ssize(ending) > kMostNamed) ending.erase(ending.begin(), ending.end() - kMostNamed);
  Operation instead = operation;
  const std::optional<Value> result = object.Run(operation);
  instead.result = result.value_or(operation.result);
  const std::string would = DescribeOperation(history, spec.kind, instead);
  const bool differs = !placed && would != DescribeOperation(history, spec.kind, operation);
  if (!ending.empty()) {
    absl::StrAppend(&reason.text, " The order that gets furthest ends with ",
                    NameOperations(history, spec.kind, ending),
                    differs ? ", and would go on with " + would : "", ".");
  } else if (differs && best.empty()) {
    absl::StrAppend(&reason.text, " On a fresh object it would be ", would, ".");
  }
  reason.culprits.insert(reason.culprits.end(), ending.begin(), ending.end());

  // What ran beside it, or shares its value, is what a reader will ask about next.
  constexpr size_t kMostCulprits = 8;
  const auto called = static_cast<OperationId>(chronology.times[stuck].deadline);
  bool wants_source = !operation.result.is_nil();
  for (OperationId id = called; id-- > 0 && reason.culprits.size() < kMostCulprits;) {
    const Operation& other = history.operations[id];
    if (other.object != operation.object || std::ranges::count(reason.culprits, id) > 0) continue;
    const bool source = wants_source && other.argument == operation.result;
    wants_source &= !source;
    if (source || other.ret > operation.call) reason.culprits.push_back(id);
  }
  return reason;
}

}  // namespace

CheckResult ExplainFailure(const History& history, const Spec& spec, Condition condition,
                           const CheckOptions& options, SearchResult failure) {
  const Chronology chronology(history.operations);
  const std::vector<OperationId>& returns = chronology.by_return;
  CheckResult result;
  result.verdict = Verdict::kNo;
  FailingPrefix prefix = {.last = returns.size() - 1};
  // Under sc a later operation can excuse an earlier one, so no prefix is to blame.
  if (condition != Condition::kSequential) {
    CheckOptions probing = options;
    if (options.deadline) {  // Leaves time for the reason.
      *probing.deadline -= (*options.deadline - std::chrono::steady_clock::now()) / 4;
    }
    prefix = FindFailingPrefix(history, spec, condition, probing, chronology, failure);
    result.failing_prefix = history.operations[returns[prefix.last]].ret + 1;
  }

  const OperationId last = returns[prefix.last];
  const size_t work = IsLate(options) ? 200'000 : 4'000'000;
  const size_t most = std::clamp<size_t>(work / returns.size(), 1, 64);
  std::vector<OperationId> suspects = SuspectsAround(history, chronology, last, most);
  if (failure.stuck && failure.stuck != last) {
    const std::vector<OperationId> more = SuspectsAround(history, chronology, *failure.stuck, most);
    suspects.insert(suspects.end(), more.begin(), more.end());
  }
  if (!prefix.shortest || condition == Condition::kSequential) {
    if (const auto early = FindAcausalRemoval(history, spec.kind)) suspects.push_back(*early);
  }
  std::erase_if(suspects, [&](OperationId id) {
    return history.operations[id].ret > history.operations[last].ret;
  });
  std::optional<Reason> reason = FindPattern(history, spec, condition, suspects);
  if (!reason && !prefix.shortest) {
    const OperationId from = failure.stuck.value_or(returns.front());
    reason = {absl::StrCat("No order of the operations is allowed. The fault lies between ",
                           NameOperation(history, spec.kind, from), " and ",
                           NameOperation(history, spec.kind, last), "."),
              {from}};
    if (from != last) reason->culprits.push_back(last);
  } else if (!reason) {
    const bool blame_last = condition == Condition::kLinearizable || condition == Condition::kQqc;
    reason = DescribeDeadEnd(history, spec, condition, chronology,
                             blame_last ? last : failure.stuck.value_or(last), failure.witness);
  }
  result.reason = std::move(reason->text);
  if (!prefix.shortest) result.reason += " A shorter prefix may fail too: that was not decided.";
  result.culprits = std::move(reason->culprits);
  std::ranges::sort(result.culprits);
  std::erase_if(result.culprits, [&](OperationId id) {
    return history.operations[id].call >= result.failing_prefix.value_or(kNeverReturns);
  });
  result.witness = std::move(failure.witness);
  return result;
}

}  // namespace qqc::internal
