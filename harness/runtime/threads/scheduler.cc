#include "harness/runtime/threads/scheduler.h"

#include <boost/context/detail/fcontext.hpp>
#include <csignal>
#include <cstring>
#include <utility>

#include "harness/runtime/core/blind_spots.h"

namespace qqc::runtime::threads {
namespace {

namespace boost_context = boost::context::detail;
using enum VirtualThread::State;

constexpr uint64_t kStepsPerInterruption = 1024;

std::optional<uint64_t> Peek(const Action& step) {
  if (!step.is_number) return std::nullopt;
  std::array<uint64_t, 2> halves{};
  std::memcpy(halves.data(), PointerTo(step.address), step.size);
  return FoldWide(halves[0], halves[1]);
}

}  // namespace

Scheduler scheduler;

// Not noexcept: an exception that nothing catches then ends in std::terminate with the stack of
// its throw intact.
struct Scheduler::FiberEntry {
  static void Run(boost_context::transfer_t transfer) {
    scheduler.fibers_.Begin(transfer.fctx);
    VirtualThread& self = *scheduler.running();
    self.entry(self);  // A tail call.
  }

  static void RunBody(VirtualThread& self) {
    QQC_CALL_FROM_DEPTH(self, kDepthOfStartedThread);
    HarnessScope::Set(&self);
    self.result = self.body(self.argument);
    scheduler.Finish(self);
  }
};

Scheduler::Scheduler() {
  for (ThreadId id = 0; id < kMaxThreads; ++id) {
    chooser_.decision().next_steps[id] = &threads_[id].pending;
    chooser_.decision().guards[id] = &threads_[id].guard;
  }
}

void Scheduler::Run(Entry main, Strategy& strategy, RunContext& context, Execution& execution) {
  strategy.Begin(execution);
  context_ = &context;
  ++runs_;
  steps_.novel = steps_.stale = 0;
  watched_ = {};
  steps_.effort = context.effort;
  ++steps_.effort.executions;
  step_limit_ = execution.options.step_limit;
  recorder_.Begin(execution);
  chooser_.Begin(strategy, execution, context.choice_log);
  waiting_.Begin(execution);
  threads_.Reset(execution.scenario.threads);
  fibers_.Enter(Start(0, main));
  chooser_.End();
  context.effort = steps_.effort;
  execution.steps = steps_.novel;
  execution.thread_count = threads_.count();
}

[[gnu::noinline]] void Scheduler::MapStack(VirtualThread& thread, size_t bytes) {
  const AddressRange stack = StackOf(thread.id, bytes);
  Unmap(PagesOf(StackOf(thread.id, kLargestStackBytes)));
  Unmap(FirstFrameOf(thread.id));
  thread.stack = {};
  const bool is_mapped = MapFixed(PagesOf(stack)) && MapFixed(FirstFrameOf(thread.id));
  if (!is_mapped && running() == nullptr) throw std::bad_alloc();
  if (!is_mapped) {
    Fail({.kind = FailureKind::kOutOfMemory,
          .message = "there is no memory for another thread's stack",
          .at_limit = true});
  }
  thread.stack = stack;
}

VirtualThread& Scheduler::Start(ThreadId id, Entry entry, size_t stack_bytes) {
  VirtualThread& thread = threads_.Start(id);
  if (thread.stack.size != stack_bytes + kStackForHooks) [[unlikely]]
    MapStack(thread, stack_bytes);
  thread.entry = entry;
  thread.context = boost_context::make_fcontext(PointerTo(FirstFrameOf(id).end()),
                                                FirstFrameOf(id).size, FiberEntry::Run);
  return thread;
}

VirtualThread& Scheduler::StartNext(void* (*body)(void*), void* argument, size_t stack_bytes) {
  if (threads_.count() == kMaxThreads) {
    Fail({FailureKind::kThreadLimit,
          "an execution may start at most " + std::to_string(kMaxThreads - 1) + " threads"});
  }
  Touch(Footprint::kHeap);
  steps_.NoteProgress();
  execution().traits.synchronized = true;
  VirtualThread& thread = Start(threads_.Add(), FiberEntry::RunBody, stack_bytes);
  thread.body = body;
  thread.argument = argument;
  return thread;
}

[[gnu::noinline]] void Scheduler::RunLastCleanup(VirtualThread& self,
                                                 std::vector<Cleanup>& cleanups) {
  const Cleanup cleanup = cleanups.back();
  cleanups.pop_back();
  HarnessScope::Set(&self);
  cleanup.function(cleanup.argument);
}

[[gnu::noinline]] VirtualThread* Scheduler::Retire(VirtualThread& self) {
  RunCleanups(self, self.cleanups);
  if (self.id == 0) {
    execution().ending = Ending::kFinished;
    return nullptr;
  }
  threads_.SetState(self, kFinished);
  self.rounds.Stop();
  self.finished_at = now();
  steps_.NoteProgress();
  if (!self.joined) {
    Touch(Footprint::Bit(HandleOf(self.id)));
    Wake(WaitReason::kThread, HandleOf(self.id));
  }
  if (threads_.live() > 1) return &PickNext(self);
  VirtualThread& main = threads_[0];
  if (main.WaitsFor(WaitReason::kOtherThreads)) threads_.SetState(main, kReady);
  return main.state == kReady ? &main : &PickNext(self);
}

[[gnu::noinline]] VirtualThread& Scheduler::PickNext(VirtualThread& self) {
  const bool is_usual = threads_.only_ready_can_run() && !threads_.ready().empty() &&
                        !chooser_.slice_is_over() && steps_.stale < kStaleLimit &&
                        !chooser_.log_is_full();
  const ThreadId next = is_usual ? chooser_.Pick(self, threads_.ready()) : PickAmongWaiting(self);
  if (next == kNoThread) [[unlikely]]
    End(Ending::kAbandoned);
  self.at_boundary = false;
  return threads_[next];
}

[[gnu::noinline]] ThreadId Scheduler::PickAmongWaiting(const VirtualThread& self) {
  const NextTurn next = waiting_.PickAfter(self);
  if (next.thread != kNoThread) return next.thread;
  next.ending == Ending::kFailed ? FailAsStuck() : End(next.ending);
}

[[gnu::noinline]] Site Scheduler::RecordAny(VirtualThread& self, uint64_t before, uint64_t after,
                                            bool wrote, MemoryOrder order) {
  const Action step = self.pending;
  const uint64_t bits = NoteStep(self, step, wrote);
  const bool changes = before != after;
  const bool has_loop_turn = waiting_.HasLoopTurn(self);
  const bool novel =
      self.spin.Observe(SpinDetector::Place(step, self.step_frame), before, bits, changes);
  if (!watched_.empty()) TellRoundWatches(self, bits, {before, after, wrote, order}, novel);
  if (novel) {
    steps_.NoteProgress();
  } else if (self.burst.left > 0 && (!changes || execution().options.require_progress)) {
    return recorder_.detailed() ? self.stopped_at : Site{step.pc};
  } else if (has_loop_turn) {
    ++steps_.effort.loop_turns;
  } else if (++steps_.stale > step_limit_ && threads_.live() == 1) {
    FailAsStuck();
  }
  self.burst.left = 0;
  if (changes) waiting_.WakeWatchers(bits, novel);
  if (novel && ++steps_.novel > step_limit_) Fail({FailureKind::kStepLimit});
  return recorder_.AddStep(EventOf(self, step, {before, after, wrote, order}), self.operation);
}

void Scheduler::TellRoundWatches(VirtualThread& self, uint64_t bits, const Effect& effect,
                                 bool is_novel) {
  // Mostly a loop that retried has succeeded, and the watch would only cost time.
  if (is_novel && effect.before != effect.after) self.rounds.Stop();
  for (const ThreadId id : watched_) {
    RoundWatch& rounds = threads_[id].rounds;
    if (!rounds.is_on()) {
      watched_.Remove(id);
    } else if (id == self.id) {
      rounds.NoteStep(self.pending, bits, effect.before, effect.after, effect.wrote);
    } else {
      rounds.NoteStepOfOther(bits);
    }
  }
}

RoundWatch::Token Scheduler::EndRound(VirtualThread& self, RoundWatch::Token token,
                                      protocol::KeptRegisters kept, uint32_t pc) {
  watched_.Add(self.id);
  const RoundWatch::Round round = self.rounds.EndRound(token, kept);
  if (!round.is_idle) return round.token;
  if (round.is_removable && round.steps > 0) {
    const bool has_waited_long =
        round.took_time && !self.spin.has_had_proof() && waiting_.LetRoundsPass(self);
    has_waited_long ? self.spin.Forget() : self.spin.NoteProof(round.steps);
  }
  NoteIdleRound(self.burst, round);
  if (round.steps == 0) {
    if (self.plain_accesses == 0) Fail({FailureKind::kHang});
    // It waits on plain memory, so another thread must get a turn.
    Step(self, {.pc = pc, .kind = EventKind::kYield});
    Record(self, {});
  }
  return round.token;
}

bool Scheduler::Block(VirtualThread& self, const Wait& wait) {
  Touch(wait.address == 0 ? 0 : Footprint::Bit(wait.address));
  if (wait.deadline != kForever) Touch(Footprint::kTime);
  self.wait = wait;
  self.timed_out = false;
  self.burst.left = 0;
  NoteStop(self, wait.address, 0);
  if (wait.deadline == kForever && MustGoOnAlone(self)) execution().obstructed_at = self.stopped_at;
  threads_.SetState(self, kBlocked);
  Reschedule(self);
  self.holds_turn = true;
  return !self.timed_out;
}

void Scheduler::NoteStop(VirtualThread& self, Address address, uint32_t size) {
  self.stopped_at = Note(
      self, {.address = address, .pc = self.pending.pc, .size = size, .kind = EventKind::kStopped});
}

// Whether it would be the first breach of obstruction-freedom if the thread could not.
bool Scheduler::MustGoOnAlone(const VirtualThread& self) const {
  return execution().options.require_progress && self.operation >= 0 && !execution().obstructed_at;
}

void Scheduler::InterruptComputation(VirtualThread& self) {
  self.rounds.Stop();
  self.plain_accesses = 0;
  steps_.novel += kStepsPerInterruption;
  if (steps_.novel > step_limit_) Fail({FailureKind::kStepLimit});
  steps_.NoteProgress();
  if (threads_.live() == 1 || self.indivisible_depth > 0) return;
  Touch(Footprint::kEverything);
  self.pending = {};
  chooser_.EndSlice();
  Reschedule(self);
}

[[gnu::noinline]] void Scheduler::StepInLoop(VirtualThread& self) {
  const Action& step = self.pending;
  const uint64_t place = SpinDetector::Place(step, self.step_frame);
  const SpinDetector::Sighting* const seen = self.spin.Find(place, Peek(step));
  if (seen == nullptr || (self.burst.left == 0 && !waiting_.HoldsBack(self))) {
    self.burst.left = 0;
    if (threads_.live() > 1) Reschedule(self);
    return;
  }
  if (self.burst.left > 0) ++steps_.effort.burst_steps;
  if (self.burst.left > 0 && (!seen->changes || MustGoOnAlone(self))) {
    if (ContinueBurst(self.burst, place)) return;
    if (MustGoOnAlone(self)) {
      execution().obstructed_at = self.stopped_at;
      waiting_.GiveUpOn(ThreadSet::Only(self.id));
    } else {
      if (self.burst.length == kLongBurstSteps && !self.burst.is_endless)
        NoteBlindSpot(step.pc, "every way to go on after 16,384 steps of the loop", false);
      self.parked_at = steps_.effort.progress;
      threads_.SetState(self, kParked);
    }
  }
  if (self.state == kReady) {
    NoteStop(self, step.address, step.size);
    if (MustGoOnAlone(self)) return StartBurst(self, step_limit_);
    self.burst.left = 0;
    threads_.SetState(self, kSpinning);
    if (seen->changes) threads_.MarkPolling(self.id);
  }
  Reschedule(self);
}

[[gnu::noinline]] void Scheduler::FailOnFullStack() { Fail(StackOverflow(*running())); }

void Scheduler::FailAsStuck() {
  for (ThreadId id = 0; id < threads_.count(); ++id) {
    const VirtualThread& thread = threads_[id];
    if (thread.state == kFinished) continue;
    StuckThread& stuck =
        execution().stuck_threads.emplace_back(StuckThread{id, thread.operation >= 0});
    if (thread.state == kBlocked) stuck.wait = thread.wait;
    if (thread.state != kReady) stuck.stopped_at = thread.stopped_at;
  }
  const ThreadSet moving = threads_.ready() | threads_.looping() | threads_.timers();
  execution().traits.proved_stuck =
      moving == threads_.Where(moving, [](const VirtualThread& thread) {
        return thread.state == kParked && thread.burst.is_endless;
      });
  execution().traits.counting_loop = 0;
  waiting_.GiveUpOn(moving);
  Fail({.kind = moving.empty() ? FailureKind::kDeadlock : FailureKind::kLivelock,
        .at_limit = execution().traits.counting_loop != 0});
}

void Scheduler::Fail(Failure failure, Ending ending) {
  HarnessScope::Set(nullptr);
  if (!failure.site) {
    if (failure.stack[0] == 0) failure.stack = CaptureCallStack();
    const Action stop = {.pc = failure.stack[0], .kind = EventKind::kStopped};
    failure.site =
        recorder_.AddFailure(EventOf(*running(), stop, {}), running()->operation, failure.stack);
  }
  execution().failure = std::move(failure);
  if (std::exchange(trap_on_failure_, false)) std::raise(SIGTRAP);
  End(ending);
}

void Scheduler::End(Ending ending) {
  HarnessScope::Set(nullptr);
  execution().ending = ending;
  fibers_.Leave(nullptr);
}

}  // namespace qqc::runtime::threads
