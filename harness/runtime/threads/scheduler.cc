#include "harness/runtime/threads/scheduler.h"

#include <cxxabi.h>

#include <boost/context/detail/fcontext.hpp>
#include <cerrno>
#include <csignal>
#include <utility>

namespace qqc::internal {
namespace {

namespace fibers = boost::context::detail;

constexpr Instant kStartOfTime = 1'700'000'000'000'000'000;
// A journal has call stacks for its first entries, and then keeps only what a failure needs.
constexpr size_t kMostJournalStacks = 200'000;
constexpr size_t kMostJournalEntries = 1'000'000;

}  // namespace

constinit thread_local VirtualThread* thread_under_test = nullptr;
Scheduler scheduler;

// Not noexcept: an exception that nothing catches then ends in std::terminate with the stack of
// its throw intact.
struct Scheduler::FiberEntry {
  static void Run(fibers::transfer_t transfer) {
    *scheduler.switched_from_ = transfer.fctx;
    *scheduler.exceptions_ = {};
    *scheduler.errno_ = 0;
    VirtualThread& self = *scheduler.running_;
    self.entry(self);  // A tail call.
  }

  static void RunBody(VirtualThread& self) {
    HarnessScope::Set(&self);
    self.result = self.body(self.argument);
    scheduler.Finish(self);
  }
};

Ending Scheduler::Run(Entry main, ThreadId reserved, Strategy& strategy,
                      const RunOptions& options) {
  strategy.Begin();
  strategy_ = &strategy;
  options_ = options;
  ready_ = unusual_ = looping_ = timers_ = wakeable_ = polling_ = {};
  decision_.waiting = decision_.polling = decision_.stuck = {};
  decision_.index = 0;
  decision_.last = {};
  decisions_->pick_count = decisions_->choice_count = 0;
  traits_ = {};
  live_threads_ = run_length_ = events_ = log_size_ = clock_reads_ = 0;
  steps_ = stale_steps_ = 0;
  quick_steps_ = options.keep_journal ? 0 : options.patience;
  now_ = kStartOfTime;
  stalled_ = 0;
  fair_random_ = Random();
  obstructed_at_ = kNoSite;
  woke_spuriously_ = proved_stuck_ = false;
  journal_.clear();
  ++runs_;
  if (errno_ == nullptr) {
    decision_.threads = threads_.data();
    errno_ = &errno;
    exceptions_ = reinterpret_cast<ExceptionState*>(abi::__cxa_get_globals());
  }
  thread_count_ = reserved + 1;
  for (ThreadId id = 1; id <= reserved; ++id) threads_[id].state = VirtualThread::State::kFinished;
  VirtualThread& first = Start(0, main);

  const ExceptionState own_exceptions = *exceptions_;
  running_ = &first;
  switched_from_ = &harness_context_;
  JumpTo(first.context);
  *exceptions_ = own_exceptions;
  return failure_.ending;
}

[[gnu::noinline]] void Scheduler::MapStack(ThreadId id) {
  if (!MapFixed({StackOf(id).begin, kStackBytes})) {
    if (running_ == nullptr) throw std::bad_alloc();
    Fail({.ending = Ending::kUnusable, .message = "there is no memory for another thread's stack"});
  }
  threads_[id].id = id;
  threads_[id].stack = StackOf(id);
}

VirtualThread& Scheduler::Start(ThreadId id, Entry entry) {
  VirtualThread& thread = threads_[id];
  if (thread.stack.size == 0) [[unlikely]]
    MapStack(id);
  thread.context =
      fibers::make_fcontext(PointerTo(thread.stack.end()), thread.stack.size, FiberEntry::Run);
  thread.state = VirtualThread::State::kReady;
  thread.holds_turn = true;
  thread.at_boundary = thread.detached = thread.joined = false;
  thread.operation = -1;
  thread.plain_accesses = thread.indivisible_depth = 0;
  thread.burst_left = 0;
  thread.entry = entry;
  thread.locals.clear();
  thread.cleanups.clear();
  thread.spin.Forget();
  thread.pending = {};
  ready_.Add(id);
  ++live_threads_;
  return thread;
}

VirtualThread& Scheduler::StartNext(void* (*body)(void*), void* argument) {
  if (thread_count_ == kMaxThreads) {
    Fail({.ending = Ending::kUnusable,
          .message =
              "an execution may start at most " + std::to_string(kMaxThreads - 1) + " threads"});
  }
  Touch(Footprint::kHeap);
  NoteProgress();
  traits_.synchronized = true;
  VirtualThread& thread = Start(thread_count_++, FiberEntry::RunBody);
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

[[gnu::noinline]] void* Scheduler::Retire(VirtualThread& self) {
  RunCleanups(self, self.cleanups);
  if (self.id == 0) {
    failure_.ending = Ending::kFinished;
    running_ = nullptr;
    return harness_context_;
  }
  SetState(self, VirtualThread::State::kFinished);
  --live_threads_;
  NoteProgress();
  if (!self.joined) {
    Touch(Footprint::Bit(self.stack.end()));
    Wake(WaitReason::kThread, self.stack.end());
  }
  if (live_threads_ == 1 && threads_[0].state == VirtualThread::State::kBlocked &&
      threads_[0].wait.reason == WaitReason::kOtherThreads)
    MakeReady(0);
  const bool only_main_is_left = live_threads_ == 1 && ready_.Has(0);
  running_ = only_main_is_left ? threads_.data() : &PickNext(self);
  return running_->context;
}

[[gnu::noinline]] Site Scheduler::Record(VirtualThread& self, uint64_t before, uint64_t after,
                                         bool wrote) {
  const PendingStep step = self.pending;
  const uint64_t bit = NoteStep(self, step, wrote);
  const bool changes = before != after;
  const bool novel =
      self.spin.Observe(SpinDetector::Place(step, self.step_frame), before, bit, changes);
  if (novel) {
    NoteProgress();
  } else if (self.burst_left > 0 && (!changes || options_.require_progress)) {
    return options_.keep_journal ? self.stopped_at : step.pc;
  } else if (++stale_steps_ > options_.patience && live_threads_ == 1) {
    GiveUp();
  }
  self.burst_left = 0;
  if (changes && !looping_.empty()) WakeWatchers(bit, novel);
  Log(self, step, before, after);
  if (novel && ++steps_ > options_.patience) HitStepLimit();
  return options_.keep_journal ? JournalStep(self, before, after, wrote) : step.pc;
}

uint32_t Scheduler::Choose(uint32_t count) {
  if (count <= 1) return 0;
  if (decisions_->choice_count == DecisionLog::kMaxChoices) {
    traits_.outran_log = true;
    return fair_random_.Below(count);
  }
  return decisions_->choices[decisions_->choice_count++] = strategy_->Choose(count);
}

Site Scheduler::Journal(const VirtualThread& self, StepKind kind, Address address, uint64_t size,
                        Address pc) {
  const bool needed = kind == StepKind::kStopped;
  if (journal_.size() >= kMostJournalEntries) {
    if (!needed || journal_.size() >= 2 * kMostJournalEntries) journal_.pop_back();
  }
  journal_.push_back({.kind = kind,
                      .thread = self.id,
                      .operation = self.operation,
                      .events_before = events_,
                      .decision = decision_.index,
                      .pc = static_cast<uint32_t>(pc),
                      .address = address,
                      .size = size});
  if (journal_.size() < kMostJournalStacks) {
    journal_.back().stack = CaptureCallStack();
  } else {
    journal_.back().stack[0] = journal_.back().pc;
  }
  return static_cast<Site>(journal_.size() - 1);
}

Site Scheduler::JournalStep(const VirtualThread& self, uint64_t before, uint64_t after,
                            bool wrote) {
  const PendingStep& step = self.pending;
  const Site site = Journal(self, step.kind, step.address, step.size, step.pc);
  journal_[site].before = before;
  journal_[site].after = after;
  journal_[site].succeeded = wrote;
  return site;
}

void Scheduler::HitStepLimit() { Fail({.ending = Ending::kStepLimit}); }

[[gnu::noinline]] void Scheduler::FailOnFullStack() { Fail(StackOverflow()); }

void Scheduler::Fail(Failure failure) {
  HarnessScope::Set(nullptr);
  failure_ = std::move(failure);
  if (failure_.site == kNoSite) {
    if (failure_.stack[0] == 0) failure_.stack = CaptureCallStack();
    failure_.site = failure_.stack[0];
    if (options_.keep_journal) {
      journal_.push_back({.kind = StepKind::kStopped,
                          .thread = running_->id,
                          .operation = running_->operation,
                          .events_before = events_,
                          .decision = decision_.index,
                          .stack = failure_.stack});
      failure_.site = static_cast<Site>(journal_.size() - 1);
    }
  }
  if (std::exchange(trap_on_failure_, false)) std::raise(SIGTRAP);
  End(failure_.ending);
}

void Scheduler::End(Ending ending) {
  HarnessScope::Set(nullptr);
  failure_.ending = ending;
  running_ = nullptr;
  JumpTo(harness_context_);
  __builtin_unreachable();
}

}  // namespace qqc::internal
