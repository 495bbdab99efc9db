// weak-qc asks of each run of operations that overlap nothing whether some reachable state lets it
// happen. The run itself dictates that state, or a few candidates for it, so this builds them and
// replays the run. The cost is linear, except for a bounded queue that is never seen full or empty,
// where each starting length is tried, and for a custom model, whose states are enumerated.
#include "checkers/internal/weak_quiescence.h"

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <limits>
#include <span>
#include <string>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "checkers/internal/machines/machine.h"
#include "checkers/internal/reasons.h"
#include "checkers/internal/search.h"
#include "checkers/internal/sequential_object.h"
#include "checkers/support/spec_kinds.h"

namespace qqc::internal {
namespace {

using Run = std::span<const Operation>;

bool Replays(const History& history, const Spec& spec, Run lead_in, Run run) {
  SequentialObject object(history, spec);
  for (const Operation& call : lead_in) object.Run(call);
  return std::ranges::all_of(run, [&](const Operation& next) { return object.Accept(next); });
}

class RunChecker {
 public:
  RunChecker(const History& history, const Spec& spec, const CheckOptions& options)
      : history_(history), spec_(spec), options_(options), has_decrement_(HasDecrement(history)) {}

  Verdict Fits(Run run) {
    if (spec_.kind == SpecKind::kCustom) return FitsModel(run);
    if (support::IsCollection(spec_.kind)) return FitsCollection(run);
    return FitsOther(run) ? Verdict::kYes : Verdict::kNo;
  }

  bool late() const {
    return options_.deadline && std::chrono::steady_clock::now() >= *options_.deadline;
  }

 private:
  bool FitsOther(Run run) const {
    switch (spec_.kind) {
      case SpecKind::kCounter:
        return FitsCounter(run);
      case SpecKind::kSet:
        return FitsSet(run);
      case SpecKind::kLock:
        return Replays(history_, spec_, LockSpec::LeadIn(run), run);
      case SpecKind::kAccumulator:
        return Replays(history_, spec_, AccumulatorSpec(history_, spec_).LeadIn(run), run);
      case SpecKind::kTransactions:
        return Replays(history_, spec_, TransactionsSpec(history_, spec_).LeadIn(run), run);
      default:
        return FitsRegister(run);
    }
  }

  bool FitsCounter(Run run) const {
    if (!std::ranges::all_of(run, CounterSpec::EverAccepts)) return false;
    if (!has_decrement_ && run[0].result.number() < 0) return false;
    for (size_t at = 1; at < run.size(); ++at) {
      const int64_t before = run[at - 1].result.number();
      const int64_t now = run[at].result.number();
      const bool follows = run[at].method != run[at - 1].method ? now == before
                           : run[at].method == Method::kIncrement
                               ? now > before && now - 1 == before
                               : now < before && now + 1 == before;
      if (!follows) return false;
    }
    return true;
  }

  bool FitsSet(Run run) const {
    absl::flat_hash_set<Value> settled;
    std::vector<Operation> lead_in;
    for (const Operation& operation : run) {
      const std::optional<bool> found = SetSpec::Found(operation);
      if (!found && operation.method == Method::kContains) continue;
      if (settled.insert(operation.argument).second && found == true) {
        lead_in.push_back({.method = Method::kAdd, .argument = operation.argument});
      }
    }
    return Replays(history_, spec_, lead_in, run);
  }

  static bool StartsFrom(const History& history, const Spec& spec, Value value, Run run) {
    const Operation write = {.method = Method::kWrite, .argument = value};
    return Replays(history, spec, {&write, 1}, run);
  }

  bool FitsRegister(Run run) const {
    if (Replays(history_, spec_, {}, run)) return true;
    std::optional<std::string> appended;
    absl::flat_hash_set<Value> excluded;
    for (const Operation& operation : run) {
      if (operation.method == Method::kWrite || operation.method == Method::kErase) break;
      const bool read = operation.method == Method::kRead;
      if (operation.method == Method::kAppend) {
        if (!appended) appended.emplace();
        *appended += AsText(history_, operation.argument);
      } else if (!read && operation.result == Value::Bool(false)) {
        excluded.insert(operation.argument);
      } else if (!read || !operation.result.is_nil() || !spec_.nil_read_matches_any) {
        const Value seen = read ? operation.result : operation.argument;
        if (!appended) return StartsFrom(history_, spec_, seen, run);
        std::string text = AsText(history_, seen);
        if (!text.ends_with(*appended)) return false;
        text.resize(text.size() - appended->size());
        return StartsFromText(text, run);
      }
    }
    int64_t fresh = std::numeric_limits<int64_t>::min();
    while (excluded.contains(Value::Int(fresh))) ++fresh;
    return StartsFrom(history_, spec_, Value::Int(fresh), run);
  }

