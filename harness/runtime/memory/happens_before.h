// C++20's happens-before, by vector clocks.
//
// Each thread has a clock. An atomic variable has the clock of the release sequence that its value
// ends: a store replaces it, and a read-modify-write adds to it. A relaxed write carries the
// writer's clock as of its last release fence, and what a relaxed read saw is acquired by the
// reader's next acquire fence. A lock keeps its own clocks, for Acquire() and Release().
#ifndef QQC_HARNESS_RUNTIME_MEMORY_HAPPENS_BEFORE_H_
#define QQC_HARNESS_RUNTIME_MEMORY_HAPPENS_BEFORE_H_

#include <array>

#include "harness/runtime/memory/address_table.h"
#include "harness/runtime/memory/vector_clocks.h"

namespace qqc::runtime::memory {

// What an atomic operation did. A read-modify-write both reads and writes.
struct AtomicAccess {
  Address address = 0;
  uint8_t size = 0;
  bool reads = false;
  bool writes = false;
  MemoryOrder order = MemoryOrder::kRelaxed;
};

// The rules, for either kind of clocks in vector_clocks.h.
template <class Clocks>
class OrderingRules {
 public:
  using Clock = typename Clocks::Clock;

  void Reset(ThreadId threads) {
    clocks_.Reset(threads);
    threads_[0] = {.now = clocks_.Make()};
    Tick(0);
  }
  void OnSpawn(ThreadId parent, ThreadId child) {
    clocks_.Widen(child + 1);
    Of(child) = {};
    clocks_.Assign(Of(child).now, Of(parent).now);
    Tick(child);
    Tick(parent);
  }
  void OnJoin(ThreadId parent, ThreadId child) { Acquire(parent, Of(child).now); }

  void Acquire(ThreadId thread, Clock from) { clocks_.Join(Of(thread).now, from); }
  void Release(ThreadId thread, Clock& into) {
    clocks_.Join(into, Of(thread).now);
    Tick(thread);
  }
  void OnFence(ThreadId thread, MemoryOrder order) {
    if (Acquires(order)) Acquire(thread, Of(thread).to_acquire);
    if (!Releases(order)) return;
    clocks_.Assign(Of(thread).at_release_fence, Of(thread).now);
    Tick(thread);
  }

  // `released` is the variable's clock. The access itself comes after its acquire and before its
  // release, and `at_access` is called there.
  template <class Function>
  [[gnu::always_inline]] void OnAtomic(ThreadId thread, const AtomicAccess& access, Clock& released,
                                       Function at_access) {
    ThreadClocks& own = Of(thread);
    Clock now = own.now;  // Packed clocks then stay in a register.
    if (access.reads && Acquires(access.order)) {
      clocks_.Join(now, released);
      own.now = now;
    } else if (access.reads) {
      clocks_.Join(own.to_acquire, released);
    }
    at_access();
    if (!access.writes) return;
    const Clock carried = Releases(access.order) ? now : own.at_release_fence;
    access.reads ? clocks_.Join(released, carried) : clocks_.Assign(released, carried);
    if (Releases(access.order)) Tick(thread);
  }

  Clock now(ThreadId thread) const { return threads_[thread % Clocks::kThreads].now; }
  const Clocks& clocks() const { return clocks_; }

 protected:
  struct ThreadClocks {
    Clock now{};
    Clock at_release_fence{};
    Clock to_acquire{};
  };

  ThreadClocks& Of(ThreadId thread) { return threads_[thread % Clocks::kThreads]; }
  void Tick(ThreadId thread) { clocks_.Tick(Of(thread).now, thread % Clocks::kThreads); }

  Clocks clocks_;
  std::array<ThreadClocks, Clocks::kThreads> threads_{};
};

// The exact order. Tell it of each event in turn, and ask it about earlier ones:
//
//   const Epoch wrote = order.EpochOf(writer);
//   ...
//   if (order.Precedes(writer, wrote, reader)) ...
class HappensBefore : public OrderingRules<VectorClocks> {
 public:
  void Reset(ThreadId threads) {
    OrderingRules::Reset(threads);
    released_.Clear();
    last_write_.fill(0);
  }
  template <class Function>
  [[gnu::always_inline]] void OnAtomic(ThreadId thread, const AtomicAccess& access,
                                       Function at_access) {
    OrderingRules::OnAtomic(thread, access, released_.At(access.address), at_access);
    if (!access.writes) return;
    last_write_[thread] = EpochOf(thread);
    if (!Releases(access.order)) Tick(thread);
  }
  // membarrier() puts a fence into `other`, somewhere between its last step and its next. So only
  // what came before its last atomic write is sure to be before the fence.
  void OnRemoteFence(ThreadId caller, ThreadId other) {
    clocks_.JoinUpTo(now(caller), now(other), other, last_write_[other]);
  }
  // The memory now holds something else.
  void Forget(AddressRange range) { released_.Forget(range); }

  // Names what the thread does now.
  Epoch EpochOf(ThreadId thread) const { return clocks().Get(now(thread), thread); }
  // Whether what `earlier` did at `epoch` happens before what `later` does now.
  bool Precedes(ThreadId earlier, Epoch epoch, ThreadId later) const {
    return earlier == later || epoch <= clocks().Get(now(later), earlier);
  }

 private:
  AddressTable<ClockId> released_;
  std::array<Epoch, kMaxThreads> last_write_{};  // Of each thread's last atomic write.
};

}  // namespace qqc::runtime::memory

#endif  // QQC_HARNESS_RUNTIME_MEMORY_HAPPENS_BEFORE_H_
