#include "harness/runtime/threads/chooser.h"

#include <catch2/catch.hpp>
#include <memory>

#include "harness/runtime/core/testing/strategies.h"
#include "harness/runtime/core/testing/values.h"

namespace qqc::runtime::threads {
namespace {

struct ChooserFixture {
  ChooserFixture() {
    self.id = 1;
    self.state = VirtualThread::State::kReady;
    chooser->Begin(strategy, execution, nullptr);
  }
  ThreadId Pick(ThreadId next) {
    strategy.thread = next;
    return chooser->Pick(self, SetOf({1, 2}));
  }
  const std::vector<Choice>& End() {
    chooser->End();
    return execution.choices;
  }

  Puppet strategy;
  Execution execution;
  VirtualThread self;
  std::unique_ptr<Chooser> chooser = std::make_unique<Chooser>();
};

TEST_CASE_METHOD(ChooserFixture, "choices are logged in order, with their kinds") {
  using enum ChoiceKind;
  strategy.number = 3;
  CHECK(Pick(1) == 1);
  CHECK(chooser->Choose(kWaiter, 4) == 3);
  CHECK(chooser->Choose(kNumber, 1) == 0);  // That is no choice.
  CHECK(chooser->PickFairly(SetOf({5})) == 5);
  CHECK(Pick(2) == 2);
  CHECK(Pick(kNoThread) == kNoThread);
  CHECK(End() == std::vector<Choice>{{1, kThread}, {3, kWaiter}, {2, kThread, true}});
  CHECK(execution.turns == 2);
  CHECK(strategy.questions == decltype(strategy.questions){{kWaiter, 4}});
}

TEST_CASE_METHOD(ChooserFixture, "a decision tells of the turn before it") {
  chooser->Touch(Footprint::kHeap);
  Pick(1);
  Pick(1);
  const Decision& first = strategy.decisions[0];
  CHECK(first.ready == SetOf({1, 2}));
  CHECK(first.previous == 1);
  CHECK(first.turn == 0);
  CHECK(first.last.writes == Footprint::kHeap);
  CHECK(first.so_far == &execution);
  CHECK(strategy.decisions[1].turn == 1);
  CHECK(strategy.decisions[1].last.writes == 0);
}

TEST_CASE_METHOD(ChooserFixture, "a switch that has a reason is no preemption") {
  SECTION("blocked") { self.state = VirtualThread::State::kBlocked; }
  SECTION("between calls") { self.at_boundary = true; }
  SECTION("out of time") { chooser->EndSlice(); }
  Pick(2);
  CHECK_FALSE(strategy.decisions[0].switch_preempts);
  CHECK(End() == std::vector<Choice>{{2, ChoiceKind::kThread, false}});
}

TEST_CASE_METHOD(ChooserFixture, "a time slice counts one thread's turns in a row") {
  for (uint32_t i = 1; i < Chooser::kTimeSlice; ++i) Pick(1);
  CHECK_FALSE(chooser->slice_is_over());
  Pick(1);
  CHECK(chooser->slice_is_over());
  CHECK_FALSE(chooser->slice_is_overrun());
  Pick(1);
  CHECK(chooser->slice_is_overrun());
  Pick(2);
  CHECK_FALSE(chooser->slice_is_over());
}

TEST_CASE_METHOD(ChooserFixture, "past the log's limits, choices are made alike each time") {
  const auto run = [&] {
    execution.traits = {};
    Follower plain;
    chooser->Begin(plain, execution, nullptr);
    for (uint32_t i = 1; i < ChoiceLog::kMaxTurns; ++i) chooser->Pick(self, SetOf({1}));
    CHECK_FALSE(chooser->log_is_full());
    chooser->Pick(self, SetOf({1}));
    CHECK(chooser->log_is_full());
    for (uint32_t i = 0; i < ChoiceLog::kMaxOthers; ++i) chooser->Choose(ChoiceKind::kNumber, 2);
    CHECK_FALSE(execution.traits.outran_log);
    std::vector<uint32_t> unlogged(8);
    for (uint32_t& number : unlogged) number = chooser->Choose(ChoiceKind::kNumber, 1000);
    CHECK(execution.traits.outran_log);
    CHECK(End().size() == ChoiceLog::kMaxTurns + ChoiceLog::kMaxOthers);
    return unlogged;
  };
  const std::vector<uint32_t> first = run();
  CHECK(first != std::vector<uint32_t>(8));
  CHECK(run() == first);
}

TEST_CASE_METHOD(ChooserFixture, "a log that is given has each choice at once") {
  const auto log = std::make_unique<ChoiceLog>();
  log->size = 9;
  chooser->Begin(strategy, execution, log.get());
  Pick(2);
  CHECK(log->size == 1);
  CHECK(log->choices[0] == Choice{2, ChoiceKind::kThread, true});
}

}  // namespace
}  // namespace qqc::runtime::threads
