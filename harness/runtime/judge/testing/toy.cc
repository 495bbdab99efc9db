#include "harness/runtime/judge/testing/toy.h"

#include <algorithm>
#include <array>
#include <stdexcept>

#include "harness/runtime/workload/scenario.h"

namespace qqc::runtime::judge {
namespace {

using Op = Instruction::Op;

class Interpreter {
 public:
  Interpreter(const workload::Target& target, const std::vector<Code>& codes, Strategy& strategy,
              Execution& execution)
      : target_(target), codes_(codes), strategy_(strategy), execution_(execution) {}

  void Run() {
    const bool is_test = !target_.has_operations();
    threads_.resize(1 + (is_test ? codes_.size() : execution_.scenario.threads));
    execution_.thread_count = static_cast<ThreadId>(threads_.size());
    for (ThreadId id = 1; id < threads_.size(); ++id) {
      threads_[id].tasks = is_test ? std::vector{id - 1} : CallsOf(static_cast<Lane>(id));
    }
    RunMain(kPrefixLane);
    while (is_running() && GiveTurn()) {
    }
    RunMain(kDrainLane);
  }

 private:
  struct Thread {
    bool finished() const { return done == tasks.size(); }

    std::vector<uint32_t> tasks;  // Indices of calls, or in a test, of its code.
    size_t done = 0;
    std::optional<uint32_t> code;  // While it is in a task.
    uint32_t place = 0;
    int64_t value = 0;
    int32_t operation = -1;
    Action next;
  };

  bool is_running() const { return execution_.ending == Ending::kFinished; }

  std::vector<uint32_t> CallsOf(Lane lane) const {
    std::vector<uint32_t> calls;
    for (uint32_t i = 0; i < execution_.scenario.calls.size(); ++i) {
      if (execution_.scenario.calls[i].lane == lane) calls.push_back(i);
    }
    return calls;
  }

  bool IsBlocked(const Thread& thread) const {
    if (!thread.code) return false;
    const Instruction& next = codes_[*thread.code][thread.place];
    const int64_t sum = memory_[next.variable] + next.number;
    return next.bound && (sum < 0 || sum > *next.bound);
  }

  void EndStuck() {
    if (!execution_.options.may_wait) return MakeFail(execution_, {FailureKind::kDeadlock});
    execution_.ending = Ending::kWaiting;
  }

  void RunMain(Lane lane) {
    Thread& main = threads_[0] = {};
    main.tasks = CallsOf(lane);
    while (is_running() && !main.finished()) IsBlocked(main) ? EndStuck() : Advance(0);
  }

  bool GiveTurn() {
    decision_.ready = execution_.about_to_call = {};
    for (ThreadId id = 1; id < threads_.size(); ++id) {
      const Thread& thread = threads_[id];
      decision_.next_steps[id] = &thread.next;
      if (thread.finished() || IsBlocked(thread)) continue;
      decision_.ready.Add(id);
      if (!thread.code && target_.has_operations()) execution_.about_to_call.Add(id);
    }
    if (decision_.ready.empty()) {
      if (!std::ranges::all_of(threads_, &Thread::finished)) EndStuck();
      return false;
    }
    const ThreadId previous = decision_.previous;
    decision_.switch_preempts = decision_.ready.Has(previous) && threads_[previous].code;
    decision_.turn = execution_.turns;
    decision_.so_far = &execution_;
    const ThreadId next = strategy_.Pick(decision_);
    if (next == kNoThread) {
      execution_.ending = Ending::kAbandoned;
      return false;
    }
    if (!decision_.Allows(next)) throw std::logic_error("the picked thread cannot run");
    execution_.choices.push_back(
        {next, ChoiceKind::kThread, decision_.switch_preempts && next != previous});
    ++execution_.turns;
    decision_.previous = next;
    decision_.last = {};
    Advance(next);
    return true;
  }

