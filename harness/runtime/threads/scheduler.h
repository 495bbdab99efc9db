// Runs virtual threads one step at a time on one real thread, as a Strategy directs.
//
// A hook calls Step() before a step, does its work, and calls Record(). Step() has the next turn
// given out, and switches straight to that fiber. All but Run() need a HarnessScope.
#ifndef QQC_HARNESS_RUNTIME_THREADS_SCHEDULER_H_
#define QQC_HARNESS_RUNTIME_THREADS_SCHEDULER_H_

#include <string>
#include <vector>

#include "harness/runtime/core/recorder.h"
#include "harness/runtime/threads/fiber.h"
#include "harness/runtime/threads/waiting.h"

namespace qqc::runtime::threads {

// What a step turned out to do. See Event.
struct Effect {
  uint64_t before = 0;
  uint64_t after = 0;
  bool wrote = false;
  MemoryOrder order = MemoryOrder::kRelaxed;
};

class Scheduler {
 public:
  // Runs with the hooks off, and ends in Finish().
  using Entry = void (*)(VirtualThread& self);

  Scheduler();

  // Runs `main` as thread 0 until it finishes or something fails, and records it in `execution`,
  // whose scenario and options are set. The ids of the scenario's threads are kept for Start().
  void Run(Entry main, Strategy& strategy, RunContext& context, Execution& execution);

  [[gnu::always_inline]] void Step(VirtualThread& self, Action step) {
    self.pending = step;
    self.step_frame = AddressOf(__builtin_frame_address(0));
    // Hooks take more stack in some runs than in others, and an overflow must come at the same
    // step.
    if (self.step_frame - self.stack.begin < kStackForHooks) [[unlikely]]
      FailOnFullStack();
    if (!self.holds_turn) {
      if (self.spin.looping()) [[unlikely]] {
        StepInLoop(self);
      } else if (threads_.live() > 1) {
        Reschedule(self);
      }
    }
    self.holds_turn = self.indivisible_depth > 0;
  }

  // The step has been taken.
  Site Record(VirtualThread& self, Effect effect) {
    return RecordAny(self, effect.before, effect.after, effect.wrote, effect.order);
  }
  // The same, for a caller that still has the step. A novel one usually takes no call.
  [[gnu::always_inline]] Site Record(VirtualThread& self, Action step, Effect effect) {
    const uint64_t place = SpinDetector::Place(step, self.step_frame);
    if (steps_.novel >= step_limit_ || !(threads_.looping() | watched_).empty() ||
        self.spin.MayHaveSeen(place)) [[unlikely]]
      return Record(self, effect);
    self.spin.Remember(place, effect.before, NoteStep(self, step, effect.wrote),
                       effect.before != effect.after);
    self.burst.left = 0;
    steps_.NoteProgress();
    ++steps_.novel;
    return recorder_.AddStep(EventOf(self, step, effect), self.operation);
  }
  // An event that is no step. It needs no thread, turn or operation.
  [[gnu::always_inline]] Site Note(const VirtualThread& self, Event event) {
    event.turn = static_cast<uint16_t>(turn());
    event.thread = static_cast<uint8_t>(self.id);
    return recorder_.AddOther(event, self.operation);
  }
  // A call or a return. Returns its index in the history.
  EventIndex NoteInHistory(VirtualThread& self) {
    Touch(Footprint::kHistory);
    steps_.NoteProgress();
    self.spin.Forget();
    self.rounds.Stop();
    return recorder_.NextInHistory();
  }
  void Touch(uint64_t footprint_bits) { chooser_.Touch(footprint_bits); }

  // A turn at which a switch is no preemption. The thread's next step follows without another.
  [[gnu::always_inline]] void TakeTurn(VirtualThread& self) {
    if (!self.holds_turn && threads_.live() > 1) {
      self.pending = {};
      self.at_boundary = true;
      Reschedule(self);
    }
    self.holds_turn = true;
  }
  // The thread has computed for long without a step, and may be waiting on a plain variable.
  void InterruptComputation(VirtualThread& self);
  // The thread goes back to the top of a loop. Returns the token for its next round.
  RoundWatch::Token EndRound(VirtualThread& self, RoundWatch::Token token,
                             protocol::KeptRegisters kept, uint32_t pc);

  // Returns false if the deadline came first. The thread has just been picked when this returns.
  bool Block(VirtualThread& self, const Wait& wait);
  uint32_t Wake(WaitReason reason, Address address, uint32_t count = kMaxThreads) {
    return waiting_.Wake(reason, address, count);
  }
  uint32_t Choose(ChoiceKind kind, uint32_t count) { return chooser_.Choose(kind, count); }
  Instant ReadClock(const VirtualThread& self) { return waiting_.ReadClock(self); }
  Instant now() const { return waiting_.now(); }

