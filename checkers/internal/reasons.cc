// Each pattern uses only the order that every witness must keep, so what it says is a proof.
#include "checkers/internal/reasons.h"

#include <algorithm>
#include <cstdint>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_cat.h"
#include "checkers/internal/chronology.h"
#include "checkers/internal/object_patterns.h"
#include "checkers/internal/precedence.h"
#include "checkers/internal/specs/collection.h"
#include "checkers/internal/specs/register.h"
#include "checkers/internal/specs/set.h"
#include "checkers/support/spec_kinds.h"

namespace qqc::internal {
namespace {

using absl::StrCat;

std::string Times(size_t count) {
  return count == 1 ? "once" : count == 2 ? "twice" : StrCat(count, " times");
}

class PatternFinder : Precedence {
 public:
  using Precedence::Precedence;

  std::optional<Reason> Against(OperationId suspect) const {
    const bool may_add = condition_ == Condition::kQqc || condition_ == Condition::kQuiescent;
    if (spec_.kind == SpecKind::kCounter) return AgainstCount(suspect);
    if (may_add && chronology_.times[suspect].period == chronology_.open_period)
      return std::nullopt;
    if (support::IsCollection(spec_.kind)) return AgainstRemoval(suspect);
    if (spec_.kind == SpecKind::kLock) return AgainstLocking(*this, suspect);
    if (spec_.kind == SpecKind::kAccumulator) return AgainstSum(*this, suspect);
    if (spec_.kind == SpecKind::kTransactions) return AgainstTransaction(*this, suspect);
    return spec_.kind == SpecKind::kCustom ? std::nullopt : AgainstRead(suspect);
  }

 private:
  std::string Verb(Method method) const {
    if (spec_.kind == SpecKind::kStack) return method == Method::kAdd ? "pushes" : "pops";
    if (spec_.kind == SpecKind::kQueue) return method == Method::kAdd ? "enqueues" : "dequeues";
    return method == Method::kAdd ? "adds" : "removes";
  }

  std::optional<Reason> AgainstCount(OperationId suspect) const {
    const Operation& own = all_[suspect];
    if (own.result.kind() != Value::Kind::kInt) return std::nullopt;
    const int64_t result = own.result.number();
    const int64_t offset = own.method == Method::kIncrement ? 0 : -1;
    const uint32_t calls = chronology_.times[suspect].deadline;
    if (condition_ == Condition::kQqc && (result >= calls + offset || result <= offset - calls)) {
      return Reason{StrCat(Name(suspect), " is too far from 0: only ", calls,
                           calls == 1 ? " call had" : " calls had",
                           " been made when it returned, its own included."),
                    {suspect}};
    }
    if (condition_ != Condition::kLinearizable &&
        chronology_.times[suspect].period == chronology_.open_period) {
      return std::nullopt;
    }
    int64_t least = offset;
    int64_t most = offset;
    Reason reason = {.text = {}, .culprits = {suspect}};
    for (const OperationId id : Earlier(suspect)) {
      const int64_t step = all_[id].method == Method::kIncrement ? 1 : -1;
      if (Before(id, suspect) || step < 0) least += step;
      if (Before(id, suspect) || step > 0) most += step;
      if (Before(id, suspect)) reason.culprits = {id, suspect};
    }
    if (least <= result && result <= most) return std::nullopt;
    reason.text = StrCat(Name(suspect), " had to return ",
                         least == most ? StrCat(least) : StrCat("between ", least, " and ", most),
                         ", counting the operations that must come before it and those that may.");
    return reason;
  }