  // Through one step, and on to the next or to the end of the task.
  void Advance(ThreadId id) {
    Thread& thread = threads_[id];
    if (!thread.code) BeginTask(id);
    const Code& code = codes_[*thread.code];
    for (bool has_stepped = false; thread.place < code.size(); ++thread.place) {
      const Instruction& instruction = code[thread.place];
      if (instruction.op == Op::kChoose) {
        MakeChoice(thread, static_cast<uint32_t>(instruction.number));
      } else if (instruction.op == Op::kFailIf) {
        if (thread.value == instruction.number) return FailAssertion(id);
      } else {
        constexpr std::array kKinds = {EventKind::kLoad, EventKind::kStore, EventKind::kFetchAdd};
        thread.next = {ToyAddress(instruction.variable), PcOf(thread), sizeof(int64_t),
                       kKinds[static_cast<size_t>(instruction.op)], true};
        if (std::exchange(has_stepped, true) || IsBlocked(thread)) return;
        TakeStep(id, instruction);
      }
    }
    EndTask(thread);
  }

  static uint32_t PcOf(const Thread& thread) { return 16 * *thread.code + thread.place + 1; }

  void MakeChoice(Thread& thread, uint32_t count) {
    const uint32_t value = strategy_.Choose(ChoiceKind::kNumber, count);
    if (value >= count) throw std::logic_error("the choice is out of range");
    execution_.choices.push_back({value, ChoiceKind::kNumber});
    thread.value = value;
  }

  void FailAssertion(ThreadId id) {
    Site site = {PcOf(threads_[id])};
    if (execution_.options.detailed) {
      site.event = static_cast<EventId>(execution_.events.size());
      Record(id, {.kind = EventKind::kStopped});
    }
    MakeFail(execution_, {FailureKind::kAssertion, "it fails an assertion", site});
  }

  void TakeStep(ThreadId id, const Instruction& instruction) {
    Thread& thread = threads_[id];
    int64_t& variable = memory_[instruction.variable];
    const int64_t before = variable;
    if (instruction.op != Op::kStore) thread.value = before;
    const bool writes = instruction.op != Op::kLoad;
    if (writes) variable = thread.value + instruction.number;
    (writes ? decision_.last.writes : decision_.last.reads) |= Footprint::Bit(thread.next.address);
    Record(id, {.address = thread.next.address,
                .before = static_cast<uint64_t>(before),
                .after = static_cast<uint64_t>(variable),
                .size = thread.next.size,
                .kind = thread.next.kind,
                .wrote = writes,
                .is_number = true});
    ++execution_.steps;
    execution_.traits.synchronized = true;
  }

  void Record(ThreadId id, Event event) {
    event.pc = PcOf(threads_[id]);
    event.turn = static_cast<uint16_t>(execution_.turns);
    event.thread = static_cast<uint8_t>(id);
    execution_.events.push_back(event);
    if (execution_.options.detailed)
      execution_.details.push_back({threads_[id].operation, history_size_});
  }

  void BeginTask(ThreadId id) {
    Thread& thread = threads_[id];
    const uint32_t task = thread.tasks[thread.done];
    thread.place = 0;
    thread.code = task;
    if (!target_.has_operations()) return;
    Call call = execution_.scenario.calls[task];
    const workload::TargetMethod& method = target_.methods[call.method];
    workload::WriteOutFreshValue(method, call.arguments, fresh_values_);
    thread.code = call.method;
    thread.value = call.arguments[0];
    History& history = execution_.history;
    thread.operation = static_cast<int32_t>(history.operations.size());
    Operation& operation = history.operations.emplace_back();
    workload::DescribeCall(target_, method, call.arguments, history, operation);
    operation.process = static_cast<int32_t>(id);
    operation.call = NoteInHistory();
    execution_.origins.push_back({task, execution_.turns});
    execution_.most_open_calls = std::max(execution_.most_open_calls, ++execution_.open_calls);
  }

  void EndTask(Thread& thread) {
    ++thread.done;
    thread.code.reset();
    thread.next = {};
    if (!target_.has_operations()) return;
    const auto id = static_cast<size_t>(std::exchange(thread.operation, -1));
    Operation& operation = execution_.history.operations[id];
    operation.result = operation.method == Method::kAdd ? Value::Nil() : Value::Int(thread.value);
    operation.ret = NoteInHistory();
    execution_.origins[id].last_turn = execution_.turns;
    --execution_.open_calls;
  }

  EventIndex NoteInHistory() {
    decision_.last.writes |= Footprint::kHistory;
    return history_size_++;
  }

