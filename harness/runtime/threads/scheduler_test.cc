// The scheduler on real fibers. The threads here take their steps as a hook would.
#include "harness/runtime/threads/scheduler.h"

#include <catch2/catch.hpp>
#include <cerrno>
#include <functional>
#include <set>

#include "harness/runtime/core/testing/strategies.h"
#include "harness/runtime/core/testing/values.h"

namespace qqc::runtime::threads {
namespace {

using enum EventKind;
using Body = std::function<void(VirtualThread& self)>;

constexpr uint32_t kLoadPc = 10;
constexpr uint32_t kStorePc = 20;

// Threads 1 and up run the bodies. A body makes no assertion, as that may throw.
struct Program {
  explicit Program(std::vector<Body> thread_bodies) : bodies(std::move(thread_bodies)) {}

  const Execution& Run(Strategy& strategy) {
    running = this;
    execution.scenario.threads = static_cast<uint32_t>(bodies.size());
    scheduler.Run(RunMain, strategy, context, execution);
    return execution;
  }
  const Execution& Run(std::vector<Slice> slices = {}) {
    const Plan plan = {{}, std::move(slices)};
    Follower follower(plan);
    return Run(follower);
  }

  static void RunMain(VirtualThread& self) {
    running->unfinished = running->bodies.size();
    for (ThreadId id = 1; id <= running->bodies.size(); ++id) scheduler.Start(id, RunThread);
    scheduler.Block(self, {WaitReason::kScenario});
    scheduler.Finish(self);
  }
  static void RunThread(VirtualThread& self) {
    QQC_CALL_FROM_DEPTH(self, 64);
    running->bodies[self.id - 1](self);
    if (--running->unfinished == 0) scheduler.Wake(WaitReason::kScenario, 0);
    scheduler.Finish(self);
  }

