// Runs virtual threads one step at a time on one real thread, as a Strategy directs.
//
// A hook calls Step() before a step, does its work, and calls Record(). Step() asks the strategy
// who goes next, and switches straight to that fiber. What the strategy decided is the schedule,
// and the same schedule always gives the same execution. waiting.cc deals with threads that block,
// sleep or spin.
#ifndef QQC_HARNESS_RUNTIME_THREADS_SCHEDULER_H_
#define QQC_HARNESS_RUNTIME_THREADS_SCHEDULER_H_

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "harness/runtime/core/call_stack.h"
#include "harness/runtime/core/failure.h"
#include "harness/runtime/core/random.h"
#include "harness/runtime/core/strategy.h"
#include "harness/runtime/threads/fiber.h"
#include "harness/runtime/threads/virtual_thread.h"

namespace qqc::internal {

// The step limit. A search uses the first, and confirms what hits it with the second.
inline constexpr uint64_t kUsualPatience = uint64_t{1} << 16;
inline constexpr uint64_t kUtmostPatience = uint64_t{1} << 24;

// How closely an execution is watched for data races. See RaceWatch.
enum class RaceLevel : uint8_t {
  kOff,
  kTripwire,  // A race needs a plain access, so this only waits for one.
  kScreen,
  kExact,
};

struct RunOptions {
  RaceLevel race_level = RaceLevel::kOff;
  bool keep_journal = false;
  bool require_progress = false;  // Whether to look for a breach of obstruction-freedom.
  bool may_wait = false;          // End with kWaiting, and soon, when no thread can go on.
  uint64_t patience = kUsualPatience;
};

// What the strategy decided. It is plain data, so that it can live in a file that outlasts a crash.
struct DecisionLog {
  // Past these limits the scheduler goes on by itself, fairly and always alike.
  static constexpr uint32_t kMaxPicks = 1 << 15;
  static constexpr uint32_t kMaxChoices = 1 << 12;
  static constexpr uint8_t kPreempts = 0x80;

  ThreadId Thread(size_t index) const { return picks[index] & ~uint32_t{kPreempts}; }
  bool Preempts(size_t index) const { return (picks[index] & kPreempts) != 0; }

  uint32_t pick_count = 0;
  uint32_t choice_count = 0;
  std::array<uint8_t, kMaxPicks> picks{};
  std::array<uint32_t, kMaxChoices> choices{};
};

// What an execution relied on that bears on what a search may claim.
struct ExecutionTraits {
  bool synchronized = false;     // It took a step, or started a thread of its own.
  bool knew_its_thread = false;  // It used a thread_local or a thread's id.
  bool cut_a_loop = false;       // A thread was held back or run on alone because it looped.
  bool outran_log = false;       // It went on past DecisionLog's limits.
};

class Scheduler {
 public:
  // Runs with the hooks off, and ends in Finish().
  using Entry = void (*)(VirtualThread& self);

  // Runs `main` as thread 0 until it finishes or something fails. Ids up to `reserved` are kept for
  // Start().
  Ending Run(Entry main, ThreadId reserved, Strategy& strategy, const RunOptions& options);

  // For hooks. Each needs a HarnessScope.

  [[gnu::always_inline]] void Step(VirtualThread& self, PendingStep step) {
    self.pending = step;
    self.step_frame = AddressOf(__builtin_frame_address(0));
    if (self.step_frame - self.stack.begin < kStackForHooks) [[unlikely]]
      FailOnFullStack();
    if (!self.holds_turn) {
      if (self.spin.looping()) [[unlikely]] {
        StepInLoop(self);
      } else if (live_threads_ > 1) {
        Reschedule(self);
      }
    }
    self.holds_turn = self.indivisible_depth > 0;
  }

