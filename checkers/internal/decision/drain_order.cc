// The order in which a drain returns distinct values fixes the order in which they went in. So each
// of those additions took effect after all before it were called, and before any after it returned.
// With its interval narrowed to that, the history's plain form goes to the fast algorithm.
//
// A no is then true. A witness may have a drain's values in another order, but the narrowed
// intervals are in step, so the values can change places. Each `empty → false` then goes to the
// first place where something is there. That can fail, so the witness is validated before it is
// believed.
#include "checkers/internal/decision/drain_order.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "checkers/internal/chronology.h"
#include "checkers/internal/decision/fast_check.h"
#include "checkers/internal/plain_collection.h"
#include "checkers/internal/reasons.h"
#include "checkers/internal/specs/collection.h"
#include "checkers/witness.h"

namespace qqc::internal {
namespace {

class DrainOrder {
 public:
  DrainOrder(const History& history, const Spec& spec)
      : history_(history),
        all_(history.operations),
        spec_(spec),
        additions_(SoleAdditions(all_)),
        plain_{{}, history.strings, {}, {}} {
    for (OperationId id = 0; id < all_.size(); ++id) {
      plain_.operations.push_back(PlainForm(all_[id]));
      if (all_[id].method == Method::kDrain && !all_[id].pending()) {
        drains_[all_[id].argument].push_back(id);
      }
    }
  }

  std::optional<CheckResult> Run(CheckOptions options) {
    for (const auto& [name, steps] : drains_) {
      if (std::optional<CheckResult> failure = Narrow(steps)) return failure;
    }
    Renumber();
    options.explain = true;
    const std::optional<CheckResult> plain =
        TryFastCheck(plain_, spec_, Condition::kLinearizable, options);
    if (!plain || plain->verdict == Verdict::kUndecided) return std::nullopt;
    if (plain->verdict == Verdict::kNo) {
      std::vector<OperationId> culprits;
      for (const OperationId id : plain->culprits) culprits.push_back(original_ids_[id]);
      std::string reason = absl::StrCat(
          "If values went in as the order of each drain shows, no order has a place for all of ",
          NameOperations(history_, spec_.kind, culprits), ".");
      return Failure(std::move(reason), std::move(culprits));
    }
    CheckResult result;
    result.verdict = Verdict::kYes;
    result.witness = PlaceTests(Restore(plain->witness));
    if (!ValidateWitness(history_, spec_, Condition::kLinearizable, result.witness).ok()) {
      return std::nullopt;
    }
    return result;
  }

 private:
  OperationId AdditionOf(OperationId step) const {
    const auto found = additions_.find(all_[step].result);
    return found == additions_.end() ? kNone : found->second;
  }

  CheckResult Failure(std::string reason, std::vector<OperationId> culprits) const {
    CheckResult result;
    result.verdict = Verdict::kNo;
    result.reason = std::move(reason) + " A shorter prefix may fail too: that was not decided.";
    result.culprits = std::move(culprits);
    std::ranges::sort(result.culprits);
    EventIndex events = 0;
    for (const Operation& operation : all_) {
      if (!operation.pending()) events = std::max(events, operation.ret + 1);
    }
    result.failing_prefix = events;
    return result;
  }

  std::optional<CheckResult> Narrow(std::vector<OperationId> steps) {
    // A value that goes onto a stack during the drain may come out at any point of it.
    const bool stack = spec_.kind == SpecKind::kStack;
    std::erase_if(steps, [&, start = all_[steps[0]].call](OperationId step) {
      return AdditionOf(step) == kNone || (stack && all_[AdditionOf(step)].ret > start);
    });
    if (stack) std::ranges::reverse(steps);
    OperationId latest = kNone;  // The step whose addition has been called last.
    for (const OperationId step : steps) {
      const OperationId add = AdditionOf(step);
      if (latest == kNone || all_[add].call > all_[AdditionOf(latest)].call) latest = step;
      const OperationId first = AdditionOf(latest);
      if (all_[add].ret < all_[first].call) {
        const auto name = [&](OperationId id) { return NameOperation(history_, spec_.kind, id); };
        return Failure(absl::StrCat(name(std::min(latest, step)), " comes before ",
                                    name(std::max(latest, step)), ", but ", name(add),
                                    " returned before ", name(first), " was called."),
                       {add, first, latest, step});
      }
      plain_.operations[add].call = all_[first].call;
    }
    EventIndex ret = kNeverReturns;
    for (size_t at = steps.size(); at-- > 0;) {
      Operation& add = plain_.operations[AdditionOf(steps[at])];
      add.ret = ret = std::min(ret, all_[AdditionOf(steps[at])].ret);
      add.result = Value::Nil();
    }
    return std::nullopt;
  }

