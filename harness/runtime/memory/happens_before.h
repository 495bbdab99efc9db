// C++20's happens-before, by vector clocks.
//
// Each thread has a clock. An atomic variable has the clock of the release sequence that its value
// ends: a store replaces it, and a read-modify-write adds to it. A relaxed write carries the
// writer's clock as of its last release fence, and what a relaxed read saw is acquired by the
// reader's next acquire fence. A lock keeps its own clocks, for Acquire() and Release().
//
// Atomics of different sizes may overlap. So each byte has such a clock, and an access takes part
// in the release sequences of all its bytes, as on the processor.
#ifndef QQC_HARNESS_RUNTIME_MEMORY_HAPPENS_BEFORE_H_
#define QQC_HARNESS_RUNTIME_MEMORY_HAPPENS_BEFORE_H_

#include <array>
#include <bit>

#include "harness/runtime/memory/address_table.h"
#include "harness/runtime/memory/vector_clocks.h"

namespace qqc::runtime::memory {

// What an atomic operation did. A read-modify-write both reads and writes.
struct AtomicAccess {
  Address address = 0;
  uint32_t size = 0;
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

  // An atomic access is Read() of each clock that it overlaps, the access itself, Write() of each,
  // and EndAtomic().
  [[gnu::always_inline]] void Read(ThreadId thread, const AtomicAccess& access, Clock released) {
    if (!access.reads) return;
    clocks_.Join(Acquires(access.order) ? Of(thread).now : Of(thread).to_acquire, released);
  }
  [[gnu::always_inline]] void Write(ThreadId thread, const AtomicAccess& access, Clock& released) {
    if (!access.writes) return;
    const Clock carried = Releases(access.order) ? Of(thread).now : Of(thread).at_release_fence;
    access.reads ? clocks_.Join(released, carried) : clocks_.Assign(released, carried);
  }
  [[gnu::always_inline]] void EndAtomic(ThreadId thread, const AtomicAccess& access) {
    if (access.writes && Releases(access.order)) Tick(thread);
  }
  void Copy(Clock& to, Clock from) { clocks_.Assign(to, from); }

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
  // `at_access` is called after its acquire and before its release.
  template <class Function>
  [[gnu::always_inline]] void OnAtomic(ThreadId thread, const AtomicAccess& access,
                                       Function at_access) {
    const AddressRange range = {access.address, access.size};
    ClockId* only = nullptr;  // Nearly always there is one, which need not be found again.
    uint32_t count = 0;
    ForEachClock(range, [&](ClockId& released) {
      Read(thread, access, released);
      only = &released;
      ++count;
    });
    at_access();
    if (!access.writes) return;
    if (count == 1) {
      Write(thread, access, *only);
    } else {
      ForEachClock(range, [&](ClockId& released) { Write(thread, access, released); });
    }
    last_write_[thread] = EpochOf(thread);
    Tick(thread);
  }
  // membarrier() puts a fence into `other`, somewhere between its last step and its next. So only
  // what came before its last atomic write is sure to be before the fence.
  void OnRemoteFence(ThreadId caller, ThreadId other) {
    clocks_.JoinUpTo(now(caller), now(other), other, last_write_[other]);
  }
  // The memory now holds something else.
  void Forget(AddressRange range) {
    released_.ForEach(WordsOf(range), [&](Address address, Word& word) {
      ForEachClock(word, BytesIn(address, range),
                   [](ClockId& released) { released = VectorClocks::kZero; });
    });
  }

  // Names what the thread does now.
  Epoch EpochOf(ThreadId thread) const { return clocks().Get(now(thread), thread); }
  // Whether what `earlier` did at `epoch` happens before what `later` does now.
  bool Precedes(ThreadId earlier, Epoch epoch, ThreadId later) const {
    return earlier == later || epoch <= clocks().Get(now(later), earlier);
  }

 private:
  // Bytes that have always been accessed together share the clock of the first of them.
  struct Word {
    uint8_t firsts = 1;
    std::array<ClockId, kWord> clocks{};
  };

  template <class Visitor>
  [[gnu::always_inline]] void ForEachClock(Word& word, uint8_t bytes, Visitor visit) {
    const unsigned edges = (bytes ^ unsigned{bytes} << 1U) & 0xffU;
    for (unsigned fresh = edges & ~unsigned{word.firsts}; fresh != 0; fresh &= fresh - 1) {
      const auto byte = static_cast<unsigned>(std::countr_zero(fresh));
      const auto shared = std::bit_width(word.firsts & ((1U << byte) - 1)) - 1;
      Copy(word.clocks[byte], word.clocks[static_cast<size_t>(shared)]);
    }
    word.firsts |= static_cast<uint8_t>(edges);
    for (unsigned rest = word.firsts & bytes; rest != 0; rest &= rest - 1)
      visit(word.clocks[static_cast<size_t>(std::countr_zero(rest))]);
  }
  template <class Visitor>
  [[gnu::always_inline]] void ForEachClock(AddressRange range, Visitor visit) {
    for (Address word = WordOf(range.begin); word < range.end(); word += kWord)
      ForEachClock(released_.At(word), BytesIn(word, range), visit);
  }

  AddressTable<Word> released_;
  std::array<Epoch, kMaxThreads> last_write_{};  // Of each thread's last atomic write.
};

}  // namespace qqc::runtime::memory

#endif  // QQC_HARNESS_RUNTIME_MEMORY_HAPPENS_BEFORE_H_
