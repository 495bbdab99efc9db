// The threads of the running execution, and the sets of them that a turn is chosen from.
#ifndef QQC_HARNESS_RUNTIME_THREADS_THREAD_TABLE_H_
#define QQC_HARNESS_RUNTIME_THREADS_THREAD_TABLE_H_

#include <array>

#include "harness/runtime/threads/virtual_thread.h"

namespace qqc::runtime::threads {

class ThreadTable {
 public:
  using State = VirtualThread::State;

  // Ids 1 to `reserved` are kept for Start(), and Add() gives out the later ones.
  void Reset(ThreadId reserved) {
    ready_ = unusual_ = looping_ = timers_ = wakeable_ = polling_ = {};
    live_ = 0;
    woke_spuriously_ = false;
    count_ = reserved + 1;
    for (ThreadId id = 1; id <= reserved; ++id) threads_[id].state = State::kFinished;
  }
  ThreadId Add() { return count_++; }
  VirtualThread& Start(ThreadId id) {
    VirtualThread& thread = threads_[id];
    thread.id = id;
    thread.state = State::kReady;
    thread.holds_turn = true;
    thread.at_boundary = thread.detached = thread.joined = false;
    thread.operation = -1;
    thread.plain_accesses = thread.indivisible_depth = 0;
    thread.burst.left = 0;
    thread.locals.clear();
    thread.cleanups.clear();
    thread.spin.Forget();
    thread.rounds.Stop();
    thread.pending = {};
    thread.guard = {};
    ready_.Add(id);
    ++live_;
    return thread;
  }

  // For kBlocked, set the thread's wait first.
  [[gnu::always_inline]] void SetState(VirtualThread& thread, State state) {
    if (state == State::kFinished) --live_;
    if (!unusual_.empty() || (state != State::kReady && state != State::kFinished))
      return SetUnusualState(thread, state);
    thread.state = state;
    state == State::kReady ? ready_.Add(thread.id) : ready_.Remove(thread.id);
  }
  // Until its state is next set.
  void MarkPolling(ThreadId id) { polling_.Add(id); }
  // An execution has at most one.
  void NoteSpuriousWakeUp() {
    woke_spuriously_ = true;
    unusual_ = looping_ | timers_;
    wakeable_ = {};
  }

  VirtualThread& operator[](ThreadId id) { return threads_[id]; }
  ThreadId count() const { return count_; }
  uint32_t live() const { return live_; }

  ThreadSet ready() const { return ready_; }
  ThreadSet looping() const { return looping_; }  // Spinning or parked.
  ThreadSet polling() const { return polling_; }  // Those spinning threads whose next step writes.
  ThreadSet timers() const { return timers_; }    // Blocked until a deadline.
  // Blocked on a condition variable, which may wake it for no reason.
  ThreadSet wakeable() const { return wakeable_; }
  // Whether no thread that is not ready could run.
  bool only_ready_can_run() const { return unusual_.empty(); }

  template <class Predicate>
  ThreadSet Where(ThreadSet among, Predicate holds) const {
    for (const ThreadId id : among) {
      if (!holds(threads_[id])) among.Remove(id);
    }
    return among;
  }

 private:
  [[gnu::noinline]] void SetUnusualState(VirtualThread& thread, State state) {
    const ThreadId id = thread.id;
    thread.state = state;
    ready_.Remove(id);
    if (unusual_.Has(id)) {
      for (ThreadSet* set : {&looping_, &timers_, &wakeable_, &polling_}) set->Remove(id);
    }
    if (state == State::kReady) ready_.Add(id);
    if (state == State::kSpinning || state == State::kParked) looping_.Add(id);
    if (state == State::kBlocked && thread.wait.deadline != kForever) timers_.Add(id);
    if (thread.WaitsFor(WaitReason::kCondition) && !woke_spuriously_) wakeable_.Add(id);
    unusual_ = looping_ | timers_ | wakeable_;
  }

  ThreadSet ready_;
  ThreadSet unusual_;
  ThreadSet looping_;
  ThreadSet timers_;
  ThreadSet wakeable_;
  ThreadSet polling_;
  ThreadId count_ = 0;
  uint32_t live_ = 0;
  bool woke_spuriously_ = false;
  std::array<VirtualThread, kMaxThreads> threads_{};
};

}  // namespace qqc::runtime::threads

#endif  // QQC_HARNESS_RUNTIME_THREADS_THREAD_TABLE_H_
