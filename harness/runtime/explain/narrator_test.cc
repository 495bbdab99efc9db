#include "harness/runtime/explain/narrator.h"

#include <catch2/catch.hpp>

#include "checkers/bracket.h"
#include "harness/runtime/judge/testing/source_line.h"
#include "harness/runtime/judge/testing/toy.h"
#include "harness/runtime/workload/probe_marks.h"

namespace qqc::runtime::explain {
namespace {

using enum EventKind;
using StepLines = std::vector<std::string>;

constexpr Address kStoryObject = kHeap.begin;

// A detailed execution that is made by hand. Thread 1 is in push(1), and thread 2 in a pop.
struct Story {
  Story() {
    execution.object = kStoryObject;
    execution.blocks = {{kStoryObject, 32}};
    execution.history = ParseBracketNotation("[+1 [-?", SpecKind::kStack).value();
  }

  Site Add(uint8_t thread, EventKind kind, Address offset = 0, uint32_t pc = 0) {
    execution.events.push_back({.address = kStoryObject + offset,
                                .pc = pc,
                                .thread = thread,
                                .kind = kind,
                                .wrote = MayWrite(kind) && kind != kRead});
    execution.details.push_back({.operation = thread - 1, .stack = {pc}});
    return {pc, static_cast<EventId>(execution.events.size() - 1)};
  }
  std::string Tell(Failure failure) {
    judge::MakeFail(execution, std::move(failure));
    return narrator.TellFailure();
  }
  // Each is "thread: text [note]".
  StepLines Steps() {
    narrator.AddSteps(trace);
    StepLines lines;
    for (const protocol::TraceStep& step : trace.steps) {
      lines.push_back(std::to_string(step.thread) + ": " + step.text +
                      (step.note.empty() ? "" : " [" + step.note + "]"));
    }
    return lines;
  }

