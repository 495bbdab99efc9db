#include "checkers/testing/long_history.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <random>
#include <utility>
#include <vector>

namespace qqc::testing {
namespace {

// A sequential counter, stack or queue.
class PlainObject {
 public:
  explicit PlainObject(SpecKind kind) : kind_(kind) {}

  Value Run(const Operation& operation) {
    if (operation.method == Method::kIncrement) return Value::Int(count_++);
    if (operation.method == Method::kDecrement) return Value::Int(--count_);
    if (operation.method == Method::kAdd) {
      values_.insert(kind_ == SpecKind::kStack ? values_.begin() : values_.end(),
                     operation.argument);
      return Value::Nil();
    }
    if (values_.empty()) return Value::Nil();
    const Value value = values_.front();
    if (operation.method == Method::kRemove) values_.pop_front();
    return value;
  }

 private:
  SpecKind kind_;
  int64_t count_ = 0;
  std::deque<Value> values_;
};

// Threads that call a workload's operations in order, and return once they are let.
class Callers {
 public:
  explicit Callers(const Workload& workload) : workload_(workload), random_(workload.seed) {
    history_.operations.resize(workload.operations);
    int64_t last_value = 0;
    for (Operation& operation : history_.operations) {
      const bool adds = Chance(workload.adds);
      if (workload.kind == SpecKind::kCounter) {
        operation.method = adds ? Method::kIncrement : Method::kDecrement;
      } else if (adds) {
        operation.method = Method::kAdd;
        operation.argument = Value::Int(++last_value);
      } else {
        operation.method = Chance(workload.peeks) ? Method::kPeek : Method::kRemove;
      }
    }
    for (uint32_t thread = 0; thread < workload.threads; ++thread) {
      idle_.push_back(static_cast<int32_t>(thread));
    }
  }

  double Fraction() { return static_cast<double>(random_() >> 11) * 0x1p-53; }
  bool Chance(double chance) { return Fraction() < chance; }
  size_t Below(size_t count) { return random_() % count; }

  template <typename T>
  T TakeAny(std::vector<T>& from) {
    std::swap(from[Below(from.size())], from.back());
    const T taken = from.back();
    from.pop_back();
    return taken;
  }

  Operation& operator[](OperationId id) { return history_.operations[id]; }
  OperationId called() const { return called_; }
  bool finished() const { return events_ == 2 * workload_.operations; }
  void LetReturn(OperationId id) { ready_.push_back(id); }

  // Makes a call or a return if it can. Returns whether it made a call.
  bool Step() {
    const bool can_call = !idle_.empty() && called_ < workload_.operations;
    const bool last_open = idle_.size() + 1 == workload_.threads && !workload_.quiescent_points;
    if (!ready_.empty() && (!can_call || (!last_open && Chance(workload_.haste)))) {
      Operation& operation = history_.operations[TakeAny(ready_)];
      operation.ret = events_++;
      idle_.push_back(operation.process);
      return false;
    }
    if (!can_call) return false;
    Operation& operation = history_.operations[called_++];
    operation.call = events_++;
    operation.process = TakeAny(idle_);
    return true;
  }

  History Finish() { return std::move(history_); }

