#include "checkers/testing/brute_force.h"

#include <algorithm>
#include <cstdint>
#include <set>
#include <string>
#include <utility>
#include <vector>

namespace qqc::testing {
namespace {

// A counter's count, a collection's or a set's values, or a register's value and whether it is
// there. A lock's number is 1 while it is held, and a map has a value for each key, and keys are
// 0, 1 and so on. Values are spelled out, with a letter in front for the kind.
struct OracleState {
  int64_t number = 0;
  std::vector<std::string> values;
  friend bool operator<(const OracleState& a, const OracleState& b) {
    return a.number != b.number ? a.number < b.number : a.values < b.values;
  }
};

class Oracle {
 public:
  Oracle(const History& history, const Spec& spec, Condition condition, size_t slack)
      : history_(history),
        all_(history.operations),
        spec_(spec),
        condition_(condition),
        slack_(slack) {
    if (condition != Condition::kLinearizable && condition != Condition::kSequential) {
      ListAddedCalls();
    }
  }

  bool Holds() {
    if (condition_ == Condition::kCausalQqc && !IsCausal()) return false;
    OracleState start;
    if (spec_.kind == SpecKind::kTransactions) start.values.assign(kKeys, Spell(spec_.initial));
    if (IsRegister()) start.values = {Spell(spec_.initial)};
    if (spec_.kind == SpecKind::kAccumulator) start.number = spec_.initial.number();
    if (condition_ == Condition::kWeakQuiescent) return FitsAfterSomeLeadIn(start);
    return Extend(0, 0, std::vector(std::max<size_t>(history_.objects.size(), 1), start));
  }

 private:
  static constexpr size_t kKeys = 2;

  bool IsRegister() const {
    return spec_.kind == SpecKind::kRegister || spec_.kind == SpecKind::kKeyValue;
  }

  std::string Spell(Value value) const {
    if (value.is_nil()) return "n";
    if (value.kind() != Value::Kind::kString) return "i" + std::to_string(value.number());
    return "s" + history_.strings[static_cast<size_t>(value.number())];
  }

  template <typename Predicate>
  size_t Count(Predicate predicate) const {
    return static_cast<size_t>(std::count_if(all_.begin(), all_.end(), predicate));
  }

  static bool Takes(const Operation& o) {
    return o.method == Method::kRemove || o.method == Method::kDrain;
  }

  bool IsCausal() const {
    const bool set = spec_.kind == SpecKind::kSet;
    for (const Operation& last : all_) {
      const auto took = [&](const Operation& o) {
        if (o.pending() || (!Takes(o) && o.method != Method::kPeek)) return Value();
        return !set ? o.result : o.result == Value::Bool(true) ? o.argument : Value();
      };
      if (took(last).is_nil()) continue;
      const size_t adds = Count([&](const Operation& o) {
        return o.method == Method::kAdd && o.argument == took(last) && o.call < last.ret &&
               (o.pending() || o.result != Value::Bool(false));
      });
      const size_t removals = Count([&](const Operation& o) {
        return Takes(o) && took(o) == took(last) && o.ret <= last.ret;
      });
      if (adds < (last.method == Method::kPeek ? 1 : removals)) return false;
    }
    return true;
  }

  void ListAddedCalls() {
    if (spec_.kind == SpecKind::kCounter) {
      added_ = {{.method = Method::kIncrement}};
      if (Count([](const Operation& o) { return o.method == Method::kDecrement; }) > 0) {
        added_.push_back({.method = Method::kDecrement});
      }
      for (const Operation& o : all_) reach_ = std::max(reach_, std::abs(o.result.number()) + 1);
      return;
    }
    if (spec_.kind == SpecKind::kLock) {
      added_ = {{.method = Method::kAcquire}, {.method = Method::kRelease}};
      return;
    }
    if (spec_.kind == SpecKind::kAccumulator) {
      for (const Operation& o : all_) reach_ = std::max(reach_, std::abs(o.result.number()) + 1);
      for (const Operation& o : all_) reach_ += std::abs(o.argument.number()) + 1;
      for (int64_t amount = -2 * reach_; amount <= 2 * reach_; ++amount) {
        added_.push_back({.method = Method::kAdd, .argument = Value::Int(amount)});
      }
      return;
    }
    if (spec_.kind == SpecKind::kTransactions) {
      added_ = {{.method = Method::kWrite}};  // Stands for any transaction.
      return;
    }
    std::set<Value> values = {Value::Int(9)};
    for (const Operation& o : all_) values.insert({o.argument, o.argument2, o.result});
    for (const Value value : values) {
      if (value.kind() == Value::Kind::kBool || (value.is_nil() && !IsRegister())) continue;
      added_.push_back({.method = IsRegister() ? Method::kWrite : Method::kAdd, .argument = value});
      if (spec_.kind == SpecKind::kSet) {
        added_.push_back({.method = Method::kRemove, .argument = value});
      }
    }
    if (spec_.kind != SpecKind::kSet) {
      added_.push_back({.method = IsRegister() ? Method::kErase : Method::kRemove});
    }
  }