  // The step has been taken. `wrote` is false for one that only looked, such as a failed try_lock.
  Site Record(VirtualThread& self, uint64_t before, uint64_t after, bool wrote);
  // The same, for a caller that still has the step. A novel one in a plain execution takes no call.
  [[gnu::always_inline]] Site Record(VirtualThread& self, PendingStep step, uint64_t before,
                                     uint64_t after, bool wrote) {
    const uint64_t place = SpinDetector::Place(step, self.step_frame);
    if (steps_ >= quick_steps_ || !looping_.empty() || self.spin.MayHaveSeen(place)) [[unlikely]]
      return Record(self, before, after, wrote);
    const uint64_t bit = NoteStep(self, step, wrote);
    self.spin.Remember(place, before, bit, before != after);
    self.burst_left = 0;
    NoteProgress();
    Log(self, step, before, after);
    ++steps_;
    return step.pc;
  }

  // A decision at which a switch is no preemption. The thread's next step follows without another.
  [[gnu::always_inline]] void TakeTurn(VirtualThread& self) {
    if (!self.holds_turn && live_threads_ > 1) {
      self.pending = {};
      self.at_boundary = true;
      Reschedule(self);
    }
    self.holds_turn = true;
  }

  // The thread has computed for long without a step, and may be waiting on a plain variable.
  void InterruptComputation(VirtualThread& self);

  // For after a call that leaves values on the stack which differ from round to round of a loop.
  // Later frames would take them in as padding, and so spoil the proof that the loop is endless.
  static void ClearDeadStack();

  // Returns false if the deadline came first. The thread has just been picked when this returns.
  bool Block(VirtualThread& self, const Wait& wait);
  // Returns how many it woke. If it cannot wake all, the strategy chooses.
  uint32_t Wake(WaitReason reason, Address address, uint32_t count = kMaxThreads);
  void MakeReady(ThreadId id) { SetState(threads_[id], VirtualThread::State::kReady); }

  VirtualThread& Start(ThreadId id, Entry entry);
  VirtualThread& StartNext(void* (*body)(void*), void* argument);
  // Runs and empties the list, last first. A cleanup may add more.
  static void RunCleanups(VirtualThread& self, std::vector<Cleanup>& cleanups) {
    while (!cleanups.empty()) RunLastCleanup(self, cleanups);
    HarnessScope::Set(nullptr);
  }
  [[noreturn, gnu::always_inline]] void Finish(VirtualThread& self) {
    void* const next = Retire(self);
    switched_from_ = &self.context;
    JumpTo(next);
    __builtin_unreachable();
  }

  uint32_t Choose(uint32_t count);
  Instant ReadClock(const VirtualThread& self);
  Instant now() const { return now_; }

  void Touch(uint64_t footprint_bits) { decision_.last.writes |= footprint_bits; }
  void NoteProgress() {
    stale_steps_ = 0;
    ++changes_;
  }
  // A call or a return. Returns its index in the history.
  uint32_t NoteEvent(VirtualThread& self) {
    Touch(Footprint::kHistory);
    NoteProgress();
    self.spin.Forget();
    return events_++;
  }
  // Something that is no step.
  Site Note(const VirtualThread& self, StepKind kind, Address address, uint64_t size, Address pc) {
    return options_.keep_journal ? Journal(self, kind, address, size, pc) : static_cast<Site>(pc);
  }

  [[noreturn]] void Fail(Failure failure);
  [[noreturn]] void End(Ending ending);

  // The running execution, or else the last one.