 private:
  const Workload& workload_;
  std::mt19937_64 random_;
  History history_;
  OperationId called_ = 0;
  EventIndex events_ = 0;
  std::vector<int32_t> idle_;
  std::vector<OperationId> ready_;
};

// The last `count` operations that return a value, the last first.
std::vector<Operation*> LastWithValues(History& history, size_t count) {
  std::vector<Operation*> last;
  for (size_t id = history.operations.size(); id-- > 0 && last.size() < count;) {
    Operation& operation = history.operations[id];
    if (!operation.pending() && !operation.result.is_nil()) last.push_back(&operation);
  }
  return last;
}

}  // namespace

History AtomicHistory(const Workload& workload) { return BalancedHistory(workload, 1, true); }

History ProxyHistory(const Workload& workload, const Predictor& predictor) {
  Callers callers(workload);
  PlainObject object(workload.kind);
  std::vector<bool> ran(workload.operations);
  std::vector<OperationId> waiting;
  while (!callers.finished()) {
    if (!callers.Step()) continue;
    const OperationId received = callers.called() - 1;
    if (ran[received]) {
      callers.LetReturn(received);
    } else {
      waiting.push_back(received);
    }
    auto next =
        received + static_cast<OperationId>(std::pow(predictor.reach + 1.0, callers.Fraction()));
    if (!callers.Chance(predictor.guesses) || waiting.size() == workload.threads ||
        next >= workload.operations || ran[next]) {
      next = callers.TakeAny(waiting);
      callers.LetReturn(next);
    }
    ran[next] = true;
    callers[next].result = object.Run(callers[next]);
  }
  return callers.Finish();
}

History BalancedHistory(const Workload& workload, uint32_t width, bool overtaking) {
  struct Traveller {
    OperationId id;
    uint32_t wire;
  };
  Callers callers(workload);
  std::vector<PlainObject> objects(width, PlainObject(workload.kind));
  std::vector<OperationId> arriving;
  std::vector<Traveller> on_wires;  // In the order in which they left the balancer.
  uint32_t add_wire = 0;
  uint32_t remove_wire = 0;
  const auto next_wire = [&](Method method) {
    if (method == Method::kAdd || method == Method::kIncrement) {
      return std::exchange(add_wire, (add_wire + 1) % width);
    }
    if (workload.kind == SpecKind::kQueue)
      return std::exchange(remove_wire, (remove_wire + 1) % width);
    return add_wire = (add_wire + width - 1) % width;
  };
  while (!callers.finished()) {
    const size_t choice = callers.Below(4);
    if (choice == 0 && !arriving.empty()) {
      const OperationId id = callers.TakeAny(arriving);
      on_wires.push_back({id, next_wire(callers[id].method)});
    } else if (choice == 1 && !on_wires.empty()) {
      const auto it = on_wires.begin() + static_cast<ptrdiff_t>(callers.Below(on_wires.size()));
      Operation& operation = callers[it->id];
      const auto in_the_way = [&](const Traveller& other) {
        return other.wire == it->wire && callers[other.id].method != operation.method;
      };
      if (!overtaking && std::any_of(on_wires.begin(), it, in_the_way)) continue;
      operation.result = objects[it->wire].Run(operation);
      if (workload.kind == SpecKind::kCounter) {
        operation.result = Value::Int(operation.result.number() * width + it->wire);
      }
      callers.LetReturn(it->id);
      on_wires.erase(it);
    } else if (choice >= 2 && callers.Step()) {
      arriving.push_back(callers.called() - 1);
    }
  }
  return callers.Finish();
}

void ReturnUnaddedValue(History& history) {
  for (Operation* last : LastWithValues(history, 1))
    last->result = Value::Int(std::ssize(history.operations) + 1);
}

void RepeatResult(History& history) {
  const std::vector<Operation*> last = LastWithValues(history, 2);
  if (last.size() == 2) last[0]->result = last[1]->result;
}

void ReturnEmpty(History& history) {
  for (Operation* last : LastWithValues(history, 1)) last->result = Value::Nil();
}

void ReverseResults(History& history, uint32_t count) {
  const std::vector<Operation*> last = LastWithValues(history, count);
  for (size_t i = 0; i < last.size() / 2; ++i)
    std::swap(last[i]->result, last[last.size() - 1 - i]->result);
}

void CutOff(History& history, EventIndex events) {
  std::erase_if(history.operations,
                [&](const Operation& operation) { return operation.call >= events; });
  for (Operation& operation : history.operations) {
    if (operation.ret >= events) operation.ret = kNeverReturns;
  }
}

}  // namespace qqc::testing
