// Shows cheaply that an execution has no data race, or else is in doubt.
//
// It follows the rules of happens-before with packed clocks. For every 4 bytes of
// memory it keeps the join of the clocks of all earlier accesses, by kind, so an access is a few
// vector instructions. Each thing that it leaves out can only add doubt: accesses within 4 bytes
// count as overlapping, atomics that share 4 bytes lose each other's releases, and one that is
// wider than its neighbours is taken in parts. What it has no
// room for is doubt outright. So it never clears an execution in which RaceDetector finds a race.
#ifndef QQC_HARNESS_RUNTIME_MEMORY_RACE_SCREEN_H_
#define QQC_HARNESS_RUNTIME_MEMORY_RACE_SCREEN_H_

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <utility>

#include "harness/runtime/memory/happens_before.h"

namespace qqc::runtime::memory {

class RaceScreen {
 public:
  void Reset() {
    if (++generation_ == kGenerations) {
      for (Cell& cell : cells_) cell.tag = 0;
      generation_ = 1;
    }
    used_count_ = 0;
    sync_count_ = 1;
    in_doubt_ = false;
    order_.Reset(1);
  }

  bool in_doubt() const { return in_doubt_ || order_.clocks().overflowed(); }

  void OnSpawn(ThreadId parent, ThreadId child) { order_.OnSpawn(parent, child); }
  void OnJoin(ThreadId parent, ThreadId child) { order_.OnJoin(parent, child); }
  void OnFence(ThreadId thread, MemoryOrder order) { order_.OnFence(thread, order); }

  static bool IsInOneWord(Address address, size_t size) { return address % kWord + size <= kWord; }
  // Needs IsInOneWord().
  [[gnu::always_inline]] void OnNarrowAccess(ThreadId thread, Address address, size_t size,
                                             bool writes) {
    Cell& cell = CellAt(address);
    const Clock now = order_.now(thread);
    const Clock halves = HalvesOf(address, size);
    Require(halves & (writes ? cell.All() : Max(cell.plain_writes, cell.atomic_writes)), now);
    Join(writes ? cell.plain_writes : cell.plain_reads, halves & now);
  }
  void OnPlainAccess(ThreadId thread, Address address, size_t size, bool writes) {
    if (size > kCells * kWord) return Doubt();
    const Address end = address + size;
    for (Address next = 0; address < end; address = next) {
      next = std::min((address | (kWord - 1)) + 1, end);
      OnNarrowAccess(thread, address, next - address, writes);
    }
  }

  [[gnu::always_inline]] void OnAtomicAccess(ThreadId thread, const AtomicAccess& access) {
    const Address address = access.address;
    if (access.size > kWord || !std::has_single_bit(access.size) || address % access.size != 0)
      return OnAtomicInParts(thread, address, access.size, access.reads, access.writes,
                             access.order);
    Cell& cell = CellAt(address);
    const size_t half = address / kHalf % 2;
    const auto unit = static_cast<uint8_t>(
        access.size == kWord ? kWholeWord : address % kHalf << 4 | access.size);
    if (cell.units[half] != unit) {
      if (unit == kWholeWord)
        return OnAtomicInParts(thread, address, access.size, access.reads, access.writes,
                               access.order);
      cell.Split();
      if (std::exchange(cell.units[half], unit) != unit) cell.released[half] = Clock{};
    }
    order_.Read(thread, access, cell.released[half]);
    CheckAtomic(cell, HalvesOf(address, access.size), access.writes, order_.now(thread));
    order_.Write(thread, access, cell.released[half]);
    order_.EndAtomic(thread, access);
  }

  void OnFree(ThreadId thread, AddressRange block) {
    ForEachCell(block, [&](Address /*word*/, const Cell& cell) {
      Require(cell.All(), order_.now(thread));
    });
  }
  void OnEndOfLife(ThreadId thread, AddressRange local) {
    ForEachCell(local, [&](Address word, const Cell& cell) {
      const uint8_t bytes = BytesIn(word, local);
      Require(HalvesWhere((bytes & 0x0f) != 0, (bytes & 0xf0) != 0) &
                  Max(cell.plain_reads, cell.plain_writes),
              order_.now(thread));
    });
  }
  void Forget(AddressRange range) {
    ForEachCell(range, [&](Address word, Cell& cell) {
      const uint8_t bytes = BytesIn(word, range);
      if (bytes == 0xff) {
        cell = {.tag = cell.tag};
        return;
      }
      cell.Split();
      if ((bytes & 0x0f) != 0) cell.released[0] = Clock{};
      if ((bytes & 0xf0) != 0) cell.released[1] = Clock{};
      const Clock kept = ~HalvesWhere((bytes & 0x0f) == 0x0f, (bytes & 0xf0) == 0xf0);
      for (Clock* clock :
           {&cell.plain_reads, &cell.plain_writes, &cell.atomic_reads, &cell.atomic_writes})
        *clock &= kept;
    });
  }