  workload::Target target = judge::CollectionTarget(SpecKind::kStack);
  Execution execution;
  Symbolizer symbolizer;
  Narrator narrator{target, execution, symbolizer};
  protocol::Trace trace;
};

TEST_CASE_METHOD(Story, "a race shows its two accesses, and no other plain one") {
  const Site first = Add(1, kWrite, 8);
  Add(1, kRead, 16);
  Add(0, kFence);
  const Site second = Add(2, kLoad, 12);
  CHECK(narrator.TellRace({first, second}) ==
        "thread 1 in push(1) writes object+12, and\n"
        "thread 2 in pop → ? atomically reads it.\n"
        "No lock, and no release with its acquire, orders the two.");
  CHECK(Steps() == StepLines{"1: write object+8 [writes object+12]", "0: fence",
                             "2: load object+12 [atomically reads object+12, unordered]"});
  CHECK(trace.counterexample.culprits == std::vector<OperationId>{0, 1});
}

TEST_CASE_METHOD(Story, "a use after free names who allocated, freed and used the block") {
  const Site allocated = Add(0, kAllocate);
  const Site freed = Add(2, kFree, 16);
  const Site used = Add(1, kStopped);
  CHECK(Tell({FailureKind::kUseAfterFree, "it reads freed memory", used, {}, allocated, freed}) ==
        "thread 1 in push(1) reads freed memory.\n"
        "thread 2 in pop → ? freed the block.\n"
        "main allocated it.");
  trace.counterexample.culprits = {1};
  CHECK(Steps() == StepLines{"0: allocate 0 bytes [allocates the block]",
                             "2: free object+16 [frees the block]",
                             "1: stop [reads freed memory]"});
  CHECK(trace.counterexample.culprits == std::vector<OperationId>{1});
}

TEST_CASE_METHOD(Story, "a site gives its source line, with an event or without") {
  const judge::SourceLine line = judge::ThisLine();
  CHECK(Tell({FailureKind::kAssertion, "x > 0", Site{}}) == "a thread: x > 0.");
  CHECK(Tell({FailureKind::kAssertion, "x > 0", Site{line.pc}}) ==
        "a thread at " + line.name + ": x > 0.");
  CHECK(Steps().empty());
  CHECK(trace.counterexample.culprits.empty());

  CHECK(Tell({FailureKind::kAssertion, "x > 0", Add(1, kStopped, 0, line.pc)}) ==
        "thread 1 in push(1) at " + line.name + ": x > 0.");
  REQUIRE(Steps().size() == 1);
  CHECK(trace.steps[0].source == "const judge::SourceLine line = judge::ThisLine();");
}

TEST_CASE_METHOD(Story, "each other kind of failure has its words") {
  using Catch::StartsWith;
  const Site site = Add(0, kStopped);
  CHECK_THAT(Tell({FailureKind::kLeak, "16 bytes", site}),
             StartsWith("main allocates 16 bytes that are never freed"));
  CHECK_THAT(Tell({FailureKind::kHang, "", site}), StartsWith("main never ends"));
  CHECK_THAT(Tell({.kind = FailureKind::kHang, .site = site, .at_limit = true}),
             StartsWith("main runs for 2 s without a step"));
  CHECK_THAT(Tell({FailureKind::kStepLimit, "", site}),
             Catch::EndsWith("16777216, so it is undecided.\nmain was still running."));
  CHECK_THAT(Tell({FailureKind::kInvariant, "sorted"}),
             StartsWith("The invariant \"sorted\" does not hold"));
  CHECK(Tell({FailureKind::kOutOfBounds, "it strays", site}) == "main strays.");
  execution.scenario.environment.reuse_memory = true;
  CHECK_THAT(Tell({FailureKind::kOutOfBounds, "it strays", site}), Catch::Contains("a stale one"));
  execution.obstructed_at = site;
  CHECK(narrator.TellObstruction() ==
        "main cannot finish while the other threads stay where they are.");
}

TEST_CASE_METHOD(Story, "a deadlock says what each thread waits for") {
  using enum WaitReason;
  const auto [wait, owner, words] = GENERATE(table<Wait, ThreadId, std::string>({
      {{kMutex, kStoryObject}, 2, "waits for the mutex object, which thread 2 holds"},
      {{kMutex, kStoryObject}, 1, "waits for the mutex object, which it holds itself"},
      {{kMutex, kStoryObject}, kNoThread, "waits for the mutex object, which readers hold"},
      {{WaitReason::kOnce, kStoryObject},
       0,
       "waits for the initialization object, which main holds"},
      {{kThread, HandleOf(3)}, kNoThread, "waits to join thread 3"},
      {{kFutex, kStoryObject}, kNoThread, "waits on object, which nobody will notify"},
      {{kSleep}, kNoThread, "sleeps for ever"},
      {{kCondition, kStoryObject, 5}, kNoThread, "loops for ever"},
  }));
  execution.stuck_threads = {{0, false, Wait{kScenario}, Add(0, kStopped)},
                             {1, false, wait, Add(1, kStopped), owner}};
  CHECK(Tell({FailureKind::kDeadlock}) ==
        "No thread can go on.\nthread 1 in push(1) " + words + ".");
}

TEST_CASE_METHOD(Story, "a collection that waits is told how to declare that") {
  const WaitReason reason = GENERATE(WaitReason::kCondition, WaitReason::kMutex);
  target.blocking = GENERATE(false, true);
  execution.stuck_threads = {{2, true, Wait{reason, kStoryObject}, Add(2, kStopped)}};
  CHECK(Tell({FailureKind::kDeadlock}).ends_with("declare .Blocking() or .Capacity(n).") ==
        (reason == WaitReason::kCondition && !target.blocking));
}

TEST_CASE_METHOD(Story, "a livelock points to the last step of a thread that still runs") {
  Add(1, kLoad, 8);
  Add(1, kLoad, 16);
  Add(1, kRead, 24);
  Add(2, kLoad, 24);
  execution.stuck_threads = {{.id = 1}, {.id = 3}};
  const std::string loop = "\nthread 1 in push(1) loops for ever on object+16.";
  CHECK(Tell({FailureKind::kLivelock}) ==
        "No thread makes progress in a long, fair schedule: each round of each loop leaves its "
        "thread as it was." +
            loop);
  CHECK_THAT(Tell({.kind = FailureKind::kLivelock, .at_limit = true}),
             Catch::EndsWith("it may yet end, so this is undecided." + loop));
  execution.traits.proved_stuck = true;
  CHECK(Tell({FailureKind::kLivelock}) == "No thread makes progress." + loop);
}

TEST_CASE_METHOD(Story, "the harness's own freeing of the object is not shown") {
  Add(0, kFree, 16);
  Add(0, kFree);
  CHECK(Steps() == StepLines{"0: free object+16"});
}

TEST_CASE_METHOD(Story, "a long trace keeps its two ends, and the steps with notes") {
  for (int step = 0; step < 10'010; ++step) Add(1, kYield);
  Tell({FailureKind::kCrash, "it crashes", Site{0, 5003}});
  const StepLines lines = Steps();
  REQUIRE(lines.size() == 10'001);
  CHECK(lines[4999] == "1: yield");
  CHECK(lines[5000] == "1: yield (after 3 steps left out) [crashes]");
  CHECK(lines[5001] == "1: yield (after 6 steps left out)");
}

TEST_CASE_METHOD(Story, "an overtaking pair is noted at its steps") {
  const auto mark = [&](uint8_t thread, workload::ProbeMark label) {
    const Site step = Add(thread, kYield);
    execution.marks.push_back({label, 7, thread, thread - 1, step.event + 1});
  };
  mark(1, workload::kEntersLeafWire);
  mark(2, workload::kEntersLeafWire);
  mark(2, workload::kLeavesWire);
  CHECK(Steps() ==
        StepLines{"1: yield [heads for a leaf]", "2: yield", "2: yield [overtakes push(1) there]"});
  REQUIRE(trace.overtaking.size() == 1);
  const protocol::TraceOvertaking& pair = trace.overtaking[0];
  CHECK(pair.slow == 0);
  CHECK(pair.fast == 1);
  CHECK(std::vector{pair.slow_t1, pair.fast_t1, pair.fast_t2, pair.slow_t2} ==
        std::vector<int64_t>{0, 1, 2, -1});
}

}  // namespace
}  // namespace qqc::runtime::explain
