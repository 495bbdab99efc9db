#include "checkers/internal/cuts.h"

#include <algorithm>
#include <bit>

#include "checkers/internal/sequential_object.h"
#include "checkers/support/spec_kinds.h"

namespace qqc::internal {
namespace {

using Event = CutTrace::Event;
using EventSet = CutTrace::EventSet;

// Whether `test` is true of every down-closed set that has all of `chosen`, and otherwise only
// events of `undecided`.
template <typename Test>
bool AllPrefixes(const CutTrace& trace, EventSet chosen, EventSet undecided, const Test& test) {
  if (undecided == 0) return test(chosen);
  const auto event = static_cast<Event>(std::countr_zero(undecided));
  const EventSet with = chosen | trace.Before(event) | CutTrace::Only(event);
  EventSet without = undecided & ~CutTrace::Only(event);
  AllEvents(without, [&](Event later) {
    if (trace.Precedes(event, later)) without &= ~CutTrace::Only(later);
    return true;
  });
  return AllPrefixes(trace, with, undecided & ~with, test) &&
         AllPrefixes(trace, chosen, without, test);
}

bool QuiescenceSeparates(const CutTrace& trace, Event first, Event second) {
  return !AllPrefixes(trace, 0, trace.events(), [&](EventSet prefix) {
    return CutTrace::Open(prefix) != 0 || (prefix & CutTrace::Only(first)) == 0 ||
           (prefix & CutTrace::Only(second)) != 0;
  });
}

// Tries every sequential trace of the specification that holds all the history's operations.
class SpecificationWalk {
 public:
  SpecificationWalk(const History& history, const CutTrace& trace, const Spec& spec,
                    Condition condition, Characterization characterization, uint32_t most_added)
      : all_(history.operations),
        trace_(trace),
        condition_(condition),
        characterization_(characterization),
        most_added_(most_added),
        calls_(PlausibleCalls(history, spec)) {}

  bool From(const SequentialObject& object, uint32_t added) {
    const auto count = static_cast<OperationId>(all_.size());
    if (order_.size() == count + added) return Meets(count + added);
    const auto next = [&](OperationId id, const Operation& operation) {
      SequentialObject after = object;
      if (operation.pending() ? !after.Run(operation) : !after.Accept(operation)) return false;
      order_.push_back(id);
      const bool found = From(after, id < count ? added : added + 1);
      order_.pop_back();
      return found;
    };
    for (OperationId id = 0; id < count; ++id) {
      if (std::ranges::count(order_, id) == 0 && next(id, all_[id])) return true;
    }
    return added < most_added_ &&
           std::ranges::any_of(
               calls_, [&](const Operation& call) { return next(count + added, call); });
  }

 private:
  bool Meets(OperationId count) const {
    // The new calls follow the trace and the new returns follow them, which orders least.
    CutTrace extended = trace_;
    for (OperationId id = 0; id < count; ++id) {
      if (id < all_.size() && !all_[id].pending()) continue;
      extended.Add(id);
      AllEvents(id < all_.size() ? 0 : trace_.events() & CutTrace::kReturns, [&](Event ret) {
        extended.Order(ret, CutTrace::CallOf(id));
        return true;
      });
    }
    AllEvents(extended.events() & ~trace_.events() & CutTrace::kReturns, [&](Event ret) {
      for (OperationId id = 0; id < count; ++id) extended.Order(CutTrace::CallOf(id), ret);
      return true;
    });
    return characterization_ == Characterization::kCuts
               ? MeetsAtEveryCut(extended, CutTrace::Sequential(order_), condition_)
               : MeetsByCounting(extended, order_, condition_);
  }

  const std::vector<Operation>& all_;
  const CutTrace& trace_;
  Condition condition_;
  Characterization characterization_;
  uint32_t most_added_;
  std::vector<Operation> calls_;
  std::vector<OperationId> order_;
};

}  // namespace

bool MeetsAtEveryCut(const CutTrace& trace, const CutTrace& specification, Condition condition) {
  if (trace.events() != specification.events()) return false;
  return AllPrefixes(trace, 0, trace.events(), [&](EventSet prefix) {
    const EventSet open = CutTrace::Open(prefix);
    if (condition == Condition::kQuiescent && open != 0) return true;
    return AllEvents(prefix & CutTrace::kReturns, [&](Event ret) {
      // qqc may ignore one call for each that is open and early.
      int may_ignore =
          condition == Condition::kQqc ? std::popcount(open & ~specification.Before(ret)) : 0;
      return AllEvents(trace.events() & ~prefix & CutTrace::kCalls, [&](Event call) {
        return !trace.Precedes(ret, call) || specification.Precedes(ret, call) || may_ignore-- > 0;
      });
    });
  });
}

bool MeetsByCounting(const CutTrace& trace, std::span<const OperationId> order,
                     Condition condition) {
  EventSet first_calls = 0;
  for (const OperationId id : order) {
    first_calls |= CutTrace::Only(CutTrace::CallOf(id));
    const Event ret = CutTrace::ReturnOf(id);
    if ((trace.events() & CutTrace::Only(ret)) == 0) continue;
    EventSet counted = trace.Before(ret) & CutTrace::kCalls;
    if (condition == Condition::kLinearizable) counted &= first_calls;
    if (condition == Condition::kQuiescent && std::popcount(counted) < std::popcount(first_calls)) {
      AllEvents(trace.events() & CutTrace::kCalls & ~counted, [&](Event call) {
        if (!QuiescenceSeparates(trace, ret, call)) counted |= CutTrace::Only(call);
        return true;
      });
    }
    if (std::popcount(counted) < std::popcount(first_calls)) return false;
  }
  return true;
}

bool HoldsByDefinition(const History& history, const CutTrace& trace, const Spec& spec,
                       Condition condition, Characterization characterization,
                       uint32_t most_added) {
  return SpecificationWalk(history, trace, spec, condition, characterization, most_added)
      .From(SequentialObject(history, spec), 0);
}

std::vector<Operation> PlausibleCalls(const History& history, const Spec& spec) {
  std::vector<Operation> calls;
  const auto offer = [&](Method method, Value argument = {}, Value argument2 = {}) {
    const Operation call = {.method = method, .argument = argument, .argument2 = argument2};
    if (std::ranges::count(calls, call) == 0) calls.push_back(call);
  };
  for (const Operation& operation : history.operations) {
    offer(operation.method, operation.argument, operation.argument2);
    const Value result = operation.pending() ? Value::Nil() : operation.result;
    if (spec.kind == SpecKind::kCounter) {
      offer(Method::kIncrement);
    } else if (spec.kind == SpecKind::kSet) {
      offer(Method::kAdd, operation.argument);
      offer(Method::kRemove, operation.argument);
    } else if (support::IsCollection(spec.kind)) {
      offer(Method::kRemove);
      if (operation.method != Method::kAdd && !result.is_nil()) offer(Method::kAdd, result);
    } else if (spec.kind != SpecKind::kCustom) {
      offer(Method::kWrite, operation.method == Method::kRead ? result : operation.argument);
      offer(Method::kWrite, Value::Bool(true));  // Differs from any value that is compared.
      if (operation.method == Method::kErase) offer(Method::kErase);
    }
  }
  return calls;
}

}  // namespace qqc::internal