  // The history may lack the string, so the run is replayed with a table of its own.
  bool StartsFromText(const std::string& text, Run run) const {
    History own = {{run.begin(), run.end()}, {text}, {}, {}};
    Spec spec = spec_;
    absl::flat_hash_map<std::string, uint32_t> indices = {{text, 0}};
    const auto intern = [&](Value& value) {
      if (value.kind() != Value::Kind::kString) return;
      const auto [entry, is_new] =
          indices.try_emplace(AsText(history_, value), static_cast<uint32_t>(indices.size()));
      if (is_new) own.strings.push_back(entry->first);
      value = Value::String(entry->second);
    };
    intern(spec.initial);
    for (Operation& operation : own.operations) {
      for (Value* value : {&operation.argument, &operation.argument2, &operation.result}) {
        intern(*value);
      }
    }
    int64_t number = 0;
    return StartsFrom(own, spec, Value::String(0), own.operations) ||
           (text.empty() && StartsFrom(own, spec, Value::Nil(), own.operations)) ||
           (absl::SimpleAtoi(text, &number) &&
            StartsFrom(own, spec, Value::Int(number), own.operations));
  }

  // The values that the run takes from the starting state, in order. For a queue, all that it may.
  std::vector<Value> InheritedValues(Run run) const {
    std::vector<Value> values;
    SequentialObject own(history_, {.kind = spec_.kind});
    bool peeked = false;
    for (const Operation& operation : run) {
      if (operation.method == Method::kIsEmpty) continue;
      const bool sees = operation.method != Method::kAdd && !operation.result.is_nil();
      if (spec_.kind == SpecKind::kQueue) {
        if (sees && !peeked) values.push_back(operation.result);
        if (sees) peeked = operation.method == Method::kPeek;
        continue;
      }
      if (sees && own.StepToward(operation)) {
        values.push_back(operation.result);
        own.Run({.method = Method::kAdd, .argument = operation.result});
      }
      own.Accept(operation);
    }
    return values;
  }

  // Starts with `size` values: the inherited ones, then others that the run never sees.
  bool StartsWith(int64_t size, const std::vector<Value>& inherited, Run run) const {
    if (size < 0 || (spec_.capacity && size > *spec_.capacity)) return false;
    std::vector<Operation> lead_in;
    for (size_t at = 0; at < inherited.size() && std::ssize(lead_in) < size; ++at) {
      lead_in.push_back({.method = Method::kAdd, .argument = inherited[at]});
    }
    Spec spec = spec_;
    if (size > std::ssize(lead_in)) {
      // One value that comes out last stands for them all, and the capacity shrinks to match.
      Value last = Value::Int(0);
      for (const Operation& operation : run) {
        last = std::max({last, operation.argument, operation.result}, PriorityOrder{&history_});
      }
      lead_in.push_back({.method = Method::kAdd, .argument = last});
      if (spec.capacity) *spec.capacity -= static_cast<uint32_t>(size - std::ssize(lead_in));
    }
    if (spec_.kind == SpecKind::kStack) std::ranges::reverse(lead_in);
    return Replays(history_, spec, lead_in, run);
  }

  Verdict FitsCollection(Run run) const {
    const std::vector<Value> inherited = InheritedValues(run);
    std::optional<int64_t> known_size;
    int64_t growth = 0;
    int64_t most_growth = 0;
    bool may_need_another = false;  // A value that the run never sees.
    for (const Operation& operation : run) {
      if (IsRefusedAdd(operation)) {
        if (spec_.capacity) known_size = *spec_.capacity - growth;
      } else if (operation.method == Method::kAdd) {
        most_growth = std::max(most_growth, ++growth);
      } else if (operation.method == Method::kIsEmpty && operation.result == Value::Bool(false)) {
        may_need_another = true;
      } else if (operation.result.is_nil() || operation.method == Method::kIsEmpty) {
        known_size = -growth;
      } else if (Removes(operation)) {
        --growth;
      }
    }
    int64_t size = known_size.value_or(std::ssize(inherited));
    if (may_need_another && StartsWith(size + 1, inherited, run)) return Verdict::kYes;
    const bool any_size = !known_size && spec_.capacity && spec_.kind == SpecKind::kQueue;
    if (any_size) size = std::min(size, *spec_.capacity - most_growth);
    for (; !StartsWith(size, inherited, run); --size) {
      if (!any_size || size <= 0) return Verdict::kNo;
      if (late()) return Verdict::kUndecided;
    }
    return Verdict::kYes;
  }