  VirtualThread* running() const { return running_; }
  VirtualThread& thread(ThreadId id) { return threads_[id]; }
  ThreadId thread_count() const { return thread_count_; }
  uint32_t live_threads() const { return live_threads_; }
  const RunOptions& options() const { return options_; }
  ExecutionTraits& traits() { return traits_; }
  const Failure& failure() const { return failure_; }
  const DecisionLog& decisions() const { return *decisions_; }
  std::span<const StepRecord> log() const { return {log_.data(), log_size_}; }
  std::span<const JournalEntry> journal() const { return journal_; }
  uint64_t steps() const { return steps_; }
  // Where an operation first could not go on alone, if require_progress is set.
  Site obstructed_at() const { return obstructed_at_; }
  // Whether a livelock is certain, and not just longer than our patience.
  bool proved_stuck() const { return proved_stuck_; }
  // Changes whenever a thread is running and is not stuck between two steps.
  uint64_t heartbeat() const { return runs_ + changes_ + stale_steps_ + loop_steps_; }
  // Whether bursts have taken more steps, over all executions, than everything else.
  bool loops_dominate() const { return loop_steps_ > changes_; }
  uint64_t loop_steps() const { return loop_steps_; }
  // What all executions have cost, in steps.
  uint64_t work() const { return changes_ + loop_steps_ + 4 * runs_; }
  uint64_t runs() const { return runs_; }

  void KeepDecisionsIn(DecisionLog* log) { decisions_ = log; }
  // Fail() then stops in the debugger, with the failing thread's stack.
  void TrapOnFailure(bool trap) { trap_on_failure_ = trap; }

 private:
  // After this many steps in a row a thread must let another run.
  static constexpr uint32_t kTimeSlice = 256;
  // After this many steps with no novel one, the scheduler picks by itself.
  static constexpr uint64_t kStaleLimit = 64;

  // Hooks take more stack in some runs than in others, and an overflow must come at the same step.
  static constexpr size_t kStackForHooks = 64 << 10;

  struct FiberEntry;

  [[gnu::always_inline]] void Reschedule(VirtualThread& self) {
    VirtualThread& next = PickNext(self);
    if (&next == &self) return;
    // Each thread has its own.
    const ExceptionState exceptions = *exceptions_;
    const int error_number = *errno_;
    running_ = &next;
    switched_from_ = &self.context;
    void* const left = JumpTo(next.context);
    *switched_from_ = left;
    *exceptions_ = exceptions;
    *errno_ = error_number;
  }

  [[gnu::noinline]] VirtualThread& PickNext(VirtualThread& self) {
    const bool usual = unusual_.empty() && !ready_.empty() && run_length_ < kTimeSlice &&
                       stale_steps_ < kStaleLimit && decision_.index < DecisionLog::kMaxPicks;
    const ThreadId next = usual ? Decide(self, ready_) : DecideWithWaiters(self);
    self.at_boundary = false;
    return threads_[next];
  }

  // The decision's other sets are empty, unless the caller has filled them.
  [[gnu::always_inline]] ThreadId Decide(const VirtualThread& self, ThreadSet ready) {
    decision_.ready = ready;
    decision_.previous = self.id;
    decision_.switch_preempts =
        self.state == VirtualThread::State::kReady && !self.at_boundary && run_length_ < kTimeSlice;
    const ThreadId next = strategy_->Pick(decision_);
    if (next == kNoThread) [[unlikely]]
      End(Ending::kAbandoned);
    const bool stays = next == self.id;
    const bool preempts = !stays && decision_.switch_preempts;
    DecisionLog& decisions = *decisions_;
    const uint32_t index = decision_.index++;
    decisions.pick_count = index + 1;
    decisions.picks[index] = static_cast<uint8_t>(next | (preempts ? DecisionLog::kPreempts : 0));
    decision_.last = {};
    run_length_ = stays ? run_length_ + 1 : 0;
    return next;
  }

  // Returns the step's Footprint bit.
  uint64_t NoteStep(VirtualThread& self, PendingStep step, bool wrote) {
    const uint64_t bit = Footprint::Bit(step.address);
    (wrote ? decision_.last.writes : decision_.last.reads) |= bit;
    traits_.synchronized = true;
    self.plain_accesses = 0;
    return bit;
  }
  void Log(const VirtualThread& self, PendingStep step, uint64_t before, uint64_t after) {
    if (log_size_ == log_.size()) return;
    log_[log_size_++] = {step.address,
                         before,
                         after,
                         step.pc,
                         static_cast<uint16_t>(decision_.index),
                         static_cast<uint8_t>(self.id),
                         step.kind};
  }

