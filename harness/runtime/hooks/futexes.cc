#include "harness/runtime/hooks/futexes.h"

#include <linux/futex.h>

#include <string>

#include "harness/runtime/hooks/clocks.h"
#include "harness/runtime/hooks/thread_state.h"

namespace qqc::runtime::hooks {
namespace {

// A wake finds only the waiters that share a bit with it, and agree on FUTEX_PRIVATE_FLAG.
struct FutexFilter {
  uint32_t bits = FUTEX_BITSET_MATCH_ANY;
  bool is_private = false;
};

// Of each thread that waits on a futex.
constinit std::array<FutexFilter, kMaxThreads> futex_filters;

// Calls `take` with up to `count` of the word's waiters, which the strategy chooses.
template <class Function>
uint32_t TakeWaiters(const uint32_t* word, FutexFilter filter, uint32_t count, Function take) {
  threads::ThreadTable& threads = scheduler.threads();
  ThreadSet waiters = threads.Where(
      ThreadSet::Below(threads.count()) - threads.ready(), [&](const VirtualThread& thread) {
        const FutexFilter own = futex_filters[thread.id];
        return thread.WaitsFor(WaitReason::kFutex) && thread.wait.address == AddressOf(word) &&
               (own.bits & filter.bits) != 0 && own.is_private == filter.is_private;
      });
  scheduler.Touch(Footprint::Bit(AddressOf(word)));
  uint32_t taken = 0;
  for (; taken < count && !waiters.empty(); ++taken) {
    const bool takes_all = waiters.size() <= count - taken;
    const ThreadId id =
        waiters.Nth(takes_all ? 0 : scheduler.Choose(ChoiceKind::kWaiter, waiters.size()));
    waiters.Remove(id);
    take(threads[id]);
  }
  return taken;
}

uint32_t WakeFutex(const uint32_t* word, FutexFilter filter, uint32_t count) {
  return TakeWaiters(word, filter, count, [](VirtualThread& waiter) {
    scheduler.threads().SetState(waiter, VirtualThread::State::kReady);
  });
}

// The kernel takes the count as signed, and looks at it only after it has woken one.
uint32_t AtLeastOne(uint64_t count) {
  return static_cast<uint32_t>(std::max(static_cast<int32_t>(count), 1));
}

long WaitOnFutex(const Caller& caller, const FutexCall& call, FutexFilter filter,
                 bool is_absolute) {
  const auto* const time = PointerTo<const timespec>(call.time_or_count);
  if (time != nullptr && !IsValidForKernel(*time)) return FailWith(EINVAL);
  if (call.word == nullptr) return FailWith(EFAULT);
  caller.Step(EventKind::kWait, call.word);
  const bool sleeps = *call.word == call.value;
  caller.Record(*call.word, int64_t{*call.word} + (sleeps ? 1 : 0));
  if (!sleeps) return FailWith(EAGAIN);
  const clockid_t clock =
      (call.operation & FUTEX_CLOCK_REALTIME) != 0 ? CLOCK_REALTIME : CLOCK_MONOTONIC;
  const Instant deadline = time == nullptr ? kForever
                           : is_absolute   ? DeadlineOn(clock, *time)
                                           : DeadlineAfter(*time);
  futex_filters[caller.thread().id] = filter;
  return scheduler.Block(caller.thread(), {WaitReason::kFutex, AddressOf(call.word), deadline})
             ? 0
             : FailWith(ETIMEDOUT);
}

// The word may be gone by now, as the kernel does not read it.
long WakeWaiters(const Caller& caller, const FutexCall& call, FutexFilter filter) {
  caller.StepUnchecked(EventKind::kNotify, call.word);
  const uint32_t woken = WakeFutex(call.word, filter, AtLeastOne(call.value));
  caller.Record(0, woken);
  return woken;
}

long Requeue(const Caller& caller, const FutexCall& call, FutexFilter filter, bool compares) {
  const auto most_moved = static_cast<uint32_t>(call.time_or_count);
  if (call.value > INT32_MAX || most_moved > INT32_MAX) return FailWith(EINVAL);
  caller.StepUnchecked(EventKind::kNotify, call.word);
  if (compares) memory.Check(AddressOf(call.word), sizeof *call.word, EventKind::kLoad);
  if (compares && *call.word != call.third_value) {
    caller.Record(0, 0);
    return FailWith(EAGAIN);
  }
  const uint32_t woken = WakeFutex(call.word, filter, call.value);
  const uint32_t moved = TakeWaiters(call.word, filter, most_moved, [&](VirtualThread& waiter) {
    waiter.wait.address = AddressOf(call.second_word);
  });
  scheduler.Touch(Footprint::Bit(AddressOf(call.second_word)));
  caller.Record(0, woken);
  return woken + moved;
}

// FUTEX_WAKE_OP's last argument: what to do to the second word, and how to test what it held.
struct WakeOperation {
  explicit WakeOperation(uint32_t code)
      : update(code >> 28 & 7),
        comparison(code >> 24 & 15),
        operand(static_cast<uint32_t>(static_cast<int32_t>(code << 8) >> 20)),
        bound(static_cast<int32_t>(code << 20) >> 20) {
    if ((code >> 28 & FUTEX_OP_OPARG_SHIFT) != 0) operand = 1U << (operand & 31);
  }
  bool IsKnown() const { return update <= FUTEX_OP_XOR && comparison <= FUTEX_OP_CMP_GE; }
  // Both lists are in the order of the kernel's constants.
  uint32_t Apply(uint32_t old) const {
    return std::array{operand, old + operand, old | operand, old & ~operand, old ^ operand}[update];
  }
  bool Holds(int32_t old) const {
    return std::array{old == bound, old != bound,  (old < bound),
                      old <= bound, (old > bound), old >= bound}[comparison];
  }