  // The states found so far are kept for the next run.
  Verdict FitsModel(Run run) {
    constexpr size_t kMostStates = 1 << 16;
    SequentialModel& model = *spec_.model;
    if (states_.empty()) {
      alphabet_ = CustomAlphabet(history_.operations, spec_);
      seen_.insert(states_.emplace_back(model.Initial()));
    }
    for (size_t at = 0; at < states_.size(); ++at) {
      SequentialModel::State state = states_[at];
      if (std::ranges::all_of(run, [&](const Operation& operation) {
            const auto step = model.Apply(state, operation);
            if (step) state = step->next;
            return step && step->result == operation.result;
          })) {
        return Verdict::kYes;
      }
      if (late()) return Verdict::kUndecided;
      if (at < expanded_ || states_.size() >= kMostStates) continue;
      for (const Operation& call : alphabet_) {
        const auto step = model.Apply(states_[at], call);
        if (step && seen_.insert(step->next).second) states_.push_back(step->next);
      }
      ++expanded_;
    }
    const bool all_tried = expanded_ == states_.size() && !model.AllCalls().empty();
    return all_tried ? Verdict::kNo : Verdict::kUndecided;
  }

  const History& history_;
  const Spec& spec_;
  const CheckOptions& options_;
  bool has_decrement_;
  std::vector<Operation> alphabet_;
  std::vector<SequentialModel::State> states_;
  absl::flat_hash_set<SequentialModel::State> seen_;
  size_t expanded_ = 0;
};

// The least length for which `fails` is true, given that it is for `most`.
template <typename Test>
size_t LeastFailingLength(size_t most, Test fails) {
  for (size_t least = 1; least < most;) {
    const size_t middle = least + (most - least) / 2;
    if (fails(middle)) {
      most = middle;
    } else {
      least = middle + 1;
    }
  }
  return most;
}

// Every part of a run that fits fits too, so both ends are trimmed by bisection.
void ExplainRun(const History& history, SpecKind kind, RunChecker& checker, Run run,
                CheckResult& result) {
  const auto fails = [&](Run part) {
    return !checker.late() && checker.Fits(part) == Verdict::kNo;
  };
  run = run.first(LeastFailingLength(run.size(), [&](size_t n) { return fails(run.first(n)); }));
  run = run.last(LeastFailingLength(run.size(), [&](size_t n) { return fails(run.last(n)); }));
  result.failing_prefix = run.back().ret + 1;
  const auto first = static_cast<OperationId>(run.data() - history.operations.data());
  constexpr size_t kEachEnd = 3;
  for (OperationId at = 0; at < run.size(); ++at) {
    if (at < kEachEnd || at + kEachEnd >= run.size()) result.culprits.push_back(first + at);
  }
  const std::string names =
      run.size() <= 2 * kEachEnd
          ? NameOperations(history, kind, result.culprits)
          : absl::StrCat("The ", run.size(), " operations from ",
                         NameOperation(history, kind, first), " to ",
                         NameOperation(history, kind, result.culprits.back()));
  result.reason =
      names + (run.size() == 1 ? " overlaps nothing, and no state of the object allows it."
                               : " run one after another and overlap nothing, and no state of the "
                                 "object allows that sequence.");
}

}  // namespace

CheckResult CheckWeakQuiescence(const History& history, const Spec& spec,
                                const CheckOptions& options) {
  const Run all = history.operations;
  RunChecker checker(history, spec, options);
  CheckResult result;
  result.verdict = Verdict::kYes;
  EventIndex busy_until = 0;
  for (size_t start = 0; start < all.size();) {
    size_t end = start;
    while (end < all.size() && all[end].call >= busy_until && all[end].ret == all[end].call + 1)
      ++end;
    if (end == start) {
      busy_until = std::max(busy_until, all[start++].ret);
      continue;
    }
    const Run run = all.subspan(start, end - start);
    const Verdict verdict = checker.Fits(run);
    if (verdict == Verdict::kNo) {
      result.verdict = Verdict::kNo;
      if (options.explain) ExplainRun(history, spec.kind, checker, run, result);
      return result;
    }
    if (verdict == Verdict::kUndecided && result.verdict == Verdict::kYes) {
      result.verdict = Verdict::kUndecided;
      result.reason = absl::StrCat(
          checker.late() ? "The time limit was reached"
                         : "Not every state of the model could be tried, and none was found",
          " for the run that starts with ",
          NameOperation(history, spec.kind, static_cast<OperationId>(start)), ".");
    }
    start = end;
  }
  return result;
}

}  // namespace qqc::internal
