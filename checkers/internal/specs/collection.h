// Stack, queue, priority queue and pool, which differ only in the value that comes out next.
#ifndef QQC_CHECKERS_INTERNAL_SPECS_COLLECTION_H_
#define QQC_CHECKERS_INTERNAL_SPECS_COLLECTION_H_

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <set>

#include "absl/container/inlined_vector.h"
#include "checkers/history.h"
#include "checkers/spec.h"

namespace qqc::internal {

inline bool IsRefusedAdd(const Operation& operation) {
  return operation.method == Method::kAdd && !operation.pending() &&
         operation.result == Value::Bool(false);
}

inline bool Removes(const Operation& operation) {
  return operation.method == Method::kRemove || operation.method == Method::kDrain;
}

// Whether both are completed steps of one drain, and `a` is the earlier.
inline bool DrainsBefore(const Operation& a, const Operation& b) {
  return a.method == Method::kDrain && b.method == Method::kDrain && !a.pending() && !b.pending() &&
         a.object == b.object && a.argument == b.argument && a.argument2 < b.argument2;
}

// A priority queue's order: integers by size, then strings by their text.
struct PriorityOrder {
  const History* history;
  bool operator()(Value a, Value b) const {
    if (a.kind() != Value::Kind::kString || b.kind() != Value::Kind::kString) return a < b;
    return history->strings[static_cast<size_t>(a.number())] <
           history->strings[static_cast<size_t>(b.number())];
  }
};

template <bool kLastInFirstOut>
class Line {
 public:
  explicit Line(const History&) {}
  size_t size() const { return values_.size() - gone_; }
  Value Next(Value /*wanted*/) const { return kLastInFirstOut ? values_.back() : values_[gone_]; }
  void Add(Value value) { values_.push_back(value); }
  void Remove(Value /*next*/) {
    if (kLastInFirstOut) {
      values_.pop_back();
    } else {
      ++gone_;
    }
  }

 private:
  absl::InlinedVector<Value, 24> values_;
  size_t gone_ = 0;
};

template <bool kAnyOrder>
class Bag {
 public:
  explicit Bag(const History& history) : values_(PriorityOrder{&history}) {}
  size_t size() const { return values_.size(); }
  Value Next(Value wanted) const {
    return kAnyOrder && values_.contains(wanted) ? wanted : *values_.begin();
  }
  void Add(Value value) { values_.insert(value); }
  void Remove(Value next) { values_.erase(values_.find(next)); }

 private:
  std::multiset<Value, PriorityOrder> values_;
};

template <typename Contents>
class CollectionSpec {
 public:
  CollectionSpec(const History& history, const Spec& spec)
      : contents_(history), capacity_(spec.capacity) {}

  std::optional<Value> Run(const Operation& call) {
    if (call.method == Method::kAdd) {
      if (full()) return Value::Bool(false);
      contents_.Add(call.argument);
      return capacity_ ? Value::Bool(true) : Value::Nil();
    }
    if (call.method == Method::kIsEmpty) return Value::Bool(contents_.size() == 0);
    if (!Removes(call) && call.method != Method::kPeek) return std::nullopt;
    if (call.method == Method::kDrain && !call.pending()) {
      Value& latest = latest_steps_[call.argument];
      if (call.argument2 < latest) return std::nullopt;
      latest = call.argument2;
    }
    if (contents_.size() == 0) return Value::Nil();
    const Value next = contents_.Next(call.result);
    if (Removes(call)) contents_.Remove(next);
    return next;
  }
  bool Accept(const Operation& operation) {
    if (operation.method != Method::kAdd) return Run(operation) == operation.result;
    if (operation.result == Value::Bool(false)) return !capacity_ || full();
    return Run(operation) != Value::Bool(false);
  }

  bool EverAccepts(const Operation& goal) const {
    if (goal.method == Method::kAdd) return IsRefusedAdd(goal) || capacity_ != 0U;
    if (goal.method == Method::kIsEmpty) {
      return goal.result == Value::Bool(true) ||
             (goal.result == Value::Bool(false) && capacity_ != 0U);
    }
    return (Removes(goal) || goal.method == Method::kPeek) &&
           (goal.result.is_nil() || capacity_ != 0U);
  }
  std::optional<Operation> StepToward(const Operation& goal) const {
    const Operation remove = {.method = Method::kRemove};
    if (IsRefusedAdd(goal)) {
      if (!capacity_ || full()) return std::nullopt;
      return Operation{.method = Method::kAdd, .argument = goal.argument};
    }
    if (goal.method == Method::kAdd) return full() ? std::optional(remove) : std::nullopt;
    if (goal.method == Method::kIsEmpty) {
      if (goal.result == Value::Bool(contents_.size() == 0)) return std::nullopt;
      if (contents_.size() > 0) return remove;
      return Operation{.method = Method::kAdd, .argument = Value::Int(0)};
    }
    if (contents_.size() > 0) {
      return contents_.Next(goal.result) == goal.result ? std::nullopt : std::optional(remove);
    }
    if (goal.result.is_nil()) return std::nullopt;
    return Operation{.method = Method::kAdd, .argument = goal.result};
  }

 private:
  bool full() const { return capacity_ && contents_.size() >= *capacity_; }

  Contents contents_;
  std::optional<uint32_t> capacity_;
  std::map<Value, Value> latest_steps_;  // Of each drain.
};

using StackSpec = CollectionSpec<Line</*kLastInFirstOut=*/true>>;
using QueueSpec = CollectionSpec<Line</*kLastInFirstOut=*/false>>;
using PriorityQueueSpec = CollectionSpec<Bag</*kAnyOrder=*/false>>;
using PoolSpec = CollectionSpec<Bag</*kAnyOrder=*/true>>;

}  // namespace qqc::internal

#endif  // QQC_CHECKERS_INTERNAL_SPECS_COLLECTION_H_
