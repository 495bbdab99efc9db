// Threads that block, sleep or spin.
//
// A looping thread (see SpinDetector) becomes *spinning*: strategies pick it seldom. When one does,
// it gets a burst, in which it goes round alone for as long as it changes nothing. So a loop that
// gives up after some rounds costs one decision. If the burst ends with the thread still looping,
// it is *parked* until something that it reads is written. If its whole stack and registers are
// equal in two rounds, the loop provably never ends by itself, and the burst stops at once. Without
// that proof a strategy may pick the parked thread once more, for a long burst.
//
// A stack's unused slots hold what the harness left there, so a proof may come in one run of a
// schedule and not in the next. It therefore only saves time: with or without it a burst stops at
// the same place, and a schedule that picks the parked thread can be followed.
//
// A loop that writes, such as one that polls under a lock, gets no burst. When only such steps have
// run for a while, the scheduler picks fairly by itself. Those picks are not in the schedule, as
// they are the same each time.
//
// Time passes when a timer fires. The earliest may fire early, while other threads could run, but
// by at most kLongestStall in all. A longer timeout is taken for a safety net, and fires only when
// no thread can go on without it, or when the others have worked for that long.
#include <algorithm>
#include <cstring>

#include "harness/runtime/threads/scheduler.h"

namespace qqc::internal {
namespace {

using State = VirtualThread::State;

constexpr Instant kLongestStall = 1'000'000'000;
constexpr uint64_t kBurstSteps = 512;
constexpr uint64_t kLongBurstSteps = 1 << 14;
// Stale steps after which pollers are taken to wait for something far off, or for nothing.
constexpr uint64_t kPollingIsIdle = 2048;
constexpr uint64_t kPollingOutlastsSafetyNet = kUsualPatience / 2;
constexpr uint64_t kPollingIsWaiting = 256;
constexpr uint64_t kStepsPerInterruption = 1024;

// What a step takes once the schedule is too long to log, if a sleep or else a timeout is next.
constexpr Instant kStepBeforeSleepEnds = 100'000;
constexpr Instant kStepBeforeTimeout = 1000;

uint64_t HashStack(const VirtualThread& self, Address bottom) {
  constexpr size_t kLargestStackToHash = 16 << 10;
  if (self.stack.end() - bottom > kLargestStackToHash) return 0;
  uint64_t hash = 0;
  for (Address at = bottom; at < self.stack.end(); at += sizeof(uint64_t)) {
    hash += base::HashStep(at * 0xd1342543de82ef95, *PointerTo<volatile uint64_t>(at));
  }
  return hash;
}

std::optional<uint64_t> Peek(const PendingStep& step) {
  if (step.size == 0) return std::nullopt;
  std::array<uint64_t, 2> halves{};
  std::memcpy(halves.data(), PointerTo(step.address), step.size);
  return FoldWide(halves[0], halves[1]);
}

}  // namespace

void Scheduler::SetUnusualState(VirtualThread& thread, State state) {
  const ThreadId id = thread.id;
  thread.state = state;
  ready_.Remove(id);
  if (unusual_.Has(id)) {
    for (ThreadSet* set : {&unusual_, &looping_, &timers_, &wakeable_, &polling_}) set->Remove(id);
  }
  const auto add_unusual = [&](ThreadSet& set) {
    set.Add(id);
    unusual_.Add(id);
  };
  if (state == State::kReady) ready_.Add(id);
  if (state == State::kSpinning || state == State::kParked) add_unusual(looping_);
  if (state != State::kBlocked) return;
  if (thread.wait.deadline != kForever) add_unusual(timers_);
  if (thread.wait.reason == WaitReason::kCondition && !woke_spuriously_) add_unusual(wakeable_);
}

bool Scheduler::Block(VirtualThread& self, const Wait& wait) {
  Touch(wait.address == 0 ? 0 : Footprint::Bit(wait.address));
  if (wait.deadline != kForever) Touch(Footprint::kTime);
  self.wait = wait;
  self.timed_out = false;
  self.burst_left = 0;
  self.stopped_at = Note(self, StepKind::kStopped, wait.address, 0, self.pending.pc);
  if (wait.deadline == kForever) NoteObstruction(self);
  SetState(self, State::kBlocked);
  Reschedule(self);
  self.holds_turn = true;
  return !self.timed_out;
}

uint32_t Scheduler::Wake(WaitReason reason, Address address, uint32_t count) {
  if (ready_.size() == live_threads_) return 0;
  ThreadSet waiters;
  for (const ThreadId id : ThreadSet::Below(thread_count_) - ready_) {
    const VirtualThread& thread = threads_[id];
    if (thread.state == State::kBlocked && thread.wait.reason == reason &&
        thread.wait.address == address) {
      waiters.Add(id);
    }
  }
  uint32_t woken = 0;
  for (; woken < count && !waiters.empty(); ++woken) {
    const bool wakes_all = waiters.size() <= count - woken;
    const ThreadId id = waiters.Nth(wakes_all ? 0 : Choose(waiters.size()));
    waiters.Remove(id);
    SetState(threads_[id], State::kReady);
  }
  return woken;
}

void Scheduler::NoteObstruction(const VirtualThread& self) {
  if (options_.require_progress && self.operation >= 0 && obstructed_at_ == kNoSite) {
    obstructed_at_ = self.stopped_at;
  }
}

void Scheduler::InterruptComputation(VirtualThread& self) {
  self.plain_accesses = 0;
  steps_ += kStepsPerInterruption;
  if (steps_ > options_.patience) HitStepLimit();
  NoteProgress();
  if (live_threads_ == 1 || self.indivisible_depth > 0) return;
  Touch(Footprint::kEverything);
  self.pending = {};
  run_length_ = kTimeSlice;
  Reschedule(self);
}

[[gnu::noinline]] void Scheduler::ClearDeadStack() {
  std::array<char, 512> dead{};
  asm volatile("" : : "r"(dead.data()) : "memory");
}

// Its frame holds the callee-saved registers and nothing else.
[[gnu::noinline]] void Scheduler::StepInLoop(VirtualThread& self) {
  constexpr size_t kSavedRegisterBytes = 5 * sizeof(void*);
  __builtin_unwind_init();
  StepInLoop(self, AddressOf(__builtin_frame_address(0)) - kSavedRegisterBytes);
  ClearDeadStack();
}

[[gnu::noinline]] void Scheduler::StepInLoop(VirtualThread& self, Address stack_bottom) {
  const PendingStep& step = self.pending;
  const uint64_t place = SpinDetector::Place(step, self.step_frame);
  // A long burst looks for a proof only now and then.
  const bool seeks_proof = self.burst_left > 0 &&
                           (self.last_burst - self.burst_left) % (8 * kBurstSteps) <= kBurstSteps &&
                           (self.burst_anchor == 0 || self.burst_anchor == place);
  const uint64_t stack_hash = seeks_proof ? HashStack(self, stack_bottom) : 0;
  const SpinDetector::Sighting* const seen = self.spin.Find(place, Peek(step));
  if (seen == nullptr) {
    self.burst_left = 0;
    if (live_threads_ > 1) Reschedule(self);
    return;
  }
  traits_.cut_a_loop = true;
  if (self.burst_left > 0 && RunsOnAlone(self, place, stack_hash, seen->changes)) return;
  if (self.state == State::kReady) {
    self.stopped_at = Note(self, StepKind::kStopped, step.address, step.size, step.pc);
    if (options_.require_progress && self.operation >= 0 && obstructed_at_ == kNoSite) {
      Resume(self.id, options_.patience);
      return;
    }
    self.burst_left = 0;
    SetState(self, State::kSpinning);
    if (seen->changes) polling_.Add(self.id);
  }
  Reschedule(self);
}

// Returns false, and may park the thread, if its burst is over.
bool Scheduler::RunsOnAlone(VirtualThread& self, uint64_t place, uint64_t stack_hash,
                            bool changes) {
  ++loop_steps_;
  const bool on_trial =
      options_.require_progress && self.operation >= 0 && obstructed_at_ == kNoSite;
  if (changes && !on_trial) return false;
  if (changes) self.burst_stack_hash = stack_hash = 0;  // Only a loop that just looks has a proof.
  if (self.burst_anchor == 0) self.burst_anchor = place;
  const bool at_anchor = self.burst_anchor == place;
  const bool is_short_round = ++self.steps_since_anchor <= kBurstSteps;
  if (at_anchor) {
    self.spins_for_ever = is_short_round && stack_hash != 0 && stack_hash == self.burst_stack_hash;
    self.burst_stack_hash = stack_hash;
    self.steps_since_anchor = 0;
  }
  if (!self.spins_for_ever && self.burst_left > 1) {
    --self.burst_left;
    return true;
  }
  // It stops where it would have stopped with a proof.
  if (!at_anchor && is_short_round) return true;
  self.burst_left = 0;
  if (on_trial) {
    NoteObstruction(self);
    return false;
  }
  self.parked_at = changes_;
  SetState(self, State::kParked);
  return false;
}

void Scheduler::WakeWatchers(uint64_t address_bit, bool novel) {
  for (const ThreadId id : looping_) {
    VirtualThread& thread = threads_[id];
    if ((thread.spin.watched() & address_bit) == 0) continue;
    if (novel) {
      thread.spin.Disturb();
      SetState(thread, State::kReady);
    } else if (thread.state == State::kParked) {
      SetState(thread, State::kSpinning);
    }
  }
}

ThreadId Scheduler::EarliestTimer(ThreadSet among) const {
  ThreadId earliest = kNoThread;
  for (const ThreadId id : among) {
    if (earliest == kNoThread || threads_[id].wait.deadline < threads_[earliest].wait.deadline) {
      earliest = id;
    }
  }
  return earliest;
}

bool Scheduler::IsSafetyNet(ThreadId timer) const {
  const Wait& wait = threads_[timer].wait;
  return wait.reason != WaitReason::kSleep && wait.deadline - now_ >= kLongestStall;
}

// The parked threads that have not yet had a burst of this length.
ThreadSet Scheduler::MightGiveUp(uint64_t burst) const {
  ThreadSet found;
  for (const ThreadId id : looping_) {
    const VirtualThread& thread = threads_[id];
    if (thread.state == State::kParked && thread.last_burst < burst) {
      found.Add(id);
    }
  }
  return found;
}

// Lets a thread run that is not ready.
ThreadId Scheduler::Resume(ThreadId id, uint64_t burst) {
  VirtualThread& thread = threads_[id];
  if (thread.state != State::kBlocked) {
    thread.burst_left = burst;
    thread.burst_anchor = thread.burst_stack_hash = thread.steps_since_anchor = 0;
    thread.spins_for_ever = false;
    thread.last_burst = burst;
  } else if (timers_.Has(id)) {
    const Instant skipped = std::max<Instant>(thread.wait.deadline - now_, 0);
    if (!ready_.empty()) stalled_ = std::min(stalled_ + skipped, kLongestStall);
    now_ += skipped;
    thread.timed_out = true;
    Touch(Footprint::kTime);
  } else if (wakeable_.Has(id)) {
    woke_spuriously_ = true;
    unusual_ = looping_ | timers_;
    wakeable_ = {};
    Touch(Footprint::kEverything);
  }
  SetState(thread, State::kReady);
  return id;
}

ThreadId Scheduler::DecideWithWaiters(VirtualThread& self) {
  for (const ThreadId id : timers_) {
    if (threads_[id].wait.deadline <= now_) Resume(id, 0);
  }
  if (decision_.index == DecisionLog::kMaxPicks) traits_.outran_log = true;
  ThreadSet spinning;
  for (const ThreadId id : looping_) {
    if (threads_[id].state == State::kSpinning) spinning.Add(id);
  }
  if ((ready_ | spinning).empty() && !timers_.empty() && IsSafetyNet(EarliestTimer(timers_))) {
    if (const ThreadSet hopeful = MightGiveUp(options_.patience); !hopeful.empty()) {
      Touch(Footprint::kEverything);
      return Resume(hopeful.First(), options_.patience);
    }
  }
  if (stale_steps_ >= kStaleLimit || traits_.outran_log) return PickFairly();

  ThreadSet due;
  ThreadSet polling = polling_;
  if (!timers_.empty()) {
    const Instant earliest = threads_[EarliestTimer(timers_)].wait.deadline;
    const bool may_fire = earliest - now_ < kLongestStall - stalled_ || (ready_ | spinning).empty();
    for (const ThreadId id : timers_) {
      if (!may_fire || threads_[id].wait.deadline != earliest) continue;
      due.Add(id);
      if (threads_[id].spin.looping()) polling.Add(id);
    }
  }
  ThreadSet ready = ready_;
  ThreadSet waiting = spinning | due;
  if (ready.empty()) std::swap(ready, waiting);
  if (ready.empty()) return LastResort();
  waiting = waiting | (wakeable_ - timers_);
  for (const ThreadId id : MightGiveUp(kLongBurstSteps)) {
    (threads_[id].spins_for_ever ? decision_.stuck : waiting).Add(id);
  }
  if (run_length_ >= kTimeSlice && ready.Has(self.id) && ready.size() > 1) {
    ready.Remove(self.id);
    waiting.Add(self.id);
  }
  decision_.waiting = waiting;
  decision_.polling = polling;
  const ThreadId next = Decide(self, ready);
  decision_.waiting = decision_.polling = decision_.stuck = {};
  if (run_length_ > kTimeSlice) run_length_ = 0;
  if (ready_.Has(next)) return next;
  return Resume(next, threads_[next].state == State::kParked ? kLongBurstSteps : kBurstSteps);
}

ThreadId Scheduler::PickFairly() {
  Touch(Footprint::kEverything);
  run_length_ = 0;
  ThreadSet candidates = ready_;
  for (const ThreadId id : looping_) {
    const VirtualThread& thread = threads_[id];
    if (thread.state == State::kSpinning || thread.parked_at != changes_) candidates.Add(id);
  }
  ThreadSet patient_timers;
  for (const ThreadId id : timers_) {
    if (!threads_[id].spin.looping()) patient_timers.Add(id);
  }
  const bool has_safety_net = !patient_timers.empty() && IsSafetyNet(EarliestTimer(patient_timers));
  const bool idle = stale_steps_ >= (has_safety_net ? kPollingOutlastsSafetyNet : kPollingIsIdle);
  if (traits_.outran_log && !timers_.empty()) {
    const Wait& next = threads_[EarliestTimer(timers_)].wait;
    now_ += std::min(next.deadline - now_,
                     next.reason == WaitReason::kSleep ? kStepBeforeSleepEnds : kStepBeforeTimeout);
  }
  if (idle && !patient_timers.empty()) return Resume(EarliestTimer(patient_timers), 0);
  if (!timers_.empty()) {
    const ThreadId timer = idle ? fair_random_.From(timers_) : EarliestTimer(timers_);
    if (idle || candidates.empty() ||
        threads_[timer].wait.deadline - now_ < kLongestStall - stalled_) {
      candidates.Add(timer);
    }
  }
  const VirtualThread& main = threads_[0];
  const bool only_daemons_poll =
      idle && main.state == State::kBlocked && main.wait.reason == WaitReason::kOtherThreads;
  const bool waited_enough =
      options_.may_wait && patient_timers.empty() && stale_steps_ >= kPollingIsWaiting;
  if (candidates.empty() || only_daemons_poll || waited_enough ||
      stale_steps_ > options_.patience) {
    return LastResort();
  }
  const ThreadId next = fair_random_.From(candidates);
  return ready_.Has(next) ? next : Resume(next, kBurstSteps);
}

// No thread seems able to go on. Before believing that, give the parked ones every chance.
ThreadId Scheduler::LastResort() {
  Touch(Footprint::kEverything);
  for (const ThreadId id : looping_) {
    const VirtualThread& thread = threads_[id];
    if (thread.state == State::kParked && thread.parked_at != changes_) {
      return Resume(id, kBurstSteps);
    }
  }
  VirtualThread& main = threads_[0];
  if (main.state == State::kBlocked && main.wait.reason == WaitReason::kOtherThreads) {
    NoteProgress();
    SetState(main, State::kReady);
    return 0;
  }
  if (options_.may_wait) End(Ending::kWaiting);
  const ThreadSet hopeful = MightGiveUp(options_.patience);
  if (hopeful.empty()) GiveUp();
  return Resume(hopeful.First(), options_.patience);
}

void Scheduler::GiveUp() {
  const ThreadSet moving = ready_ | looping_ | timers_;
  proved_stuck_ = true;
  for (const ThreadId id : moving) {
    if (threads_[id].state != State::kParked || !threads_[id].spins_for_ever) proved_stuck_ = false;
  }
  Fail({.ending = moving.empty() ? Ending::kDeadlock : Ending::kLivelock});
}

// A read takes a microsecond. Reads take ever longer in a loop that waits for the clock, and in an
// execution that reads it very often, but never skip a timer.
Instant Scheduler::ReadClock(const VirtualThread& self) {
  constexpr Instant kTick = 1000;
  constexpr uint32_t kSteadyReads = 1000;
  constexpr uint64_t kMostDoublings = 26;
  Touch(Footprint::kTime);
  uint64_t doublings = (std::max(++clock_reads_, kSteadyReads) - kSteadyReads) / 32;
  if (self.spin.looping() && ready_.size() == 1) doublings += stale_steps_ / 4;
  Instant next = now_ + (kTick << std::min(doublings, kMostDoublings));
  if (!timers_.empty()) next = std::min(next, threads_[EarliestTimer(timers_)].wait.deadline);
  constexpr Instant kEndOfTime = kForever - (kTick << (kMostDoublings + 1));
  return now_ = std::min(std::max(next, now_ + 1), kEndOfTime);
}

}  // namespace qqc::internal
