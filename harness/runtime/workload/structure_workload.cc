// A QQC_TARGET: a scenario runs on a fresh object, and its history is recorded.
//
// A call is stamped when its thread is picked, and runs on through its first step. Its return is
// stamped right after its last step. That is the tightest history that the execution has.
#include <array>

#include "harness/runtime/workload/program.h"
#include "harness/runtime/workload/real_round.h"
#include "harness/runtime/workload/scenario.h"

namespace qqc::runtime::workload {
namespace {

class ScenarioRun {
 public:
  ScenarioRun(const Target& target, Execution& execution)
      : target_(target),
        class_(target.structure),
        scenario_(execution.scenario),
        execution_(execution) {
    uint32_t index = 0;
    for (uint32_t lane = 1; lane <= scenario_.threads + 1; ++lane) {
      while (index < scenario_.calls.size() && scenario_.calls[index].lane < lane) ++index;
      lane_begin_[lane] = index;
    }
  }

  static void RunMain(VirtualThread& self) {
    QQC_CALL_FROM_DEPTH(self, threads::kDepthOfScenarioMain);
    ScenarioRun& run = *static_cast<ScenarioRun*>(self.argument);
    self.holds_turn = false;
    run.RunScenario(self);
    EndProgram(self, run.target_);
    scheduler.Finish(self);
  }

 private:
  [[gnu::always_inline]] void RunScenario(VirtualThread& self) {
    object_ = UnderTest(self, class_.create);
    execution_.object = AddressOf(object_);
    // Steps that the constructor takes alone show nothing of what the scheduler can control.
    execution_.traits.synchronized = false;
    const size_t drain_begin = lane_begin_[scenario_.threads + 1];
    const bool has_calls = lane_begin_[1] > 0 || drain_begin < scenario_.calls.size();
    void* state = nullptr;
    if (class_.create_thread_state != nullptr && has_calls) {
      state = UnderTest(self, [&] { return class_.create_thread_state(object_); });
    }
    CheckInvariants();
    RunCalls(self, 0, lane_begin_[1], state);
    if (scenario_.threads > 0) StartAndJoinThreads(self);
    RunCalls(self, drain_begin, scenario_.calls.size(), state);
    const bool synchronized = execution_.traits.synchronized;
    if (state != nullptr) UnderTest(self, [&] { class_.destroy_thread_state(state); });
    UnderTest(self, [&] { class_.destroy(object_); });
    execution_.traits.synchronized = synchronized;
  }

  void StartAndJoinThreads(VirtualThread& self) {
    unfinished_threads_ = scenario_.threads;
    for (ThreadId id = 1; id <= scenario_.threads; ++id) {
      scheduler.Start(id, RunThread).argument = this;
      memory.races().OnSpawn(0, id);
      if (class_.create_thread_state == nullptr) execution_.about_to_call.Add(id);
    }
    scheduler.Block(self, {WaitReason::kScenario});
    for (ThreadId id = 1; id <= scenario_.threads; ++id) memory.races().OnJoin(0, id);
  }

  static void RunThread(VirtualThread& self) {
    QQC_CALL_FROM_DEPTH(self, threads::kDepthOfScenarioThread);
    ScenarioRun& run = *static_cast<ScenarioRun*>(self.argument);
    void* state = nullptr;
    if (run.class_.create_thread_state != nullptr) {
      ++run.threads_outside_calls_;
      state = UnderTest(self, [&] { return run.class_.create_thread_state(run.object_); });
      --run.threads_outside_calls_;
      self.holds_turn = false;
    }
    run.RunCalls(self, run.lane_begin_[self.id], run.lane_begin_[self.id + 1], state);
    ++run.threads_outside_calls_;
    self.at_boundary = true;
    if (state != nullptr) UnderTest(self, [&] { run.class_.destroy_thread_state(state); });
    Scheduler::RunCleanups(self, self.cleanups);
    --run.threads_outside_calls_;
    self.joined = true;  // By the main thread, which needs no pthread_join.
    threads::ThreadTable& threads = scheduler.threads();
    if (--run.unfinished_threads_ == 0) threads.SetState(threads[0], VirtualThread::State::kReady);
    scheduler.Finish(self);
  }