  // Narrowing makes calls coincide, and returns too, but never a call with a return.
  void Renumber() {
    std::vector<std::tuple<EventIndex, OperationId, bool>> events;
    for (OperationId id = 0; id < all_.size(); ++id) {
      const Operation& operation = plain_.operations[id];
      events.emplace_back(operation.call, id, false);
      if (!operation.pending()) events.emplace_back(operation.ret, id, true);
    }
    std::ranges::sort(events);
    for (EventIndex event = 0; event < events.size(); ++event) {
      const auto [time, id, returns] = events[event];
      (returns ? plain_.operations[id].ret : plain_.operations[id].call) = event;
      if (!returns) original_ids_.push_back(id);
    }
    std::ranges::sort(plain_.operations, {}, &Operation::call);
  }

  // The original operations, with the values of each drain in their order.
  Witness Restore(const Witness& plain) const {
    std::vector<OperationId> replacements(all_.size());
    std::iota(replacements.begin(), replacements.end(), 0);
    std::map<Value, size_t> steps_taken;
    for (const WitnessEntry& entry : plain) {
      const OperationId id = original_ids_[entry.id.value()];
      if (all_[id].method != Method::kDrain || all_[id].pending()) continue;
      const Value drain = all_[id].argument;
      const OperationId due = replacements[id] = drains_.at(drain)[steps_taken[drain]++];
      if (AdditionOf(id) != kNone && AdditionOf(due) != kNone) {
        replacements[AdditionOf(id)] = AdditionOf(due);
      }
    }
    Witness witness;
    for (const WitnessEntry& entry : plain) {
      const OperationId id = replacements[original_ids_[entry.id.value()]];
      Operation operation = all_[id];
      if (operation.method == Method::kIsEmpty && operation.result != Value::Bool(true)) continue;
      if (operation.pending()) operation.result = entry.operation.result;
      witness.push_back({id, operation});
    }
    return witness;
  }

  Witness PlaceTests(const Witness& others) const {
    // From each place on, the first return.
    std::vector<EventIndex> next_return(others.size() + 1, kNeverReturns);
    for (size_t at = others.size(); at-- > 0;) {
      next_return[at] = std::min(next_return[at + 1], others[at].operation.ret);
    }
    Witness witness;
    OperationId test = 0;
    int64_t size = 0;
    for (const WitnessEntry& entry : others) {
      const Operation& operation = witness.emplace_back(entry).operation;
      if (operation.method == Method::kAdd && !IsRefusedAdd(operation)) ++size;
      if (Removes(operation) && !operation.result.is_nil()) --size;
      const EventIndex until = next_return[static_cast<size_t>(&entry - others.data()) + 1];
      for (; size > 0 && test < all_.size() && all_[test].call < until; ++test) {
        if (FindsNonEmpty(all_[test])) witness.push_back({test, all_[test]});
      }
    }
    return witness;
  }

  const History& history_;
  const std::vector<Operation>& all_;
  const Spec& spec_;
  absl::flat_hash_map<Value, OperationId> additions_;
  std::map<Value, std::vector<OperationId>> drains_;  // The completed steps of each.
  History plain_;
  std::vector<OperationId> original_ids_;  // Of the operations of `plain_`.
};

}  // namespace

std::optional<CheckResult> LinearizeByDrainOrder(const History& one_object, const Spec& spec,
                                                 const CheckOptions& options) {
  if (spec.capacity || (spec.kind != SpecKind::kStack && spec.kind != SpecKind::kQueue)) {
    return std::nullopt;
  }
  return DrainOrder(one_object, spec).Run(options);
}

}  // namespace qqc::internal