  std::optional<Reason> AgainstRemoval(OperationId suspect) const {
    const Operation& own = all_[suspect];
    if (own.method == Method::kIsEmpty) {
      return own.result == Value::Bool(true) ? FindBlocker(suspect, kNone)
                                             : AgainstNonEmpty(*this, suspect);
    }
    if (!Removes(own) && own.method != Method::kPeek) return std::nullopt;
    if (own.result.is_nil()) return FindBlocker(suspect, kNone);
    const auto adds_it = [&](const Operation& other, OperationId = 0) {
      return other.method == Method::kAdd && other.argument == own.result && !IsRefusedAdd(other);
    };
    const std::vector<OperationId> adds = Earlier(suspect, adds_it);
    if (adds.empty()) {
      const bool ever = std::ranges::any_of(all_, adds_it);
      return Reason{StrCat(Name(suspect), " returns a value that nothing ", Verb(Method::kAdd),
                           ever ? InTime() : "", "."),
                    {suspect}};
    }
    std::vector<OperationId> takers = Earlier(suspect, [&](const Operation& other, OperationId id) {
      const bool no_later = condition_ == Condition::kSequential || own.method == Method::kPeek
                                ? Before(id, suspect)
                                : other.ret < own.ret;
      return Removes(other) && other.result == own.result && no_later;
    });
    if (takers.size() < adds.size()) {
      return adds.size() == 1 ? FindBlocker(suspect, adds[0]) : std::nullopt;
    }
    Reason reason = {StrCat(Name(suspect), " finds ", Show(own.result), " gone: it went in ",
                            Times(adds.size()), ", and came out ", Times(takers.size()),
                            " already, last by ", Name(takers.back()), "."),
                     {adds.back(), takers.back(), suspect}};
    return reason;
  }

  // A value that must be in the suspect's way, and that nothing can take first.
  std::optional<Reason> FindBlocker(OperationId suspect, OperationId add) const {
    absl::flat_hash_set<Value> taken;
    for (const OperationId id :
         Earlier(suspect, [](const Operation& other, OperationId) { return Removes(other); })) {
      if (all_[id].pending()) return std::nullopt;
      taken.insert(all_[id].result);
    }
    const std::vector<OperationId> blockers =
        Earlier(suspect, [&](const Operation& other, OperationId id) {
          if (other.method != Method::kAdd || IsRefusedAdd(other) || id == add) return false;
          if (taken.contains(other.argument)) return false;
          if (add != kNone && spec_.kind == SpecKind::kQueue) return Before(id, add);
          if (!Before(id, suspect)) return false;
          if (add == kNone) return true;
          if (spec_.kind == SpecKind::kStack) return Before(add, id);
          return spec_.kind == SpecKind::kPriorityQueue &&
                 PriorityOrder{&history_}(other.argument, all_[suspect].result);
        });
    if (blockers.empty()) return std::nullopt;
    const OperationId blocker = blockers.back();
    const Value value = all_[blocker].argument;
    const bool ever = std::ranges::any_of(all_, [&](const Operation& other) {
      return Removes(other) && (other.pending() || other.result == value);
    });
    const char* in_time = all_[suspect].method == Method::kDrain ? " in time" : InTime();
    const char* where = spec_.kind == SpecKind::kStack  ? " off the stack"
                        : spec_.kind == SpecKind::kPool ? " out of the pool"
                                                        : " out of the queue";
    Reason reason = {StrCat(Name(suspect), " needs ", Show(value), where, " first, and nothing ",
                            Verb(Method::kRemove), " ", Show(value), ever ? in_time : "", "."),
                     {blocker, suspect}};
    if (add != kNone) reason.culprits.push_back(add);
    return reason;
  }

  // What a register, or one member of a set, must hold for `operation` to run.
  std::optional<Value> Needs(const Operation& operation) const {
    if (operation.pending()) return std::nullopt;
    if (spec_.kind == SpecKind::kSet) {
      const std::optional<bool> found = SetSpec::Found(operation);
      return found ? std::optional(Value::Bool(*found)) : std::nullopt;
    }
    if (operation.method == Method::kCompareAndSet && operation.result != Value::Bool(false)) {
      return operation.argument;
    }
    const bool says_nothing = spec_.nil_read_matches_any && operation.result.is_nil();
    if (operation.method != Method::kRead || says_nothing) return std::nullopt;
    return operation.result;
  }

  // Whether `operation` may leave `value` behind, if it is one that changes anything.
  std::optional<bool> MayStore(const Operation& operation, Value value) const {
    const bool failed = !operation.pending() && operation.result == Value::Bool(false);
    switch (operation.method) {
      case Method::kAdd:
      case Method::kRemove:
        if (failed) return std::nullopt;
        return value == Value::Bool(operation.method == Method::kAdd);
      case Method::kWrite:
        return value == operation.argument;
      case Method::kCompareAndSet:
        return failed ? std::nullopt : std::optional(value == operation.argument2);
      case Method::kAppend:
        return value.kind() == Value::Kind::kString &&
               history_.strings[static_cast<size_t>(value.number())].ends_with(
                   AsText(history_, operation.argument));
      case Method::kErase:
        return value == spec_.initial;
      default:
        return std::nullopt;
    }
  }

