#include "harness/runtime/threads/waiting.h"

#include <catch2/catch.hpp>
#include <memory>

#include "harness/runtime/core/testing/strategies.h"
#include "harness/runtime/core/testing/values.h"

namespace qqc::runtime::threads {
namespace {

constexpr Instant kMillisecond = 1'000'000;
constexpr Instant kMinute = 60'000 * kMillisecond;

// Threads 0 to 3 are ready, and thread 0 has just run.
struct WaitingFixture {
  using State = VirtualThread::State;

  WaitingFixture() {
    table->Reset(3);
    for (ThreadId id = 0; id <= 3; ++id) table->Start(id);
    chooser->Begin(strategy, execution, nullptr);
    policy.Begin(execution);
  }
  VirtualThread& Thread(ThreadId id) const { return (*table)[id]; }
  void Block(ThreadSet ids, WaitReason reason, Instant timeout = kForever, Address address = 8) {
    for (const ThreadId id : ids) {
      Thread(id).wait = {reason, address, timeout == kForever ? kForever : policy.now() + timeout};
      table->SetState(Thread(id), State::kBlocked);
    }
  }
  // As after a burst of this length that changed nothing.
  void Park(ThreadId id, uint64_t burst) {
    Thread(id).burst = {.length = burst};
    Thread(id).parked_at = steps.effort.progress;
    table->SetState(Thread(id), State::kParked);
  }
  NextTurn Next() { return policy.PickAfter(Thread(0)); }
  // Has the strategy pick `id`, and returns what it was offered.
  Decision Pick(ThreadId id) {
    strategy.thread = id;
    strategy.decisions.clear();
    REQUIRE(Next().thread == id);
    REQUIRE(table->ready().Has(id));
    REQUIRE(strategy.decisions.size() == 1);
    return strategy.decisions[0];
  }

