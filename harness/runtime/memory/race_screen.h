// Shows cheaply that an execution has no data race, or else is in doubt.
//
// It follows RaceDetector's happens-before, with a vector clock in 8 bytes. For every 4 bytes of
// memory it keeps the join of the clocks of all earlier accesses, by kind, so an access is a few
// vector instructions. Each thing that it leaves out can only add doubt: accesses within 4 bytes
// count as overlapping, and atomics that share 4 bytes lose each other's releases. What it has no
// room for is doubt outright. So it never clears an execution in which RaceDetector finds a race.
#ifndef QQC_HARNESS_RUNTIME_MEMORY_RACE_SCREEN_H_
#define QQC_HARNESS_RUNTIME_MEMORY_RACE_SCREEN_H_

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include "harness/runtime/core/thread_set.h"
#include "harness/runtime/memory/memory_order.h"
#include "harness/runtime/memory/vector_clocks.h"

namespace qqc::internal {

class RaceScreen {
 public:
  static constexpr ThreadId kMostThreads = 8;
  static constexpr size_t kGranule = 8;

  void Reset() {
    if (++generation_ == kGenerations) {
      for (Cell& cell : cells_) cell.tag = 0;
      generation_ = 1;
    }
    used_count_ = 0;
    sync_count_ = 1;
    in_doubt_ = false;
    threads_[0] = {.now = TickOf(0), .tick = TickOf(0)};
  }

  bool in_doubt() const { return in_doubt_; }

  void OnSpawn(ThreadId parent, ThreadId child) {
    if (child >= kMostThreads) return Doubt();
    threads_[child] = {.now = ClocksOf(parent).now + TickOf(child), .tick = TickOf(child)};
    Tick(ClocksOf(parent));
  }
  void OnJoin(ThreadId parent, ThreadId child) { Join(ClocksOf(parent).now, ClocksOf(child).now); }

  static bool IsInOneGranule(Address address, size_t size) {
    return address % kGranule + size <= kGranule;
  }
  // Needs IsInOneGranule().
  [[gnu::always_inline]] void OnNarrowAccess(ThreadId thread, Address address, size_t size,
                                             bool writes) {
    Cell& cell = CellAt(address);
    const Clock now = ClocksOf(thread).now;
    const Clock halves = HalvesOf(address, size);
    Require(halves & (writes ? cell.All() : Max(cell.plain_writes, cell.atomic_writes)), now);
    Join(writes ? cell.plain_writes : cell.plain_reads, halves & now);
  }
  void OnPlainAccess(ThreadId thread, Address address, size_t size, bool writes) {
    if (size > kCells * kGranule) return Doubt();
    const Address end = address + size;
    for (Address next = 0; address < end; address = next) {
      next = std::min((address | (kGranule - 1)) + 1, end);
      OnNarrowAccess(thread, address, next - address, writes);
    }
  }

  [[gnu::always_inline]] void OnAtomicAccess(ThreadId thread, const AtomicAccess& access) {
    ThreadClocks& clocks = ClocksOf(thread);
    Cell& cell = CellAt(access.address);
    const size_t half = access.address / kHalf % 2;
    const auto offset = static_cast<uint8_t>(access.address % kHalf);
    Clock& released = cell.released[half];
    if (cell.released_by[half] != offset) [[unlikely]] {
      cell.released_by[half] = offset;
      released = Clock{};
    }
    Clock now = clocks.now;
    if (access.reads && Acquires(access.order)) {
      clocks.now = now = Max(now, released);
    } else if (access.reads) {
      Join(clocks.to_acquire, released);
    }
    CheckAtomic(cell, HalvesOf(access.address, access.size), access.writes, now);
    if (access.size > kGranule) {
      CheckAtomic(CellAt(access.address + kGranule), ~Clock{}, access.writes, now);
    }
    if (!access.writes) return;
    const Clock carried = Releases(access.order) ? now : clocks.at_release_fence;
    released = access.reads ? Max(released, carried) : carried;
    if (Releases(access.order)) Tick(clocks, now);
  }

  void OnFence(ThreadId thread, MemoryOrder order) {
    ThreadClocks& clocks = ClocksOf(thread);
    if (Acquires(order)) Join(clocks.now, clocks.to_acquire);
    if (!Releases(order)) return;
    clocks.at_release_fence = clocks.now;
    Tick(clocks);
  }

  void OnFree(ThreadId thread, Address begin, size_t size) {
    ForEachCell(begin, size, [&](const Cell& cell) { Require(cell.All(), ClocksOf(thread).now); });
  }
  void Forget(Address begin, size_t size) {
    ForEachCell(begin, size, [](Cell& cell) { cell = {.tag = cell.tag}; });
  }

  void Acquire(ThreadId thread, ClockId from) { Join(ClocksOf(thread).now, sync_clocks_[from]); }
  void Release(ThreadId thread, ClockId& into) {
    if (into == VectorClocks::kZero) {
      if (sync_count_ == sync_clocks_.size()) return Doubt();
      into = sync_count_++;
      sync_clocks_[into] = Clock{};
    }
    Join(sync_clocks_[into], ClocksOf(thread).now);
    Tick(ClocksOf(thread));
  }