  std::optional<Reason> AgainstRead(OperationId suspect) const {
    const std::optional<Value> needed = Needs(all_[suspect]);
    if (!needed) return std::nullopt;
    const bool set = spec_.kind == SpecKind::kSet;
    const auto related = [&](const Operation& other) {
      return !set || other.argument == all_[suspect].argument;
    };
    const auto supplies = [&](const Operation& other, OperationId = 0) {
      return related(other) && MayStore(other, *needed) == true;
    };
    const std::vector<OperationId> sources = Earlier(suspect, supplies);
    const std::string wants =
        set ? StrCat(" needs ", Show(all_[suspect].argument),
                     needed->number() != 0 ? " in the set" : " out of the set")
            : StrCat(" needs the value ", Show(*needed));
    if (sources.empty() && *needed != (set ? Value::Bool(false) : spec_.initial)) {
      return Reason{StrCat(Name(suspect), wants, ", but nothing ", set ? "adds" : "writes", " it",
                           std::ranges::any_of(all_, supplies) ? InTime() : "", "."),
                    {suspect}};
    }

    const std::vector<OperationId> contrary =
        Earlier(suspect, [&](const Operation& other, OperationId id) {
          if (!related(other) || !Before(id, suspect)) return false;
          const std::optional<bool> stores = MayStore(other, *needed);
          return stores ? !*stores : Needs(other).value_or(*needed) != *needed;
        });
    if (contrary.empty()) return std::nullopt;
    const OperationId last = contrary.back();
    if (!std::ranges::all_of(sources, [&](OperationId id) { return Before(id, last); })) {
      return std::nullopt;
    }
    Reason reason = {
        StrCat(Name(suspect), wants, ", but ", Name(last), WhyEarlier(),
               ", and nothing in between ", set ? "changes that" : "writes that value", "."),
        {last, suspect}};
    if (!sources.empty()) reason.culprits.push_back(sources.back());
    return reason;
  }
};

}  // namespace

std::string NameOperation(const History& history, SpecKind kind, OperationId id) {
  const std::vector<Operation>& all = history.operations;
  std::string name = Abridged(DescribeOperation(history, kind, all[id]));
  if (all[id].call_line == 0 || all.front().call_line == all.back().call_line) return name;
  return StrCat(name, " (line ", all[id].call_line, ")");
}

std::string NameOperations(const History& history, SpecKind kind,
                           std::span<const OperationId> ids) {
  std::string list;
  for (size_t at = 0; at < ids.size(); ++at) {
    if (at > 0) list += at + 1 == ids.size() ? " and " : ", ";
    list += NameOperation(history, kind, ids[at]);
  }
  return list;
}

std::vector<OperationId> SuspectsAround(const History& history, const Chronology& chronology,
                                        OperationId stuck, size_t most) {
  const std::vector<Operation>& all = history.operations;
  const std::vector<OperationId>& returns = chronology.by_return;
  const size_t rank = all[stuck].ret - chronology.times[stuck].deadline;
  std::vector<OperationId> suspects;
  const auto consider = [&](size_t at) {
    const Operation& operation = all[returns[at]];
    if (operation.method != Method::kAdd || operation.result.kind() == Value::Kind::kBool) {
      if (operation.method != Method::kWrite) suspects.push_back(returns[at]);
    }
    // The search foresees trouble with a removal when it places the addition.
    if (operation.method != Method::kAdd || std::max(at, rank) - std::min(at, rank) > 8) return;
    const auto removal = std::find_if(
        returns.begin() + static_cast<ptrdiff_t>(at), returns.end(),
        [&](OperationId id) { return Removes(all[id]) && all[id].result == operation.argument; });
    if (removal != returns.end()) suspects.push_back(*removal);
  };
  for (size_t away = 0; away < returns.size() && suspects.size() < most; ++away) {
    if (away <= rank) consider(rank - away);
    if (away > 0 && rank + away < returns.size()) consider(rank + away);
  }
  return suspects;
}

std::optional<Reason> FindPattern(const History& history, const Spec& spec, Condition condition,
                                  std::span<const OperationId> suspects) {
  const PatternFinder finder(history, spec, condition);
  for (const OperationId suspect : suspects) {
    if (std::optional<Reason> reason = finder.Against(suspect)) return reason;
  }
  return std::nullopt;
}

}  // namespace qqc::internal
