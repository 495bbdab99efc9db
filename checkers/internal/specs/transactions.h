#ifndef QQC_CHECKERS_INTERNAL_SPECS_TRANSACTIONS_H_
#define QQC_CHECKERS_INTERNAL_SPECS_TRANSACTIONS_H_

#include <cstddef>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <vector>

#include "checkers/history.h"
#include "checkers/spec.h"

namespace qqc::internal {

// Empty for an operation that is no transaction.
inline std::span<const Access> AccessesOf(const History& history, const Operation& operation) {
  const auto index = static_cast<size_t>(operation.argument.number());
  if (operation.method != Method::kTransact || index >= history.transactions.size()) return {};
  return history.transactions[index];
}

// What an operation has to do with those around it, by key.
struct Footprint {
  Footprint(const History& history, const Spec& spec, const Operation& operation)
      : possible(operation.method == Method::kTransact || operation.method == Method::kWrite) {
    if (operation.method == Method::kWrite) leaves[operation.argument2] = operation.argument;
    for (const auto& [writes, key, value] : AccessesOf(history, operation)) {
      if (writes) {
        leaves[key] = value;
      } else if (!operation.pending() && !(spec.nil_read_matches_any && value.is_nil())) {
        const auto own = leaves.find(key);
        possible &= value == (own != leaves.end() ? own : needs.emplace(key, value).first)->second;
      }
    }
  }

  std::map<Value, Value> needs;   // What it reads before it writes there.
  std::map<Value, Value> leaves;  // What it writes last.
  bool possible;                  // False if a read contradicts an earlier access of its own.
};

// A map whose keys start as Spec::initial.
class TransactionsSpec {
 public:
  TransactionsSpec(const History& history, const Spec& spec) : history_(&history), spec_(spec) {}

  // A transaction's reads are part of its call, so one that does not fit gives nothing.
  std::optional<Value> Run(const Operation& call) {
    if (call.method == Method::kWrite) {
      values_[call.argument2] = call.argument;
    } else if (call.method != Method::kTransact) {
      return std::nullopt;
    }
    for (const auto& [writes, key, value] : AccessesOf(*history_, call)) {
      if (writes) {
        values_[key] = value;
      } else if (!call.pending() && !(spec_.nil_read_matches_any && value.is_nil()) &&
                 At(key) != value) {
        return std::nullopt;
      }
    }
    return Value::Nil();
  }
  bool Accept(const Operation& operation) { return Run(operation).has_value(); }

  bool EverAccepts(const Operation& goal) const {
    return Footprint(*history_, spec_, goal).possible;
  }
  std::optional<Operation> StepToward(const Operation& goal) const {
    for (const auto& [key, value] : Footprint(*history_, spec_, goal).needs) {
      if (At(key) != value) return Write(key, value);
    }
    return std::nullopt;
  }
  // The calls that prepare any map for `run`, if any do.
  std::vector<Operation> LeadIn(std::span<const Operation> run) const {
    std::vector<Operation> calls;
    std::set<Value> settled;
    for (const Operation& operation : run) {
      const Footprint footprint(*history_, spec_, operation);
      for (const auto& [key, value] : footprint.needs) {
        if (settled.insert(key).second) calls.push_back(Write(key, value));
      }
      for (const auto& [key, value] : footprint.leaves) settled.insert(key);
    }
    return calls;
  }

  static Operation Write(Value key, Value value) {
    return {.method = Method::kWrite, .argument = value, .argument2 = key};
  }

 private:
  Value At(Value key) const {
    const auto found = values_.find(key);
    return found == values_.end() ? spec_.initial : found->second;
  }

  const History* history_;
  Spec spec_;
  std::map<Value, Value> values_;
};

}  // namespace qqc::internal

#endif  // QQC_CHECKERS_INTERNAL_SPECS_TRANSACTIONS_H_
