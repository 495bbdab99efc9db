#include "harness/scheduler/scheduler.h"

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

// Boost's switch leaves by a jump. Entered by a call, it would put the processor's stack of return
// addresses out of step, and each return after it would be mispredicted. So we jump in as well.
[[gnu::always_inline]] inline void* JumpTo(void* context) {
  void* left = nullptr;
  asm volatile(
      "lea 1f(%%rip), %%rax\n"
      "push %%rax\n"
      "jmp *jump_fcontext@GOTPCREL(%%rip)\n"
      "1:"
      : "=a"(left), "+D"(context)
      :
      : "rcx", "rdx", "rsi", "r8", "r9", "r10", "r11", "xmm0", "xmm1", "xmm2", "xmm3", "xmm4",
        "xmm5", "xmm6", "xmm7", "xmm8", "xmm9", "xmm10", "xmm11", "xmm12", "xmm13", "xmm14",
        "xmm15", "cc", "memory");
  return left;
}

}  // namespace

constinit thread_local VirtualThread* thread_under_test = nullptr;
Scheduler scheduler;

// Not noexcept: an exception that nothing catches then ends in std::terminate with the stack of
// its throw intact.
struct Scheduler::FiberEntry {
  static void Run(fibers::transfer_t transfer) {
    *scheduler.switched_from_ = transfer.fctx;
    VirtualThread& self = *scheduler.running_;
    HarnessScope::Set(&self);
    self.result = self.body(self.argument);
    scheduler.Finish(self);
  }
};

Ending Scheduler::Run(Body main, void* argument, ThreadId reserved, Strategy& strategy,
                      const RunOptions& options) {
  strategy.Begin();
  strategy_ = &strategy;
  options_ = options;
  ready_ = unusual_ = looping_ = timers_ = wakeable_ = polling_ = {};
  decision_.index = 0;
  decision_.last = {};
  decision_.pending = pending_.data();
  decisions_->pick_count = decisions_->choice_count = 0;
  traits_ = {};
  live_threads_ = run_length_ = events_ = log_size_ = clock_reads_ = 0;
  steps_ = stale_steps_ = 0;
  now_ = kStartOfTime;
  stalled_ = 0;
  fair_random_ = Random();
  obstructed_at_ = kNoSite;
  woke_spuriously_ = proved_stuck_ = false;
  journal_.clear();
  ++runs_;
  if (errno_ == nullptr) {
    errno_ = &errno;
    exceptions_ = reinterpret_cast<ExceptionState*>(abi::__cxa_get_globals());
  }
  thread_count_ = reserved + 1;
  for (ThreadId id = 1; id <= reserved; ++id) threads_[id].state = VirtualThread::State::kFinished;
  VirtualThread& first = Start(0, main, argument);

  const ExceptionState own_exceptions = std::exchange(*exceptions_, {});
  *errno_ = 0;
  running_ = &first;
  switched_from_ = &harness_context_;
  JumpTo(first.context);
  *exceptions_ = own_exceptions;
  return failure_.ending;
}

VirtualThread& Scheduler::Start(ThreadId id, Body body, void* argument) {
  VirtualThread& thread = threads_[id];
  if (!mapped_stacks_.Has(id)) [[unlikely]] {
    if (!MapFixed({StackOf(id).begin, kStackBytes})) {
      if (running_ == nullptr) throw std::bad_alloc();
      Fail({.ending = Ending::kUnusable,
            .message = "there is no memory for another thread's stack"});
    }
    mapped_stacks_.Add(id);
    thread.id = id;
    thread.stack = StackOf(id);
  }
  thread.context =
      fibers::make_fcontext(PointerTo(thread.stack.end()), thread.stack.size, FiberEntry::Run);
  thread.state = VirtualThread::State::kReady;
  thread.holds_turn = true;
  thread.at_boundary = thread.detached = thread.joined = false;
  thread.operation = -1;
  thread.plain_accesses = thread.indivisible_depth = 0;
  thread.burst_left = 0;
  thread.body = body;
  thread.argument = argument;
  thread.exceptions = {};
  thread.saved_errno = 0;
  thread.locals.clear();
  thread.cleanups.clear();
  thread.spin.Forget();
  pending_[id] = {};
  ready_.Add(id);
  ++live_threads_;
  return thread;
}

VirtualThread& Scheduler::StartNext(Body body, void* argument) {
  if (thread_count_ == kMaxThreads) {
    Fail({.ending = Ending::kUnusable,
          .message =
              "an execution may start at most " + std::to_string(kMaxThreads - 1) + " threads"});
  }
  Touch(Footprint::kHeap);
  NoteProgress();
  traits_.synchronized = true;
  return Start(thread_count_++, body, argument);
}

void Scheduler::RunCleanups(VirtualThread& self, std::vector<Cleanup>& cleanups) {
  while (!cleanups.empty()) {
    const Cleanup cleanup = cleanups.back();
    cleanups.pop_back();
    HarnessScope::Set(&self);
    cleanup.function(cleanup.argument);
  }
  HarnessScope::Set(nullptr);
}

void Scheduler::Finish(VirtualThread& self) {
  RunCleanups(self, self.cleanups);
  if (self.id == 0) End(Ending::kFinished);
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
  if (live_threads_ == 1 && ready_.Has(0)) {
    SwitchTo(self, threads_[0]);  // There is nothing to decide.
  } else {
    Reschedule(self);
  }
  __builtin_unreachable();
}

void Scheduler::SwitchTo(VirtualThread& self, VirtualThread& next) {
  self.exceptions = std::exchange(*exceptions_, next.exceptions);
  self.saved_errno = std::exchange(*errno_, next.saved_errno);
  running_ = &next;
  switched_from_ = &self.context;
  void* const left = JumpTo(next.context);
  *switched_from_ = left;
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
  const PendingStep& step = pending_[self.id];
  const Site site = Journal(self, step.kind, step.address, step.size, step.pc);
  journal_[site].before = before;
  journal_[site].after = after;
  journal_[site].succeeded = wrote;
  return site;
}

void Scheduler::HitStepLimit() { Fail({.ending = Ending::kStepLimit}); }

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