  void Acquire(ThreadId thread, ClockId from) { order_.Acquire(thread, sync_clocks_[from]); }
  void Release(ThreadId thread, ClockId& into) {
    if (into == VectorClocks::kZero) {
      if (sync_count_ == sync_clocks_.size()) return Doubt();
      into = sync_count_++;
      sync_clocks_[into] = Clock{};
    }
    order_.Release(thread, sync_clocks_[into]);
  }

 private:
  using Clock = PackedClocks::Clock;
  using Halves = PackedClocks::Halves;

  static constexpr size_t kHalf = kWord / 2;
  static constexpr uint8_t kWholeWord = 0;
  static constexpr size_t kCells = 1 << 13;
  static constexpr uint64_t kGenerations = 1 << 20;

  struct alignas(64) Cell {
    Clock All() const {
      return Max(Max(plain_reads, plain_writes), Max(atomic_reads, atomic_writes));
    }
    // Gives each half a clock of releases.
    void Split() {
      if (units[0] != kWholeWord) return;
      units = {kHalf, kHalf};
      released[1] = released[0];
    }

    uint64_t tag = 0;  // Its word, and the execution in which it counts.
    // The offset and the size of the atomic in each half. With kWholeWord the first stands for
    // both.
    std::array<uint8_t, 2> units{};
    Clock plain_reads{};
    Clock plain_writes{};
    Clock atomic_reads{};
    Clock atomic_writes{};
    std::array<Clock, 2> released{};
  };

  static Clock Max(Clock a, Clock b) { return PackedClocks::Max(a, b); }
  static void Join(Clock& into, Clock from) { into = Max(into, from); }
  static Clock HalvesWhere(bool low, bool high) {
    constexpr uint64_t kAll = ~uint64_t{0};
    return std::bit_cast<Clock>(Halves{low ? kAll : 0, high ? kAll : 0});
  }
  static Clock HalvesOf(Address address, size_t size) {
    if (size >= kWord) return ~Clock{};
    return HalvesWhere(address % kWord<kHalf, address % kWord + size> kHalf);
  }

  // It takes the access in parts too, so that the hooks need not build one.
  [[gnu::noinline]] void OnAtomicInParts(ThreadId thread, Address address, uint32_t size,
                                         bool reads, bool writes, MemoryOrder order) {
    if ((address | size) % kHalf != 0) return Doubt();
    for (Address at = address; at < address + size; at += kHalf)
      OnAtomicAccess(thread, {at, kHalf, reads, writes, order});
  }

  void Doubt() { in_doubt_ = true; }
  // Doubts unless `earlier` happens before `now`.
  void Require(Clock earlier, Clock now) {
    if (__builtin_reduce_or(std::bit_cast<Halves>(__builtin_elementwise_sub_sat(earlier, now))) !=
        0) [[unlikely]]
      Doubt();
  }
  [[gnu::always_inline]] void CheckAtomic(Cell& cell, Clock halves, bool writes, Clock now) {
    Require(halves & (writes ? Max(cell.plain_reads, cell.plain_writes) : cell.plain_writes), now);
    Join(writes ? cell.atomic_writes : cell.atomic_reads, halves & now);
  }

  // Neighbours stay neighbours, and the heap and each stack start at a place of their own.
  static size_t IndexOf(Address address) {
    return (address / kWord + (address >> 24) * 496) % kCells;
  }
  uint64_t TagOf(Address address) const { return address / kWord * kGenerations | generation_; }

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
  void ForEachCell(AddressRange range, Visitor visit) {
    range = WordsOf(range);
    if (range.size / kWord > used_count_) {
      for (size_t i = 0; i < used_count_; ++i) {
        Cell& cell = cells_[used_[i]];
        if (const Address word = cell.tag / kGenerations * kWord; range.Has(word))
          visit(word, cell);
      }
      return;
    }
    for (Address at = range.begin; at < range.end(); at += kWord) {
      if (Cell& cell = cells_[IndexOf(at)]; cell.tag == TagOf(at)) visit(at, cell);
    }
  }

  bool in_doubt_ = false;
  uint64_t generation_ = 0;
  size_t used_count_ = 0;
  ClockId sync_count_ = 0;
  OrderingRules<PackedClocks> order_;
  std::array<Clock, 256> sync_clocks_{};
  std::array<uint16_t, kCells> used_{};
  std::array<Cell, kCells> cells_{};
};

}  // namespace qqc::runtime::memory

#endif  // QQC_HARNESS_RUNTIME_MEMORY_RACE_SCREEN_H_