  Puppet strategy;
  Execution execution;
  StepCounts steps;
  std::unique_ptr<ThreadTable> table = std::make_unique<ThreadTable>();
  std::unique_ptr<Chooser> chooser = std::make_unique<Chooser>();
  WaitingPolicy policy{*table, *chooser, steps};
  const Instant start = policy.now();
};

TEST_CASE_METHOD(WaitingFixture, "the earliest timers may fire early") {
  Block(SetOf({1, 2}), WaitReason::kSleep, kMillisecond);
  Block(SetOf({3}), WaitReason::kSleep, 2 * kMillisecond);
  const Decision offer = Pick(0);
  CHECK(offer.ready == SetOf({0}));
  CHECK(offer.waiting == SetOf({1, 2}));
  CHECK(policy.now() == start);
  Pick(2);
  CHECK(policy.now() == start + kMillisecond);
  CHECK(Thread(2).timed_out);
  // The deadline of thread 1 has come too.
  CHECK(Pick(0).ready == SetOf({0, 1, 2}));
  CHECK(Thread(1).timed_out);
}

TEST_CASE_METHOD(WaitingFixture, "timers stop firing early once a second is used up") {
  Block(SetOf({1}), WaitReason::kSleep, 600 * kMillisecond);
  CHECK(Pick(1).waiting == SetOf({1}));
  Block(SetOf({1}), WaitReason::kSleep, 600 * kMillisecond);
  CHECK(Pick(0).waiting.empty());
}

TEST_CASE_METHOD(WaitingFixture, "a long timeout fires only when no thread can go on") {
  Block(SetOf({1}), WaitReason::kCondition, kMinute);
  CHECK_FALSE(Pick(0).Allows(1));
  Block(SetOf({0, 2, 3}), WaitReason::kMutex);
  CHECK(Pick(1).ready == SetOf({1}));
  CHECK(Thread(1).timed_out);
  CHECK(policy.now() == start + kMinute);
}

TEST_CASE_METHOD(WaitingFixture, "a parked thread may give up before a safety net fires") {
  Block(SetOf({0, 3}), WaitReason::kMutex);
  Park(2, kBurstSteps);
  SECTION("a timeout is a safety net") {
    Block(SetOf({1}), WaitReason::kFutex, kMinute);
    CHECK(Next().thread == 2);
    CHECK(Thread(2).burst.left == execution.options.step_limit);
    CHECK(policy.now() == start);
    Park(2, execution.options.step_limit);
  }
  SECTION("a sleep is none") { Block(SetOf({1}), WaitReason::kSleep, kMinute); }
  CHECK(Pick(1).ready == SetOf({1}));
}

TEST_CASE_METHOD(WaitingFixture, "an execution has one spurious wake-up at most") {
  Block(SetOf({1, 2}), WaitReason::kCondition);
  Block(SetOf({3}), WaitReason::kMutex);
  CHECK(Pick(1).waiting == SetOf({1, 2}));
  CHECK_FALSE(Thread(1).timed_out);
  Block(SetOf({1}), WaitReason::kCondition);
  CHECK(Pick(0).waiting.empty());
}

TEST_CASE_METHOD(WaitingFixture, "the strategy chooses whom to wake only if some are left") {
  Block(SetOf({0, 1, 3}), WaitReason::kCondition);
  Block(SetOf({2}), WaitReason::kCondition, kForever, 16);
  CHECK(policy.Wake(WaitReason::kMutex, 8, 1) == 0);
  strategy.number = 2;
  CHECK(policy.Wake(WaitReason::kCondition, 8, 1) == 1);
  CHECK(table->ready() == SetOf({3}));
  CHECK(policy.Wake(WaitReason::kCondition, 8, GENERATE(2U, kMaxThreads)) == 2);
  CHECK(table->ready() == SetOf({0, 1, 3}));
  CHECK(strategy.questions == decltype(strategy.questions){{ChoiceKind::kWaiter, 3}});
}

TEST_CASE_METHOD(WaitingFixture, "a looping thread that is picked gets a burst") {
  table->SetState(Thread(1), State::kSpinning);
  Park(2, kBurstSteps);
  Park(3, kBurstSteps);
  Thread(3).burst.is_endless = true;
  const Decision offer = Pick(1);
  CHECK(offer.waiting == SetOf({1, 2}));
  CHECK(offer.stuck == SetOf({3}));
  CHECK(Thread(1).burst.left == kBurstSteps);
  Pick(2);
  CHECK(Thread(2).burst.left == kLongBurstSteps);
  Park(2, kLongBurstSteps);
  CHECK_FALSE(Pick(0).Allows(2));
}

TEST_CASE_METHOD(WaitingFixture, "a write wakes the threads that watch it") {
  for (const ThreadId id : {1U, 2U}) {
    for (int i = 0; i < 3; ++i) Thread(id).spin.Observe(8, 0, uint64_t{1} << id, false);
    Park(id, kBurstSteps);
  }
  policy.WakeWatchers(1 << 1, false);
  CHECK(Thread(1).state == State::kSpinning);
  policy.WakeWatchers(1 << 1, true);
  CHECK(Thread(1).state == State::kReady);
  CHECK_FALSE(Thread(1).spin.looping());
  CHECK(Thread(2).state == State::kParked);
}

TEST_CASE_METHOD(WaitingFixture, "a thread whose time slice is over waits for the others") {
  chooser->EndSlice();
  const Decision offer = Pick(0);
  CHECK(offer.ready == SetOf({1, 2, 3}));
  CHECK(offer.waiting == SetOf({0}));
  CHECK(Pick(0).ready == SetOf({0, 1, 2, 3}));
}

TEST_CASE_METHOD(WaitingFixture, "after many stale steps the picks are fair, and unlogged") {
  Block(SetOf({3}), WaitReason::kMutex);
  steps.stale = kStaleLimit - 1;
  Pick(0);
  ++steps.stale;
  ThreadSet picked;
  for (int i = 0; i < 50; ++i) picked.Add(Next().thread);
  CHECK(picked == SetOf({0, 1, 2}));
  CHECK(chooser->turn() == 1);
}

TEST_CASE_METHOD(WaitingFixture, "reading the clock does not skip a timer") {
  Block(SetOf({1}), WaitReason::kSleep, 1500);
  CHECK(policy.ReadClock(Thread(0)) == start + 1000);
  CHECK(policy.ReadClock(Thread(0)) == start + 1500);
  CHECK(Pick(0).ready.Has(1));
}

TEST_CASE_METHOD(WaitingFixture, "how an execution ends when no thread is picked") {
  Ending expected = Ending::kFailed;
  SECTION("the strategy abandons it") {
    strategy.thread = kNoThread;
    expected = Ending::kAbandoned;
  }
  SECTION("a spurious wake-up saves no deadlock") {
    Block(SetOf({0, 1, 2, 3}), WaitReason::kCondition);
  }
  SECTION("the target may wait") {
    Block(SetOf({0, 1, 2, 3}), WaitReason::kMutex);
    execution.options.may_wait = true;
    expected = Ending::kWaiting;
  }
  SECTION("a parked thread has had every chance") {
    Block(SetOf({0, 1, 2}), WaitReason::kMutex);
    Park(3, kBurstSteps);
    steps.NoteProgress();
    for (const uint64_t burst : {kBurstSteps, execution.options.step_limit}) {
      CHECK(Next().thread == 3);
      CHECK(Thread(3).burst.left == burst);
      Park(3, burst);
    }
  }
  const NextTurn next = Next();
  CHECK(next.thread == kNoThread);
  CHECK(next.ending == expected);
}

TEST_CASE_METHOD(WaitingFixture, "the program ends although its detached threads are stuck") {
  Block(SetOf({0}), WaitReason::kOtherThreads);
  Block(SetOf({1, 2, 3}), WaitReason::kMutex);
  CHECK(Next().thread == 0);
  CHECK(table->ready() == SetOf({0}));
}

}  // namespace
}  // namespace qqc::runtime::threads