  const workload::Target& target_;
  const std::vector<Code>& codes_;
  Strategy& strategy_;
  Execution& execution_;
  std::vector<Thread> threads_;
  std::array<int64_t, kToyVariables> memory_{};
  Decision decision_;
  EventIndex history_size_ = 0;
  int32_t fresh_values_ = 0;
};

workload::Target ToyTarget(SpecKind kind, std::vector<workload::TargetMethod> methods) {
  workload::Target target;
  target.name = "toy";
  target.spec.kind = kind;
  target.methods = std::move(methods);
  if (target.has_operations())
    target.claims = {{protocol::AsProperty(Condition::kLinearizable), {}}};
  return target;
}

}  // namespace

Toy::Toy(std::vector<Code> threads) : Toy(ToyTarget(SpecKind::kCustom, {}), std::move(threads)) {}

Toy::Toy(workload::Target target, std::vector<Code> methods, const Toy* specification)
    : Workload(std::move(target)), codes_(std::move(methods)), specification_(specification) {}

Execution Toy::RunWith(const Scenario& scenario, Strategy& strategy, RunOptions options) const {
  RunContext context;
  Execution execution;
  Run(scenario, strategy, options, context, execution);
  return execution;
}

Execution Toy::Follow(const Plan& plan, RunOptions options) const {
  Follower follower(plan);
  return RunWith(plan.scenario, follower, options);
}

void Toy::RunNatively(const workload::RealPlan& /*plan*/, workload::Board& /*board*/) const {
  throw std::logic_error("a toy has no real threads");
}

void Toy::Execute(Strategy& strategy, RunContext& context, Execution& execution) const {
  runs.push_back(execution.options);
  strategy.Begin(execution);
  Execution fresh;
  fresh.scenario = std::move(execution.scenario);
  fresh.options = execution.options;
  fresh.history = workload::EmptyHistory(target());
  execution = std::move(fresh);
  Interpreter(target(), codes_, strategy, execution).Run();
  ++context.effort.executions;
  context.effort.progress += execution.steps;
  if (amend) amend(execution);
}

uint32_t Toy::CountThreads(const Execution& execution) const {
  const bool uses_main = std::ranges::any_of(execution.scenario.calls, &Call::is_on_main);
  return execution.thread_count - (uses_main ? 0 : 1);
}

workload::Target CounterTarget() {
  return ToyTarget(SpecKind::kCounter, {{"inc", Method::kIncrement}});
}

workload::Target CollectionTarget(SpecKind kind) {
  workload::TargetMethod add = {MethodName({}, kind, Method::kAdd), Method::kAdd, 1};
  if (kind == SpecKind::kPriorityQueue) {
    add.ranges[0] = {1, 250};
  } else {
    add.fresh_argument = 0;
  }
  return ToyTarget(kind, {add, {MethodName({}, kind, Method::kRemove), Method::kRemove}});
}

workload::Target CustomTarget(const std::vector<std::string>& methods) {
  std::vector<workload::TargetMethod> declared;
  for (const std::string& name : methods) {
    const size_t number = static_cast<size_t>(Method::kCustom) + declared.size();
    declared.push_back({name, static_cast<Method>(number), 1, {workload::ArgumentRange{0, 3}}});
  }
  return ToyTarget(SpecKind::kCustom, std::move(declared));
}

Scenario ScenarioOf(const std::vector<std::vector<uint8_t>>& threads) {
  Scenario scenario;
  for (const std::vector<uint8_t>& methods : threads) {
    const auto lane = static_cast<Lane>(++scenario.threads);
    for (const uint8_t method : methods) scenario.calls.push_back({lane, method});
  }
  return scenario;
}

Plan WithTurns(Scenario scenario, const std::vector<ThreadId>& turns) {
  Plan plan = {std::move(scenario)};
  for (const ThreadId thread : turns) plan.AddTurn(thread);
  return plan;
}

std::vector<ThreadId> TurnsOf(const Execution& execution) {
  std::vector<ThreadId> turns;
  for (const Choice choice : execution.choices) {
    if (choice.is_turn()) turns.push_back(choice.value);
  }
  return turns;
}

}  // namespace qqc::runtime::judge