  std::vector<OracleState> StepCollection(OracleState state, const Operation& o) const {
    std::vector<std::string>& values = state.values;
    if (o.method == Method::kAdd) {
      const bool full = spec_.capacity && values.size() >= *spec_.capacity;
      if (!o.pending() && o.result == Value::Bool(false)) {
        return full || !spec_.capacity ? std::vector{state} : std::vector<OracleState>{};
      }
      if (full) return {};
      values.insert(spec_.kind == SpecKind::kStack ? values.begin() : values.end(),
                    Spell(o.argument));
      if (spec_.kind == SpecKind::kPriorityQueue || spec_.kind == SpecKind::kPool) {
        std::sort(values.begin(), values.end(), [](const std::string& a, const std::string& b) {
          return a[0] == 'i' && b[0] == 'i' ? std::stoll(a.substr(1)) < std::stoll(b.substr(1))
                                            : a < b;
        });
      }
      return {state};
    }
    std::vector<OracleState> next;
    if (o.method == Method::kIsEmpty) {
      const bool fits = o.result == Value::Bool(true) ? values.size() <= slack_ : !values.empty();
      if (o.pending() || fits) next.push_back(state);
      return next;
    }
    if (values.size() <= slack_ && (o.pending() || o.result.is_nil())) next.push_back(state);
    for (size_t i = 0; i < values.size() && (i <= slack_ || spec_.kind == SpecKind::kPool); ++i) {
      if (!o.pending() && values[i] != Spell(o.result)) continue;
      std::vector<std::string>& left = next.emplace_back(state).values;
      if (Takes(o)) left.erase(left.begin() + static_cast<ptrdiff_t>(i));
    }
    return next;
  }

  std::vector<OracleState> StepMap(OracleState state, const Operation& o) const {
    if (o.method == Method::kWrite) {
      std::set<std::string> values;
      for (const std::vector<Access>& accesses : history_.transactions) {
        for (const Access& access : accesses) values.insert(Spell(access.value));
      }
      std::vector<OracleState> any;
      for (const std::string& first : values) {
        for (const std::string& second : values) any.push_back({0, {first, second}});
      }
      return any;
    }
    for (const Access& access : history_.transactions[static_cast<size_t>(o.argument.number())]) {
      std::string& held = state.values.at(static_cast<size_t>(access.key.number()));
      if (access.writes) held = Spell(access.value);
      const bool ignored = o.pending() || (spec_.nil_read_matches_any && access.value.is_nil());
      if (held != Spell(access.value) && !ignored) return {};
    }
    return {state};
  }

  // The states that `o` may lead to. A pending call may have any result.
  std::vector<OracleState> Step(OracleState state, const Operation& o) const {
    bool allowed = true;
    const auto answers = [&](bool truth) {
      allowed = o.result.is_nil() || o.result == Value::Bool(truth);
    };
    if (spec_.kind == SpecKind::kCounter) {
      allowed =
          o.result == Value::Int(o.method == Method::kIncrement ? state.number++ : --state.number);
    } else if (spec_.kind == SpecKind::kLock) {
      const bool works = (state.number == 0) == (o.method == Method::kAcquire);
      const bool failed = !o.pending() && o.result == Value::Bool(false);
      allowed = works != failed || (failed && o.method == Method::kRelease);
      if (works && !failed) state.number = 1 - state.number;
    } else if (spec_.kind == SpecKind::kAccumulator) {
      if (o.method == Method::kDecrement) --state.number;
      allowed = o.result.number() == state.number ||
                (o.result.is_nil() && (o.method != Method::kRead || spec_.nil_read_matches_any));
      state.number += o.method == Method::kIncrement ? 1 : o.argument.number();
    } else if (spec_.kind == SpecKind::kTransactions) {
      return StepMap(state, o);
    } else if (spec_.kind == SpecKind::kSet) {
      const bool there = std::erase(state.values, Spell(o.argument)) > 0;
      answers(o.method == Method::kAdd ? !there : there);
      if (o.method == Method::kAdd || (o.method == Method::kContains && there)) {
        state.values.push_back(Spell(o.argument));
      }
      std::sort(state.values.begin(), state.values.end());
    } else if (!IsRegister()) {
      return StepCollection(state, o);
    } else if (o.method == Method::kRead) {
      allowed =
          state.values[0] == Spell(o.result) || (spec_.nil_read_matches_any && o.result.is_nil());
    } else if (o.method == Method::kCompareAndSet) {
      const bool equal = state.values[0] == Spell(o.argument);
      allowed = equal == (o.result != Value::Bool(false));
      if (equal) state = {1, {Spell(o.argument2)}};
    } else if (o.method == Method::kErase) {
      answers(state.number == 1);
      state = {0, {Spell(spec_.initial)}};
    } else if (o.method == Method::kAppend) {
      state = {1, {"s" + state.values[0].substr(1) + Spell(o.argument).substr(1)}};
    } else {
      state = {1, {Spell(o.argument)}};
    }
    return allowed || o.pending() ? std::vector{state} : std::vector<OracleState>{};
  }