  VirtualThread& Start(ThreadId id, Entry entry, size_t stack_bytes = kStackBytes);
  VirtualThread& StartNext(void* (*body)(void*), void* argument, size_t stack_bytes = kStackBytes);
  // Runs and empties the list, last first. A cleanup may add more.
  [[gnu::always_inline]] static void RunCleanups(VirtualThread& self,
                                                 std::vector<Cleanup>& cleanups) {
    while (!cleanups.empty()) RunLastCleanup(self, cleanups);
    HarnessScope::Set(nullptr);
  }
  [[noreturn, gnu::always_inline]] void Finish(VirtualThread& self) { fibers_.Leave(Retire(self)); }

  // These end the execution.
  [[noreturn]] void Fail(Failure failure, Ending ending = Ending::kFailed);
  [[noreturn]] void Refuse(std::string why) {
    Fail({.message = std::move(why)}, Ending::kUnusable);
  }
  [[noreturn]] void End(Ending ending);
  // The next Fail() then stops in the debugger, with the failing thread's stack.
  void TrapOnFailure(bool trap) { trap_on_failure_ = trap; }

  // Null outside an execution, when the rest mean nothing.
  VirtualThread* running() const { return fibers_.running(); }
  Fibers& fibers() { return fibers_; }
  ThreadTable& threads() { return threads_; }
  EventRecorder& recorder() { return recorder_; }
  Execution& execution() const { return recorder_.execution(); }
  const RunContext& context() const { return *context_; }
  uint32_t turn() const { return chooser_.turn(); }
  // Changes whenever a thread is running and is not stuck between two steps.
  uint64_t heartbeat() const { return steps_.effort.running() + steps_.stale + growth_; }
  // A thread that is filling the heap has not hung: it will reach the heap's limit.
  void NoteGrowth() { ++growth_; }
  uint64_t run_number() const { return runs_; }

 private:
  struct FiberEntry;

  [[gnu::always_inline]] void Reschedule(VirtualThread& self) {
    VirtualThread& next = PickNext(self);
    if (&next != &self) fibers_.Switch(self.context, next);
  }
  // Returns the step's Footprint bits.
  uint64_t NoteStep(VirtualThread& self, Action step, bool wrote) {
    const uint64_t bits = Footprint::Bits({step.address, step.size});
    Footprint& footprint = chooser_.decision().last;
    (wrote ? footprint.writes : footprint.reads) |= bits;
    execution().traits.synchronized = true;
    self.plain_accesses = 0;
    return bits;
  }
  Event EventOf(const VirtualThread& self, Action step, Effect effect) const {
    return {step.address,
            effect.before,
            effect.after,
            step.pc,
            step.size,
            static_cast<uint16_t>(turn()),
            static_cast<uint8_t>(self.id),
            step.kind,
            effect.order,
            effect.wrote,
            step.is_number};
  }

  void MapStack(VirtualThread& thread, size_t bytes);
  VirtualThread& PickNext(VirtualThread& self);
  ThreadId PickAmongWaiting(const VirtualThread& self);
  // It takes the effect in parts, so that the hooks need not build one.
  Site RecordAny(VirtualThread& self, uint64_t before, uint64_t after, bool wrote,
                 MemoryOrder order);
  void StepInLoop(VirtualThread& self);
  void TellRoundWatches(VirtualThread& self, uint64_t bits, const Effect& effect, bool is_novel);
  void NoteStop(VirtualThread& self, Address address, uint32_t size);
  bool MustGoOnAlone(const VirtualThread& self) const;
  static void RunLastCleanup(VirtualThread& self, std::vector<Cleanup>& cleanups);
  // Returns the thread to go on in.
  VirtualThread* Retire(VirtualThread& self);
  [[noreturn]] void FailOnFullStack();
  [[noreturn]] void FailAsStuck();

  StepCounts steps_;
  uint64_t step_limit_ = 0;
  uint64_t runs_ = 0;
  ThreadSet watched_;  // It has every thread whose RoundWatch is on.
  uint64_t growth_ = 0;
  Fibers fibers_;
  EventRecorder recorder_;
  WaitingPolicy waiting_{threads_, chooser_, steps_};
  const RunContext* context_ = nullptr;
  bool trap_on_failure_ = false;
  ThreadTable threads_;
  Chooser chooser_;
};

// The hooks have no argument through which to find another.
extern Scheduler scheduler;

inline Failure StackOverflow(const VirtualThread& thread) {
  const size_t kib = (thread.stack.size - kStackForHooks) >> 10;
  const std::string size =
      kib % 1024 == 0 ? std::to_string(kib / 1024) + " MiB" : std::to_string(kib) + " KiB";
  return {FailureKind::kStackOverflow, "its stack of " + size + " is full"};
}

}  // namespace qqc::runtime::threads

#endif  // QQC_HARNESS_RUNTIME_THREADS_SCHEDULER_H_
