#include "harness/runtime/threads/waiting.h"

#include <algorithm>
#include <array>

namespace qqc::runtime::threads {
namespace {

using State = VirtualThread::State;

// Stale steps after which pollers are taken to wait for something far off, or for nothing.
constexpr uint64_t kPollingIsIdle = 2048;
constexpr uint64_t kPollingOutlastsSafetyNet = kUsualStepLimit / 2;
constexpr uint64_t kPollingIsWaiting = 256;
// Threads whose rounds are all idle can get out only by the luck of the picks, or with time.
constexpr uint64_t kShareOfLimitForIdling = 16;

// What a step takes once the schedule is too long to log, if a sleep or else a timeout is next.
constexpr Instant kStepBeforeSleepEnds = 100'000;
constexpr Instant kStepBeforeTimeout = 1000;

}  // namespace

NextTurn WaitingPolicy::PickAfter(const VirtualThread& self) {
  const uint64_t step_limit = execution_->options.step_limit;
  for (const ThreadId id : threads_.timers()) {
    if (DeadlineOf(id) <= now()) Resume(id, 0);
  }
  if (chooser_.log_is_full()) execution_->traits.outran_log = true;
  const ThreadSet timers = threads_.timers();
  const ThreadSet spinning = threads_.Where(threads_.looping(), [](const VirtualThread& thread) {
    return thread.state == State::kSpinning;
  });
  const bool none_moves = (threads_.ready() | spinning).empty();
  if (none_moves && !timers.empty() && IsSafetyNet(EarliestTimer(timers))) {
    if (const ThreadSet hopeful = MightGiveUp(step_limit); !hopeful.empty()) {
      chooser_.Touch(Footprint::kEverything);
      return Resume(hopeful.First(), step_limit);
    }
    GiveUpOn(threads_.looping());
  }
  if (steps_.stale >= kStaleLimit || execution_->traits.outran_log) return PickFairly();

  ThreadSet due;
  ThreadSet polling = threads_.polling();
  if (!timers.empty()) {
    const Instant earliest = DeadlineOf(EarliestTimer(timers));
    for (const ThreadId id : timers) {
      if (DeadlineOf(id) != earliest || !(none_moves || clock_.MayFireEarly(earliest))) continue;
      due.Add(id);
      if (HoldsBack(threads_[id])) polling.Add(id);
    }
  }
  ThreadSet ready = threads_.ready();
  ThreadSet waiting = spinning | due;
  if (ready.empty()) std::swap(ready, waiting);
  if (ready.empty()) return PickWhenAllWait();
  Decision& decision = chooser_.decision();
  decision.waiting = waiting | (threads_.wakeable() - timers);
  decision.polling = polling;
  decision.waiting_is_costly = steps_.effort.loops_dominate();
  for (const ThreadId id : MightGiveUp(kLongBurstSteps))
    (threads_[id].burst.is_endless ? decision.stuck : decision.waiting).Add(id);
  if (chooser_.slice_is_over() && ready.Has(self.id) && ready.size() > 1) {
    ready.Remove(self.id);
    decision.waiting.Add(self.id);
  }
  const ThreadId next = chooser_.Pick(self, ready);
  decision.waiting = decision.polling = decision.stuck = {};
  if (chooser_.slice_is_overrun()) chooser_.BeginSlice();
  if (next == kNoThread || threads_.ready().Has(next)) return {next};
  return Resume(next, threads_[next].state == State::kParked ? kLongBurstSteps : kBurstSteps);
}

NextTurn WaitingPolicy::PickFairly() {
  chooser_.Touch(Footprint::kEverything);
  chooser_.BeginSlice();
  // The strategy has no say in these picks, though a thread may be getting somewhere.
  for (const ThreadId id : threads_.ready()) {
    const SpinDetector& spin = threads_[id].spin;
    execution_->traits.cut_a_loop |=
        spin.unproved_repeats() > loop_turns_ && !spin.is_proved_to_wait();
  }
  const ThreadSet timers = threads_.timers();
  ThreadSet candidates =
      threads_.ready() | threads_.Where(threads_.looping(), [&](const VirtualThread& thread) {
        return thread.state == State::kSpinning || thread.parked_at != steps_.effort.progress;
      });
  const ThreadSet patient_timers =
      threads_.Where(timers, [](const VirtualThread& thread) { return !thread.spin.looping(); });
  const bool has_safety_net = !patient_timers.empty() && IsSafetyNet(EarliestTimer(patient_timers));
  const bool idle = HasPolledFor(has_safety_net ? kPollingOutlastsSafetyNet : kPollingIsIdle);
  if (execution_->traits.outran_log && !timers.empty()) {
    const Wait& next = threads_[EarliestTimer(timers)].wait;
    const Instant step =
        next.reason == WaitReason::kSleep ? kStepBeforeSleepEnds : kStepBeforeTimeout;
    clock_.SkipTo(now() + std::min(next.deadline - now(), step), false);
  }
  if (idle && !patient_timers.empty()) {
    GiveUpOn(Movers());
    return Resume(EarliestTimer(patient_timers), 0);
  }
  if (!timers.empty()) {
    const ThreadId timer = idle ? chooser_.PickFairly(timers) : EarliestTimer(timers);
    if (idle || candidates.empty() || clock_.MayFireEarly(DeadlineOf(timer))) candidates.Add(timer);
  }
  const bool only_daemons_poll = idle && threads_[0].WaitsFor(WaitReason::kOtherThreads);
  const bool waited_enough =
      execution_->options.may_wait && patient_timers.empty() && HasPolledFor(kPollingIsWaiting);
  const uint64_t step_limit = execution_->options.step_limit;
  const bool all_idle = patient_timers.empty() &&
                        steps_.stale > step_limit / kShareOfLimitForIdling &&
                        Counting(threads_.ready() | threads_.looping() | timers).empty();
  if (candidates.empty() || only_daemons_poll || waited_enough || all_idle ||
      steps_.stale > step_limit) {
    return PickWhenAllWait();
  }
  const ThreadId next = chooser_.PickFairly(candidates);
  return threads_.ready().Has(next) ? NextTurn{next} : Resume(next, kBurstSteps);
}

// No thread seems able to go on. Before believing that, give the parked ones every chance.
NextTurn WaitingPolicy::PickWhenAllWait() {
  chooser_.Touch(Footprint::kEverything);
  for (const ThreadId id : threads_.looping()) {
    if (threads_[id].state == State::kParked && threads_[id].parked_at != steps_.effort.progress)
      return Resume(id, kBurstSteps);
  }
  if (threads_[0].WaitsFor(WaitReason::kOtherThreads)) {
    steps_.NoteProgress();
    return Resume(0, 0);
  }
  const RunOptions& options = execution_->options;
  ThreadSet hopeful = MightGiveUp(options.step_limit);
  if (options.may_wait)
    hopeful = options.step_limit == kHighestStepLimit ? Counting(hopeful) : ThreadSet();
  if (!hopeful.empty()) return Resume(hopeful.First(), options.step_limit);
  if (!options.may_wait) return {.ending = Ending::kFailed};
  GiveUpOn(Movers());
  return {.ending = Ending::kWaiting};
}

// Lets a thread run that is not ready.
NextTurn WaitingPolicy::Resume(ThreadId id, uint64_t burst) {
  VirtualThread& thread = threads_[id];
  if (thread.state != State::kBlocked) {
    StartBurst(thread, burst);
  } else if (threads_.timers().Has(id)) {
    clock_.SkipTo(thread.wait.deadline, !threads_.ready().empty());
    thread.timed_out = true;
    chooser_.Touch(Footprint::kTime);
  } else if (threads_.wakeable().Has(id)) {
    threads_.NoteSpuriousWakeUp();
    chooser_.Touch(Footprint::kEverything);
  }
  threads_.SetState(thread, State::kReady);
  return {id};
}

uint32_t WaitingPolicy::Wake(WaitReason reason, Address address, uint32_t count) {
  if (threads_.ready().size() == threads_.live()) return 0;
  ThreadSet waiters = threads_.Where(
      ThreadSet::Below(threads_.count()) - threads_.ready(), [&](const VirtualThread& thread) {
        return thread.WaitsFor(reason) && thread.wait.address == address;
      });
  uint32_t woken = 0;
  for (; woken < count && !waiters.empty(); ++woken) {
    const bool wakes_all = waiters.size() <= count - woken;
    const ThreadId id =
        waiters.Nth(wakes_all ? 0 : chooser_.Choose(ChoiceKind::kWaiter, waiters.size()));
    waiters.Remove(id);
    threads_.SetState(threads_[id], State::kReady);
  }
  return woken;
}

void WaitingPolicy::WakeWatchers(uint64_t bits, bool by_novel_step) {
  for (const ThreadId id : threads_.looping()) {
    VirtualThread& thread = threads_[id];
    if ((thread.spin.watched() & bits) == 0) continue;
    if (by_novel_step) {
      thread.spin.Disturb();
      threads_.SetState(thread, State::kReady);
    } else if (thread.state == State::kParked) {
      threads_.SetState(thread, State::kSpinning);
    }
  }
}

bool WaitingPolicy::HoldsBack(const VirtualThread& thread) {
  if (!thread.spin.looping() || HasLoopTurn(thread)) return false;
  // With one thread there is no other schedule.
  execution_->traits.cut_a_loop |= !thread.spin.is_proved_to_wait() && threads_.live() > 1;
  return true;
}

void WaitingPolicy::GiveUpOn(ThreadSet threads) {
  const ThreadSet counting = Counting(threads);
  if (!counting.empty())
    execution_->traits.counting_loop = threads_[counting.First()].pending.pc | 1;
}

// Those whose rounds differ, as far as we know, so that they may yet get somewhere.
ThreadSet WaitingPolicy::Counting(ThreadSet among) const {
  return threads_.Where(among, [](const VirtualThread& thread) {
    const bool is_endless = thread.state == State::kParked && thread.burst.is_endless;
    return !is_endless && !thread.rounds.Idles(thread.spin.repeats());
  });
}

// The threads that go round a loop.
ThreadSet WaitingPolicy::Movers() const {
  return threads_.Where(threads_.ready() | threads_.looping() | threads_.timers(),
                        [](const VirtualThread& thread) { return thread.spin.looping(); });
}

// An execution that is run again to be sure has far more patience with threads that count.
bool WaitingPolicy::HasPolledFor(uint64_t steps) const {
  return steps_.stale >= steps &&
         (execution_->options.step_limit < kHighestStepLimit ||
          steps_.stale >= kHighestStepLimit / 2 || Counting(Movers()).empty());
}

bool WaitingPolicy::LetRoundsPass(const VirtualThread& self) {
  constexpr std::array<Instant, 3> kLongWaits = {4'000'000, 60'000'000, VirtualClock::kMostDelay};
  // So that a deadline of a whole second is still a safety net.
  constexpr Instant kSpare = 10'000'000;
  const Instant most = clock_.delay_left() - kSpare;
  const bool delays_a_thread = !(threads_.ready() - ThreadSet::Only(self.id)).empty();
  // Without loop turns there is no such choice, as in schedules of version 1.
  if (loop_turns_ == 0 || !clock_.has_been_read() || !delays_a_thread || most <= 0 ||
      self.burst.left > 0 || steps_.stale >= kStaleLimit)
    return false;
  const uint32_t choice = chooser_.Choose(
      ChoiceKind::kSystem, static_cast<uint32_t>(kLongWaits.size()) - next_long_wait_ + 1);
  if (choice == 0) return false;
  next_long_wait_ += choice;
  const ThreadSet timers = threads_.timers();
  const Instant end = now() + std::min(kLongWaits[next_long_wait_ - 1], most);
  clock_.SkipTo(timers.empty() ? end : std::min(end, DeadlineOf(EarliestTimer(timers))), true);
  chooser_.Touch(Footprint::kEverything);
  return true;
}

// Reads take ever longer in a loop that waits for the clock.
Instant WaitingPolicy::ReadClock(const VirtualThread& self) {
  chooser_.Touch(Footprint::kTime);
  const bool waits = self.spin.looping() && threads_.ready().size() == 1;
  const ThreadSet timers = threads_.timers();
  return clock_.Read(waits ? steps_.stale / 4 : 0,
                     timers.empty() ? kForever : DeadlineOf(EarliestTimer(timers)));
}

ThreadId WaitingPolicy::EarliestTimer(ThreadSet among) {
  ThreadId earliest = among.First();
  for (const ThreadId id : among) {
    if (DeadlineOf(id) < DeadlineOf(earliest)) earliest = id;
  }
  return earliest;
}

bool WaitingPolicy::IsSafetyNet(ThreadId timer) {
  return threads_[timer].wait.reason != WaitReason::kSleep &&
         DeadlineOf(timer) - now() >= VirtualClock::kMostDelay;
}

// The parked threads that have not yet had a burst of this length.
ThreadSet WaitingPolicy::MightGiveUp(uint64_t burst) const {
  return threads_.Where(threads_.looping(), [&](const VirtualThread& thread) {
    return thread.state == State::kParked && thread.burst.length < burst;
  });
}

}  // namespace qqc::runtime::threads
