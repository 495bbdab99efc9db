#include "harness/runtime/threads/thread_table.h"

#include <catch2/catch.hpp>
#include <memory>

#include "harness/runtime/core/random.h"
#include "harness/runtime/core/testing/values.h"

namespace qqc::runtime::threads {
namespace {

TEST_CASE("the table's sets are those that its threads' states give") {
  using enum VirtualThread::State;
  const auto table = std::make_unique<ThreadTable>();
  Random random(1);
  for (int round = 0; round < 60; ++round) {
    const ThreadId count = round % 10 == 0 ? 70 : random.Between(1, 4);
    table->Reset(count - 1);
    for (ThreadId id = 0; id < count; ++id) table->Start(id);
    ThreadSet polling;
    bool woke_spuriously = false;
    for (int edit = 0; edit < 60; ++edit) {
      VirtualThread& edited = (*table)[random.Below(count)];
      if (edited.state == kFinished) continue;
      edited.wait = {random.OneIn(2) ? WaitReason::kCondition : WaitReason::kMutex, 0,
                     random.OneIn(2) ? kForever : 5};
      table->SetState(
          edited, random.OneIn(20) ? kFinished : static_cast<ThreadTable::State>(random.Below(4)));
      polling.Remove(edited.id);
      if (edited.state == kSpinning && random.OneIn(2)) {
        table->MarkPolling(edited.id);
        polling.Add(edited.id);
      }
      if (random.OneIn(50)) {
        table->NoteSpuriousWakeUp();
        woke_spuriously = true;
      }

      ThreadSet ready, looping, timers, wakeable, live;
      for (ThreadId id = 0; id < count; ++id) {
        const VirtualThread& thread = (*table)[id];
        if (thread.state != kFinished) live.Add(id);
        if (thread.state == kReady) ready.Add(id);
        if (thread.state == kSpinning || thread.state == kParked) looping.Add(id);
        if (thread.state != kBlocked) continue;
        if (thread.wait.deadline != kForever) timers.Add(id);
        if (thread.wait.reason == WaitReason::kCondition && !woke_spuriously) wakeable.Add(id);
      }
      REQUIRE(table->live() == live.size());
      REQUIRE(table->ready() == ready);
      REQUIRE(table->looping() == looping);
      REQUIRE(table->polling() == polling);
      REQUIRE(table->timers() == timers);
      REQUIRE(table->wakeable() == wakeable);
      REQUIRE(table->only_ready_can_run() == (looping | timers | wakeable).empty());
    }
  }
}

TEST_CASE("a thread keeps nothing from the execution before") {
  const auto table = std::make_unique<ThreadTable>();
  table->Reset(2);
  VirtualThread& thread = table->Start(1);
  thread.holds_turn = false;
  thread.detached = thread.joined = thread.at_boundary = true;
  thread.operation = 3;
  thread.indivisible_depth = thread.plain_accesses = 1;
  thread.burst.left = 1;
  thread.locals.emplace_back();
  thread.cleanups.emplace_back();
  thread.spin.Remember(8, 0, 1, false);
  CHECK(table->Add() == 3);

  table->Reset(1);
  CHECK(thread.state == VirtualThread::State::kFinished);
  CHECK(table->Add() == 2);
  CHECK(table->count() == 3);
  table->Start(1);
  CHECK(table->ready() == SetOf({1}));
  CHECK(thread.holds_turn);
  CHECK_FALSE((thread.detached || thread.joined || thread.at_boundary));
  CHECK(thread.operation == -1);
  CHECK(thread.indivisible_depth + thread.plain_accesses + thread.burst.left == 0);
  CHECK(thread.locals.empty());
  CHECK(thread.cleanups.empty());
  CHECK(thread.spin.Find(8, 0) == nullptr);
}

}  // namespace
}  // namespace qqc::runtime::threads