  // Inlined, with its parts, so that a thread between two calls has no call open. See fiber.h.
  [[gnu::always_inline]] void RunCalls(VirtualThread& self, size_t begin, size_t end, void* state) {
    for (size_t index = begin; index < end; ++index) {
      const TargetMethod& method = target_.methods[scenario_.calls[index].method];
      std::array<int32_t, 2> arguments = scenario_.calls[index].arguments;
      BeginCall(self, index, method, arguments);
      EndCall(self, UnderTest(self, [&] {
                return method.invoke(object_, state, arguments[0], arguments[1]);
              }));
    }
  }

  [[gnu::always_inline]] void BeginCall(VirtualThread& self, size_t index,
                                        const TargetMethod& method,
                                        std::array<int32_t, 2>& arguments) {
    execution_.about_to_call.Add(self.id);
    scheduler.TakeTurn(self);
    execution_.about_to_call.Remove(self.id);
    WriteOutFreshValue(method, arguments, fresh_values_);
    History& history = execution_.history;
    self.operation = static_cast<int32_t>(history.operations.size());
    Operation& operation = history.operations.emplace_back();
    DescribeCall(target_, method, arguments, history, operation);
    operation.process = static_cast<int32_t>(self.id);
    operation.call = scheduler.NoteInHistory(self);
    OperationOrigin& origin = execution_.origins.emplace_back();
    origin.call = static_cast<uint32_t>(index);
    origin.first_turn = scheduler.turn();
    execution_.most_open_calls = std::max(execution_.most_open_calls, ++execution_.open_calls);
  }

  [[gnu::always_inline]] void EndCall(VirtualThread& self, internal::Returned returned) {
    const auto id = static_cast<size_t>(std::exchange(self.operation, -1));
    Operation& operation = execution_.history.operations[id];
    operation.result = ToResult(target_, operation.method, returned);
    operation.ret = scheduler.NoteInHistory(self);
    execution_.origins[id].last_turn = scheduler.turn();
    self.holds_turn = false;
    if (--execution_.open_calls == 0 && threads_outside_calls_ == 0) CheckInvariants();
  }

  // They run with the hooks off: in no time, and unseen by the race detector.
  [[gnu::always_inline]] void CheckInvariants() {
    if (!target_.invariants.empty()) FailOnBrokenInvariant();
  }
  [[gnu::noinline]] void FailOnBrokenInvariant() {
    if (const TargetInvariant* const broken = FindBrokenInvariant(target_, object_))
      scheduler.Fail({FailureKind::kInvariant, broken->name});
  }

  const Target& target_;
  const internal::ClassDefinition& class_;
  const Scenario& scenario_;
  Execution& execution_;
  void* object_ = nullptr;
  int32_t fresh_values_ = 0;
  uint32_t unfinished_threads_ = 0;
  uint32_t threads_outside_calls_ = 0;                        // Making or destroying their state.
  std::array<uint32_t, kMaxScenarioThreads + 2> lane_begin_;  // The last is the drain's.
};

class StructureWorkload final : public Workload {
 public:
  explicit StructureWorkload(Target target) : Workload(target), no_calls_(EmptyHistory(target)) {
    if (target.specification.create == nullptr) return;
    target.structure = std::exchange(target.specification, {});
    for (TargetMethod& method : target.methods) method.invoke = method.invoke_specification;
    target.invariants.clear();
    target.allows_leaks = true;
    specification_ = MakeStructureWorkload(std::move(target));
  }

  std::string_view spec_name() const override { return SpecName(target().spec.kind); }
  const Workload* specification() const override { return specification_.get(); }
  void RunNatively(const RealPlan& plan, Board& board) const override {
    RunStructureNatively(target(), plan, board);
  }

 private:
  void Execute(Strategy& strategy, RunContext& context, Execution& execution) const override {
    if (execution.history.custom_methods != no_calls_.custom_methods) execution.history = no_calls_;
    ScenarioRun run(target(), execution);
    RunProgram(ScenarioRun::RunMain, &run, strategy, context, execution);
  }
  uint32_t CountThreads(const Execution& execution) const override {
    const Scenario& scenario = execution.scenario;
    return std::max(
        1U, scenario.threads + (std::ranges::any_of(scenario.calls, &Call::is_on_main) ? 1 : 0));
  }

  const History no_calls_;
  std::unique_ptr<Workload> specification_;
};

}  // namespace

std::unique_ptr<Workload> MakeStructureWorkload(Target target) {
  return std::make_unique<StructureWorkload>(std::move(target));
}

}  // namespace qqc::runtime::workload