 private:
  // A clock for each half of a granule. A thread's clock stands in both.
  using Clock = uint8_t __attribute__((vector_size(2 * kMostThreads)));
  using Halves = uint64_t __attribute__((vector_size(sizeof(Clock))));

  static constexpr size_t kHalf = kGranule / 2;
  static constexpr uint32_t kMostTicks = UINT8_MAX - 1;  // An epoch starts at 1.
  static constexpr size_t kCells = 1 << 13;
  static constexpr uint64_t kGenerations = 1 << 20;

  struct alignas(128) ThreadClocks {
    Clock now{};
    Clock tick{};
    Clock at_release_fence{};
    Clock to_acquire{};
    uint32_t ticks = 0;
  };

  struct alignas(64) Cell {
    Clock All() const {
      return Max(Max(plain_reads, plain_writes), Max(atomic_reads, atomic_writes));
    }

    uint64_t tag = 0;                      // Its granule, and the execution in which it counts.
    std::array<uint8_t, 2> released_by{};  // The atomic's place within that half.
    Clock plain_reads{};
    Clock plain_writes{};
    Clock atomic_reads{};
    Clock atomic_writes{};
    std::array<Clock, 2> released{};
  };

  static Clock Max(Clock a, Clock b) { return __builtin_elementwise_max(a, b); }
  static void Join(Clock& into, Clock from) { into = Max(into, from); }
  static Clock TickOf(ThreadId thread) {
    const uint64_t lane = uint64_t{1} << 8 * thread;
    return std::bit_cast<Clock>(Halves{lane, lane});
  }
  static Clock HalvesOf(Address address, size_t size) {
    if (size >= kGranule) return ~Clock{};
    constexpr uint64_t kAll = ~uint64_t{0};
    const size_t offset = address % kGranule;
    return std::bit_cast<Clock>(
        Halves{offset < kHalf ? kAll : 0, offset + size > kHalf ? kAll : 0});
  }

  // A thread that has no room borrows another's, as the execution is in doubt anyway.
  ThreadClocks& ClocksOf(ThreadId thread) { return threads_[thread % kMostThreads]; }

  void Doubt() { in_doubt_ = true; }
  // Doubts unless `earlier` happens before `now`.
  void Require(Clock earlier, Clock now) {
    if (__builtin_reduce_or(std::bit_cast<Halves>(__builtin_elementwise_sub_sat(earlier, now))) !=
        0) [[unlikely]]
      Doubt();
  }
  void Tick(ThreadClocks& clocks) { Tick(clocks, clocks.now); }
  void Tick(ThreadClocks& clocks, Clock now) {
    clocks.now = now + clocks.tick;
    if (++clocks.ticks == kMostTicks) [[unlikely]]
      Doubt();
  }
  [[gnu::always_inline]] void CheckAtomic(Cell& cell, Clock halves, bool writes, Clock now) {
    Require(halves & (writes ? Max(cell.plain_reads, cell.plain_writes) : cell.plain_writes), now);
    Join(writes ? cell.atomic_writes : cell.atomic_reads, halves & now);
  }

  // Neighbours stay neighbours, and the heap and each stack start at a place of their own.
  static size_t IndexOf(Address address) {
    return (address / kGranule + (address >> 24) * 496) % kCells;
  }
  uint64_t TagOf(Address address) const { return address / kGranule * kGenerations | generation_; }

  [[gnu::always_inline]] Cell& CellAt(Address address) {
    const size_t index = IndexOf(address);
    Cell& cell = cells_[index];
    if (cell.tag == TagOf(address)) return cell;
    if (cell.tag % kGenerations == generation_) [[unlikely]] {
      Doubt();
    } else {
      used_[used_count_++] = static_cast<uint16_t>(index);
      cell = {.tag = TagOf(address)};
    }
    return cell;
  }

  template <class Visitor>
  void ForEachCell(Address begin, size_t size, Visitor visit) {
    if (size / kGranule > used_count_) {
      for (size_t i = 0; i < used_count_; ++i) {
        Cell& cell = cells_[used_[i]];
        if (cell.tag / kGenerations * kGranule - begin < size) visit(cell);
      }
      return;
    }
    for (Address at = begin; at < begin + size; at += kGranule) {
      if (Cell& cell = cells_[IndexOf(at)]; cell.tag == TagOf(at)) visit(cell);
    }
  }

  bool in_doubt_ = false;
  uint64_t generation_ = 0;
  size_t used_count_ = 0;
  ClockId sync_count_ = 0;
  std::array<ThreadClocks, kMostThreads> threads_{};
  std::array<Clock, 256> sync_clocks_{};
  std::array<uint16_t, kCells> used_{};
  std::array<Cell, kCells> cells_{};
};

}  // namespace qqc::internal

#endif  // QQC_HARNESS_RUNTIME_MEMORY_RACE_SCREEN_H_
