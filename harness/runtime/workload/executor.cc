#include "harness/runtime/workload/executor.h"

#include <algorithm>

#include "harness/runtime/hooks/hooks.h"
#include "harness/runtime/memory/memory.h"

namespace qqc::internal {

Executor* Executor::running_ = nullptr;

namespace {

// The executor's own code runs with the hooks off. This turns them on around the code under test.
template <class Function>
auto UnderTest(VirtualThread& self, Function function) {
  struct Scope {
    explicit Scope(VirtualThread& thread) { HarnessScope::Set(&thread); }
    ~Scope() { HarnessScope::Set(nullptr); }
  } const scope(self);
  return function();
}

}  // namespace

[[gnu::always_inline]] void DescribeCall(const Target& target, const TargetMethod& method,
                                         const std::array<int32_t, 2>& arguments, History& history,
                                         Operation& operation) {
  operation.method = method.method;
  if (target.spec.kind == SpecKind::kKeyValue) {
    const Value key = Value::Int(arguments[0]);
    operation.object =
        static_cast<uint32_t>(std::ranges::find(history.objects, key) - history.objects.begin());
    if (operation.object == history.objects.size()) history.objects.push_back(key);
    if (method.arity > 1) operation.argument = Value::Int(arguments[1]);
    return;
  }
  if (method.arity > 0) operation.argument = Value::Int(arguments[0]);
  if (method.arity > 1) operation.argument2 = Value::Int(arguments[1]);
}

Value ToResult(const Target& target, Method method, Returned returned) {
  if (returned.kind == Returned::Kind::kInt) return Value::Int(returned.number);
  const bool was_added = method == Method::kAdd && returned.number != 0 && target.is_collection();
  if (returned.kind == Returned::Kind::kNothing || was_added) return Value::Nil();
  return Value::Bool(returned.number != 0);
}

Executor::Executor(const Target& target, bool as_specification)
    : target_(target),
      class_(as_specification ? target.specification : target.structure),
      as_specification_(as_specification) {
  if (target.spec.kind != SpecKind::kCustom) return;
  for (const TargetMethod& method : target.methods) {
    execution_.history.custom_methods.push_back(method.name);
  }
}

const Execution& Executor::Run(const Scenario& scenario, Strategy& strategy,
                               const RunOptions& options) {
  scenario_ = &scenario;
  execution_.history.operations.clear();
  execution_.history.objects.clear();
  execution_.origins.clear();
  execution_.passages.clear();
  execution_.journal_size_at_mark.clear();
  execution_.emitted.clear();
  execution_.has_emitter = false;
  execution_.open_calls = execution_.most_open_calls = 0;
  execution_.about_to_call = {};
  fresh_values_ = 0;
  threads_outside_calls_ = 0;
  uint32_t index = 0;
  for (uint32_t lane = 1; lane <= scenario.threads + 1; ++lane) {
    while (index < scenario.calls.size() && scenario.calls[index].lane < lane) ++index;
    lane_begin_[lane] = index;
  }
  library_state.Reset();
  memory.Reset(scenario.reuse_memory, options, scenario.threads + 1);
  running_ = this;
  execution_.ending = scheduler.Run(RunMain, scenario.threads, strategy, options);
  return execution_;
}

void Executor::RunMain(VirtualThread& self) {
  Executor& owner = *running_;
  self.holds_turn = false;
  if (owner.target_.is_test()) {
    UnderTest(self, owner.target_.test_body);
  } else {
    owner.RunScenario(self);
  }
  owner.EndProgram(self);
  scheduler.Finish(self);
}

void Executor::RunScenario(VirtualThread& self) {
  object_ = UnderTest(self, class_.create);
  execution_.object = AddressOf(object_);
  // Steps that the constructor takes alone show nothing of what the scheduler can control.
  scheduler.traits().synchronized = false;
  const size_t drain_begin = lane_begin_[scenario_->threads + 1];
  const bool has_calls = lane_begin_[1] > 0 || drain_begin < scenario_->calls.size();
  void* state = nullptr;
  if (class_.create_thread_state != nullptr && has_calls) {
    state = UnderTest(self, [&] { return class_.create_thread_state(object_); });
  }
  CheckInvariants();
  RunCalls(self, 0, lane_begin_[1], state);
  if (scenario_->threads > 0) StartAndJoinThreads(self);
  RunCalls(self, drain_begin, scenario_->calls.size(), state);
  const bool synchronized = scheduler.traits().synchronized;
  if (state != nullptr) UnderTest(self, [&] { class_.destroy_thread_state(state); });
  UnderTest(self, [&] { class_.destroy(object_); });
  scheduler.traits().synchronized = synchronized;
}

void Executor::StartAndJoinThreads(VirtualThread& self) {
  unfinished_threads_ = scenario_->threads;
  for (ThreadId id = 1; id <= scenario_->threads; ++id) {
    scheduler.Start(id, RunThread);
    memory.races().OnSpawn(0, id);
    if (class_.create_thread_state == nullptr) execution_.about_to_call.Add(id);
  }
  scheduler.Block(self, {WaitReason::kScenario});
  for (ThreadId id = 1; id <= scenario_->threads; ++id) memory.races().OnJoin(0, id);
}

void Executor::RunThread(VirtualThread& self) {
  Executor& owner = *running_;
  const ClassDefinition& type = owner.class_;
  void* state = nullptr;
  if (type.create_thread_state != nullptr) {
    ++owner.threads_outside_calls_;
    state = UnderTest(self, [&] { return type.create_thread_state(owner.object_); });
    --owner.threads_outside_calls_;
    self.holds_turn = false;
  }
  owner.RunCalls(self, owner.lane_begin_[self.id], owner.lane_begin_[self.id + 1], state);
  ++owner.threads_outside_calls_;
  self.at_boundary = true;
  if (state != nullptr) UnderTest(self, [&] { type.destroy_thread_state(state); });
  Scheduler::RunCleanups(self, self.cleanups);
  --owner.threads_outside_calls_;
  self.joined = true;  // By the main thread, which needs no pthread_join.
  if (--owner.unfinished_threads_ == 0) scheduler.MakeReady(0);
  scheduler.Finish(self);
}

// As when main() returns, but detached threads may first finish.
void Executor::EndProgram(VirtualThread& self) {
  if (scheduler.live_threads() > 1) scheduler.Block(self, {WaitReason::kOtherThreads});
  // Only our waiting orders what follows after a detached thread, so it is no race.
  memory.races().StopWatching();
  Scheduler::RunCleanups(self, self.cleanups);
  Scheduler::RunCleanups(self, library_state.at_exit);
  if (!target_.allows_leaks && !as_specification_ && scheduler.live_threads() == 1) {
    memory.FailOnLeak();
  }
}

// Inlined, with its parts, so that a thread between two calls has no call open. See fiber.h.
[[gnu::always_inline]] inline void Executor::RunCalls(VirtualThread& self, size_t begin, size_t end,
                                                      void* state) {
  for (size_t index = begin; index < end; ++index) {
    const Call& call = scenario_->calls[index];
    const TargetMethod& method = target_.methods[call.method];
    const Invoker invoke = as_specification_ ? method.invoke_specification : method.invoke;
    std::array<int32_t, 2> arguments = call.arguments;
    BeginCall(self, index, arguments);
    EndCall(self,
            UnderTest(self, [&] { return invoke(object_, state, arguments[0], arguments[1]); }));
  }
}

[[gnu::always_inline]] inline void Executor::BeginCall(VirtualThread& self, size_t index,
                                                       std::array<int32_t, 2>& arguments) {
  execution_.about_to_call.Add(self.id);
  scheduler.TakeTurn(self);
  execution_.about_to_call.Remove(self.id);
  const TargetMethod& method = target_.methods[scenario_->calls[index].method];
  if (method.fresh_argument >= 0) {
    int32_t& value = arguments[static_cast<size_t>(method.fresh_argument)];
    if (value == kFreshValue) value = ++fresh_values_;
  }
  History& history = execution_.history;
  self.operation = static_cast<int32_t>(history.operations.size());
  Operation& operation = history.operations.emplace_back();
  DescribeCall(target_, method, arguments, history, operation);
  operation.process = static_cast<int32_t>(self.id);
  operation.call = scheduler.NoteEvent(self);
  OperationOrigin& origin = execution_.origins.emplace_back();
  origin.call = static_cast<uint32_t>(index);
  origin.first_decision = scheduler.decisions().pick_count;
  execution_.most_open_calls = std::max(execution_.most_open_calls, ++execution_.open_calls);
}

[[gnu::always_inline]] inline void Executor::EndCall(VirtualThread& self, Returned returned) {
  const auto id = static_cast<size_t>(std::exchange(self.operation, -1));
  Operation& operation = execution_.history.operations[id];
  operation.result = ToResult(target_, operation.method, returned);
  operation.ret = scheduler.NoteEvent(self);
  execution_.origins[id].last_decision = scheduler.decisions().pick_count;
  self.holds_turn = false;
  if (--execution_.open_calls == 0 && threads_outside_calls_ == 0) CheckInvariants();
}

// They run with the hooks off: in no time, and unseen by the race detector.
void Executor::CheckInvariants() {
  if (as_specification_) return;
  for (const TargetInvariant& invariant : target_.invariants) {
    if (!invariant.definition.holds(invariant.definition.predicate, object_)) {
      scheduler.Fail({.ending = Ending::kInvariant, .message = invariant.name});
    }
  }
}

uint32_t Executor::NextMark() {
  scheduler.Touch(Footprint::kHistory);
  execution_.journal_size_at_mark.push_back(static_cast<uint32_t>(scheduler.journal().size()));
  return static_cast<uint32_t>(execution_.journal_size_at_mark.size() - 1);
}

void Executor::EnterWire(const VirtualThread& thread, const void* wire, bool into_leaf) {
  if (thread.operation < 0) return;
  const auto id = static_cast<OperationId>(thread.operation);
  const Method method = execution_.history.operations[id].method;
  execution_.passages.push_back({.operation = id,
                                 .wire = AddressOf(wire),
                                 .into_leaf = into_leaf,
                                 .adds = method == Method::kAdd || method == Method::kIncrement,
                                 .t1 = NextMark()});
}

void Executor::LeaveWire(const VirtualThread& thread) {
  for (WirePassage& passage : execution_.passages) {
    if (static_cast<int32_t>(passage.operation) == thread.operation &&
        passage.t2 == WirePassage::kStillOnWire) {
      passage.t2 = NextMark();
      return;
    }
  }
}

}  // namespace qqc::internal