  uint32_t update;
  uint32_t comparison;
  uint32_t operand;
  int32_t bound;
};

long UpdateAndWake(const Caller& caller, const FutexCall& call, FutexFilter filter) {
  const WakeOperation operation(call.third_value);
  if (!operation.IsKnown()) return FailWith(ENOSYS);
  const uint32_t old =
      UpdateAtomically(caller, EventKind::kExchange, call.second_word, MemoryOrder::kSeqCst,
                       [&](uint32_t value) { return operation.Apply(value); });
  caller.thread().holds_turn = true;  // The update and the wakes are one step.
  caller.StepUnchecked(EventKind::kNotify, call.word);
  uint32_t woken = WakeFutex(call.word, filter, AtLeastOne(call.value));
  if (operation.Holds(static_cast<int32_t>(old)))
    woken += WakeFutex(call.second_word, filter, AtLeastOne(call.time_or_count));
  caller.Record(0, woken);
  return woken;
}

const char* NameOfPriorityOperation(int command) {
  switch (command) {
    case FUTEX_LOCK_PI:
      return "FUTEX_LOCK_PI";
    case FUTEX_LOCK_PI2:
      return "FUTEX_LOCK_PI2";
    case FUTEX_UNLOCK_PI:
      return "FUTEX_UNLOCK_PI";
    case FUTEX_TRYLOCK_PI:
      return "FUTEX_TRYLOCK_PI";
    case FUTEX_WAIT_REQUEUE_PI:
      return "FUTEX_WAIT_REQUEUE_PI";
    case FUTEX_CMP_REQUEUE_PI:
      return "FUTEX_CMP_REQUEUE_PI";
    default:
      return nullptr;
  }
}

}  // namespace

long Futex(const Caller& caller, const FutexCall& call) {
  const int command = call.operation & FUTEX_CMD_MASK;
  if (const char* const name = NameOfPriorityOperation(command)) RefuseCall(name);
  if ((call.operation & FUTEX_CLOCK_REALTIME) != 0 && command != FUTEX_WAIT_BITSET)
    return FailWith(ENOSYS);
  const bool has_bits = command == FUTEX_WAIT_BITSET || command == FUTEX_WAKE_BITSET;
  const bool has_second_word =
      command == FUTEX_REQUEUE || command == FUTEX_CMP_REQUEUE || command == FUTEX_WAKE_OP;
  const FutexFilter filter = {has_bits ? call.third_value : FUTEX_BITSET_MATCH_ANY,
                              (call.operation & FUTEX_PRIVATE_FLAG) != 0};
  const Address addresses =
      AddressOf(call.word) | (has_second_word ? AddressOf(call.second_word) : 0);
  if (filter.bits == 0 || addresses % sizeof *call.word != 0) return FailWith(EINVAL);
  switch (command) {
    case FUTEX_WAIT:
    case FUTEX_WAIT_BITSET:
      return WaitOnFutex(caller, call, filter, has_bits);
    case FUTEX_WAKE:
    case FUTEX_WAKE_BITSET:
      return WakeWaiters(caller, call, filter);
    case FUTEX_REQUEUE:
    case FUTEX_CMP_REQUEUE:
      return Requeue(caller, call, filter, command == FUTEX_CMP_REQUEUE);
    case FUTEX_WAKE_OP:
      return UpdateAndWake(caller, call, filter);
    default:
      return FailWith(ENOSYS);
  }
}

}  // namespace qqc::runtime::hooks