  static inline Program* running = nullptr;
  std::vector<Body> bodies;
  size_t unfinished = 0;
  RunContext context;
  Execution execution;
};

uint32_t Load(VirtualThread& self, const uint32_t& cell) {
  const Action step = {AddressOf(&cell), kLoadPc, sizeof cell, kLoad, true};
  scheduler.Step(self, step);
  scheduler.Record(self, step, {cell, cell, false, MemoryOrder::kAcquire});
  return cell;
}

void Store(VirtualThread& self, uint32_t& cell, uint32_t value) {
  scheduler.Step(self, {AddressOf(&cell), kStorePc, sizeof cell, kStore, true});
  scheduler.Record(self, {std::exchange(cell, value), value, true, MemoryOrder::kRelease});
}

Body Increment(uint32_t& cell, int times) {
  return [&cell, times](VirtualThread& self) {
    for (int i = 0; i < times; ++i) Store(self, cell, Load(self, cell) + 1);
  };
}

Body SpinUntilSet(const uint32_t& flag) {
  return [&flag](VirtualThread& self) {
    while (Load(self, flag) == 0) continue;
  };
}

TEST_CASE("a schedule gives exactly its events and choices") {
  uint32_t counter = 5;
  Program program({Increment(counter, 1), Increment(counter, 1)});
  const Execution& execution = program.Run({{1, 1}, {2, 2}, {1, 1}});
  const Address at = AddressOf(&counter);
  CHECK(
      execution.events ==
      std::vector<Event>{{at, 5, 5, kLoadPc, 4, 1, 1, kLoad, MemoryOrder::kAcquire, false, true},
                         {at, 5, 5, kLoadPc, 4, 2, 2, kLoad, MemoryOrder::kAcquire, false, true},
                         {at, 5, 6, kStorePc, 4, 3, 2, kStore, MemoryOrder::kRelease, true, true},
                         {at, 6, 6, kStorePc, 4, 4, 1, kStore, MemoryOrder::kRelease, true, true}});
  constexpr ChoiceKind kTurn = ChoiceKind::kThread;
  CHECK(execution.choices ==
        std::vector<Choice>{{1, kTurn}, {2, kTurn, true}, {2, kTurn}, {1, kTurn}});
  CHECK(execution.ending == Ending::kFinished);
  CHECK(execution.turns == 4);
  CHECK(execution.steps == 4);
  CHECK(execution.thread_count == 3);
  CHECK(program.context.effort.executions == 1);
  CHECK(program.context.effort.progress == 4 + 2);  // The steps, and the ends of two threads.
  CHECK(scheduler.running() == nullptr);
}

TEST_CASE("the same choices give the same execution") {
  uint32_t counter = 0;
  Program program({Increment(counter, 2), Increment(counter, 2), Increment(counter, 1)});
  std::set<uint32_t> totals;
  for (uint64_t seed = 0; seed < 200; ++seed) {
    counter = 0;
    Dice dice(seed);
    const Execution first = program.Run(dice);
    totals.insert(std::exchange(counter, 0));
    const Plan plan = first.ToPlan();
    Follower follower(plan);
    CheckSameExecution(program.Run(follower), first);
    REQUIRE(follower.fitted());
  }
  CHECK(totals == std::set<uint32_t>{1, 2, 3, 4, 5});
}

TEST_CASE("a strategy sees each thread's next step, and may abandon the execution") {
  struct Watcher final : Strategy {
    void Begin(const Execution& /*previous*/) override {}
    uint32_t Choose(ChoiceKind /*kind*/, uint32_t /*count*/) override { return 0; }
    ThreadId Pick(const Decision& decision) override {
      if (decision.turn == 0) return 1;
      next = {decision.NextStepOf(1).kind, decision.NextStepOf(2).kind};
      last = decision.last;
      return kNoThread;
    }
    std::vector<EventKind> next;
    Footprint last;
  } watcher;
  uint32_t counter = 0;
  Program program({Increment(counter, 1), Increment(counter, 1)});
  CHECK(program.Run(watcher).ending == Ending::kAbandoned);
  CHECK(watcher.next == std::vector{kStore, kUnknown});
  CHECK(watcher.last.reads == Footprint::Bit(AddressOf(&counter)));
  CHECK(watcher.last.writes == 0);
  CHECK(counter == 0);
}

TEST_CASE("a deadlock lists who waits for what") {
  Program program({[](VirtualThread&) {},
                   [](VirtualThread& self) { scheduler.Block(self, {WaitReason::kMutex, 64}); }});
  const Execution& execution = program.Run();
  CHECK(execution.FailedWith(FailureKind::kDeadlock));
  REQUIRE(execution.stuck_threads.size() == 2);
  CHECK(execution.stuck_threads[0].id == 0);
  const StuckThread& stuck = execution.stuck_threads[1];
  CHECK(stuck.id == 2);
  CHECK(stuck.wait.value().reason == WaitReason::kMutex);
  CHECK(stuck.wait.value().address == 64);

  program.execution.options.may_wait = true;
  CHECK(program.Run().ending == Ending::kWaiting);
}

TEST_CASE("Block tells whether the thread was woken or timed out") {
  const bool wakes = GENERATE(true, false);
  std::optional<bool> woken;
  Program program({[&](VirtualThread& self) {
                     woken = scheduler.Block(self, {WaitReason::kFutex, 64, scheduler.now() + 50});
                   },
                   [&](VirtualThread&) { scheduler.Wake(WaitReason::kFutex, wakes ? 64 : 72); }});
  CHECK(program.Run().ending == Ending::kFinished);
  CHECK(woken == wakes);
}

TEST_CASE("a spinning thread lets the others run, and goes on after their write") {
  uint32_t flag = 0;
  Program program({SpinUntilSet(flag), Increment(flag, 1)});
  const Execution& execution = program.Run();
  CHECK(execution.ending == Ending::kFinished);
  CHECK(execution.traits.cut_a_loop);
  CHECK(execution.ToPlan().slices == std::vector<Slice>{{1, 3}, {2, 2}, {1, 1}});
  CHECK(execution.steps == 4);
}

TEST_CASE("a loop that nothing ends is a livelock, and one that gives up is none") {
  const uint32_t flag = 0;
  CHECK(Program({SpinUntilSet(flag)}).Run().FailedWith(FailureKind::kLivelock));
  int rounds = 0;
  Program patient({[&](VirtualThread& self) {
    for (int round = 1; round <= 5000 && Load(self, flag) == 0; ++round) rounds = round;
  }});
  CHECK(patient.Run().ending == Ending::kFinished);
  CHECK(rounds == 5000);
}

TEST_CASE("an execution may take as many steps as its limit, and no more") {
  uint32_t counter = 0;
  Program program({Increment(counter, 50)});
  program.execution.options.step_limit = 100;
  CHECK(program.Run().ending == Ending::kFinished);
  program.execution.options.step_limit = GENERATE(98U, 99U);  // It ends at a load, or a store.
  CHECK(program.Run().FailedWith(FailureKind::kStepLimit));
  CHECK(program.execution.events.size() == program.execution.options.step_limit);
}

TEST_CASE("a failure ends the execution at once, as its last event") {
  uint32_t counter = 0;
  Program program({Increment(counter, 1), [](VirtualThread&) {
                     scheduler.Fail({.kind = FailureKind::kAssertion, .stack = {7, 8}});
                   }});
  program.execution.options.detailed = true;
  const Execution& execution = program.Run({{1, 1}, {2, 1}});
  CHECK(execution.FailedWith(FailureKind::kAssertion));
  CHECK(counter == 0);
  CHECK(execution.events.back() == Event{.pc = 7, .turn = 2, .thread = 2, .kind = kStopped});
  CHECK(execution.failure.site == Site{7, static_cast<EventId>(execution.events.size() - 1)});
  CHECK(execution.StackAt(execution.failure.site.value()) == CallStack{7, 8});
}

TEST_CASE("each thread has its own errno and its own exception") {
  uint32_t cell = 0;
  std::vector<int> seen;
  const Body body = [&](VirtualThread& self) {
    seen.push_back(errno);
    try {
      throw static_cast<int>(self.id);
    } catch (int) {
      errno = static_cast<int>(100 + self.id);
      Increment(cell, 1)(self);
      seen.push_back(errno);
      try {
        throw;
      } catch (int thrown) {
        seen.push_back(thrown);
      }
    }
  };
  seen.reserve(6);
  Program({body, body}).Run({{1, 1}, {2, 1}, {1, 1}, {2, 1}});
  CHECK(seen == std::vector{0, 0, 101, 1, 102, 2});
}

TEST_CASE("cleanups run last first, and may add more") {
  static std::vector<int> order;
  Program({[](VirtualThread& self) {
    self.cleanups.push_back({[](void*) { order.push_back(1); }});
    self.cleanups.push_back({[](void*) {
      order.push_back(2);
      thread_under_test->cleanups.push_back({[](void*) { order.push_back(3); }});
    }});
  }}).Run();
  CHECK(order == std::vector{2, 3, 1});
  CHECK(thread_under_test == nullptr);
}

TEST_CASE("an execution that starts too many threads is at a limit") {
  Program program({[](VirtualThread&) {
    while (true) scheduler.StartNext([](void*) -> void* { return nullptr; }, nullptr);
  }});
  const Execution& execution = program.Run();
  CHECK(execution.FailedWith(FailureKind::kThreadLimit));
  CHECK(execution.failure.message == "an execution may start at most 127 threads");
  CHECK(execution.thread_count == kMaxThreads);
}

[[gnu::noinline]] Address CallersStackPointer() {
  return AddressOf(__builtin_frame_address(0)) + 2 * sizeof(void*);
}

template <size_t kFrameBytes>
void MeasureDepth(VirtualThread& self) {
  std::array<char, kFrameBytes> frame;
  asm volatile("" : : "r"(frame.data()) : "memory");
  QQC_CALL_FROM_DEPTH(self, 48);
  scheduler.execution().object = CallersStackPointer();
  scheduler.Finish(self);
}

TEST_CASE("the depth of a thread's calls does not move with our own frame") {
  Follower plain;
  RunContext context;
  Execution execution;
  scheduler.Run(GENERATE(&MeasureDepth<8>, &MeasureDepth<3000>), plain, context, execution);
  CHECK(execution.object == StackOf(0).end() - 48);
}

}  // namespace
}  // namespace qqc::runtime::threads