  // Whether the condition puts `a` before `b`. An added operation is called after everything.
  bool MustPrecede(const Operation& a, const Operation& b) const {
    if (a.method == Method::kDrain && b.method == Method::kDrain && !a.pending() && !b.pending() &&
        a.argument == b.argument && a.argument2 < b.argument2) {
      return true;
    }
    if (a.ret >= b.call) return false;
    if (condition_ == Condition::kLinearizable) return true;
    if (condition_ == Condition::kSequential) return a.process == b.process;
    if (condition_ != Condition::kQuiescent) return false;
    for (EventIndex cut = a.ret + 1; cut <= b.call && cut <= 2 * all_.size(); ++cut) {
      if (Count([&](const Operation& o) { return o.call < cut && o.ret >= cut; }) == 0) return true;
    }
    return false;
  }

  // Padding under qc has no end, so it is kept to states that can matter.
  bool IsPointless(const OracleState& state, const Operation& added) const {
    if (condition_ != Condition::kQuiescent) return false;
    if (spec_.kind == SpecKind::kAccumulator) {
      return std::abs(state.number + added.argument.number()) > reach_;
    }
    if (added.method == Method::kIncrement) return state.number > reach_;
    if (added.method == Method::kDecrement) return state.number < -reach_;
    return added.method == Method::kAdd && spec_.kind != SpecKind::kSet &&
           state.values.size() >= spec_.capacity.value_or(2);
  }

  bool FitsAfterSomeLeadIn(const OracleState& start) {
    std::vector<OracleState> reached = {start};
    std::set<OracleState> known = {start};
    for (size_t i = 0; IsRegister() && i < history_.strings.size(); ++i) {
      for (size_t length = 0; length <= history_.strings[i].size(); ++length) {
        reached.push_back({1, {"s" + history_.strings[i].substr(0, length)}});
      }
    }
    for (size_t at = 0; at < reached.size(); ++at) {
      std::vector<OracleState> now = {reached[at]};
      for (size_t i = 0; i < all_.size() && !now.empty(); ++i) now = Step(now[0], all_[i]);
      if (!now.empty()) return true;
      for (const Operation& added : added_) {
        for (const OracleState& next : Step(reached[at], added)) {
          const bool small = std::abs(next.number) <= reach_ + 1 &&
                             next.values.size() <= std::max<size_t>(all_.size(), 2);
          if (small && known.insert(next).second) reached.push_back(next);
        }
      }
    }
    return false;
  }

  bool Extend(uint64_t placed, size_t length, const std::vector<OracleState>& states) {
    const bool counts = condition_ == Condition::kQqc || condition_ == Condition::kCausalQqc;
    bool done = true;
    for (size_t i = 0; i < all_.size(); ++i) {
      if ((placed >> i & 1) != 0 || all_[i].pending()) continue;
      done = false;
      if (counts && Count([&](const Operation& o) { return o.call < all_[i].ret; }) <= length) {
        return false;
      }
    }
    if (done) return true;
    if (!seen_.insert({{placed, counts ? length : 0}, states}).second) return false;

    const auto try_next = [&](const Operation& next, uint64_t now_placed) {
      for (size_t i = 0; i < all_.size(); ++i) {
        if ((placed >> i & 1) == 0 && MustPrecede(all_[i], next)) return false;
      }
      for (const OracleState& state : Step(states[next.object], next)) {
        std::vector<OracleState> after = states;
        after[next.object] = state;
        if (Extend(now_placed, length + 1, after)) return true;
      }
      return false;
    };
    for (size_t i = 0; i < all_.size(); ++i) {
      if ((placed >> i & 1) == 0 && try_next(all_[i], placed | uint64_t{1} << i)) return true;
    }
    for (Operation added : added_) {
      added.call = kNeverReturns - 1;
      if (!IsPointless(states[0], added) && try_next(added, placed)) return true;
    }
    return false;
  }

  const History& history_;
  const std::vector<Operation>& all_;
  Spec spec_;
  Condition condition_;
  size_t slack_;
  std::vector<Operation> added_;
  int64_t reach_ = 0;
  std::set<std::pair<std::pair<uint64_t, size_t>, std::vector<OracleState>>> seen_;
};

}  // namespace

bool BruteForceHolds(const History& history, const Spec& spec, Condition condition, size_t slack) {
  return Oracle(history, spec, condition, slack).Holds();
}

}  // namespace qqc::testing