  static void RunLastCleanup(VirtualThread& self, std::vector<Cleanup>& cleanups);
  // Returns the context to go on in.
  void* Retire(VirtualThread& self);
  void MapStack(ThreadId id);
  [[gnu::always_inline]] void SetState(VirtualThread& thread, VirtualThread::State state) {
    using enum VirtualThread::State;
    if (!unusual_.empty() || (state != kReady && state != kFinished))
      return SetUnusualState(thread, state);
    thread.state = state;
    state == kReady ? ready_.Add(thread.id) : ready_.Remove(thread.id);
  }
  Site Journal(const VirtualThread& self, StepKind kind, Address address, uint64_t size,
               Address pc);
  Site JournalStep(const VirtualThread& self, uint64_t before, uint64_t after, bool wrote);
  [[noreturn]] void HitStepLimit();
  [[noreturn]] void FailOnFullStack();

  // In waiting.cc.
  void SetUnusualState(VirtualThread& thread, VirtualThread::State state);
  void StepInLoop(VirtualThread& self);
  void StepInLoop(VirtualThread& self, Address stack_bottom);
  bool RunsOnAlone(VirtualThread& self, uint64_t place, uint64_t stack_hash, bool changes);
  void WakeWatchers(uint64_t address_bit, bool novel);
  ThreadId DecideWithWaiters(VirtualThread& self);
  ThreadId PickFairly();
  ThreadId LastResort();
  ThreadId Resume(ThreadId id, uint64_t burst);
  ThreadId EarliestTimer(ThreadSet among) const;
  bool IsSafetyNet(ThreadId timer) const;
  ThreadSet MightGiveUp(uint64_t burst) const;
  void NoteObstruction(const VirtualThread& self);
  [[noreturn]] void GiveUp();

  Decision decision_;
  ThreadSet ready_;
  ThreadSet unusual_;   // The union of the next three.
  ThreadSet looping_;   // Spinning or parked.
  ThreadSet timers_;    // Blocked until a deadline.
  ThreadSet wakeable_;  // Blocked on a condition variable, which may wake it for no reason.
  ThreadSet polling_;   // Those spinning threads whose next step writes.
  Strategy* strategy_ = nullptr;
  VirtualThread* running_ = nullptr;
  DecisionLog* decisions_ = &own_decisions_;
  RunOptions options_;
  ExecutionTraits traits_;
  ThreadId thread_count_ = 0;
  uint32_t live_threads_ = 0;
  uint32_t run_length_ = 0;
  uint32_t events_ = 0;
  uint32_t log_size_ = 0;
  uint64_t steps_ = 0;        // Novel ones.
  uint64_t quick_steps_ = 0;  // Until this many, none needs the journal or hits the limit.
  uint64_t stale_steps_ = 0;  // Since the last novel one.
  uint64_t changes_ = 0;
  uint64_t loop_steps_ = 0;
  uint64_t runs_ = 0;
  Instant now_ = 0;
  Instant stalled_ = 0;  // How much time has passed while a thread was ready.
  uint32_t clock_reads_ = 0;
  Random fair_random_;
  Site obstructed_at_ = kNoSite;
  bool woke_spuriously_ = false;
  bool proved_stuck_ = false;
  bool trap_on_failure_ = false;
  void* harness_context_ = nullptr;
  void** switched_from_ = nullptr;  // Where the fiber that is resumed stores the one that left.
  ExceptionState* exceptions_ = nullptr;
  int* errno_ = nullptr;
  Failure failure_;
  std::vector<JournalEntry> journal_;
  std::array<VirtualThread, kMaxThreads> threads_{};
  std::array<StepRecord, 1 << 14> log_{};
  DecisionLog own_decisions_;
};

// The hooks have no argument through which to find another.
extern Scheduler scheduler;

}  // namespace qqc::internal

#endif  // QQC_HARNESS_RUNTIME_THREADS_SCHEDULER_H_
