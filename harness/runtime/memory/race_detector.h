// Finds data races: accesses that conflict, and that happens-before does not order.
//
// For each word we keep every access that no later one stands for, with the bytes that it touched,
// so no race in an execution is missed and none is made up.
#ifndef QQC_HARNESS_RUNTIME_MEMORY_RACE_DETECTOR_H_
#define QQC_HARNESS_RUNTIME_MEMORY_RACE_DETECTOR_H_

#include <array>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "harness/runtime/memory/happens_before.h"

namespace qqc::runtime::memory {

// Each access is checked as of now, by `order`.
class RaceDetector {
 public:
  void Reset(size_t most_races) {
    most_races_ = most_races;
    cells_.Clear();
    accesses_.resize(1);
    races_.clear();
  }

  void OnPlainAccess(const HappensBefore& order, ThreadId thread, AddressRange range, bool writes,
                     Site site);
  [[gnu::always_inline]] void OnAtomicAccess(const HappensBefore& order, ThreadId thread,
                                             AddressRange range, bool writes, Site site) {
    CheckAtomic(order, CellAt(range.begin),
                MakeAccess(order, thread, BytesOf(range.begin, range.end()), writes, site));
    if (range.size > kWord)
      CheckAtomic(order, CellAt(range.begin + kWord),
                  MakeAccess(order, thread, 0xff, writes, site));
  }
  // Freeing writes the whole block.
  void OnFree(const HappensBefore& order, ThreadId thread, AddressRange block, Site site);
  void Forget(AddressRange range) { cells_.Forget(range); }

  std::span<const Race> races() const { return races_; }

 private:
  // Lists of one word's accesses. A link is an index, and 0 is none.
  struct Cell {
    uint32_t plain_accesses = 0;
    uint32_t atomic_accesses = 0;
  };

  struct Access {
    uint32_t next = 0;
    Epoch epoch = 0;
    Site site;
    uint8_t thread = 0;
    uint8_t bytes = 0;
    bool writes = false;
  };

  // Those of the word at `begin`, as a mask.
  static uint8_t BytesOf(Address begin, Address end) {
    const size_t count = std::min<size_t>(end - begin, kWord);
    return static_cast<uint8_t>(((1U << count) - 1) << (begin % kWord));
  }

  [[gnu::always_inline]] Cell& CellAt(Address address) { return cells_.At(address & ~(kWord - 1)); }
  static Access MakeAccess(const HappensBefore& order, ThreadId thread, uint8_t bytes, bool writes,
                           Site site) {
    return {0, order.EpochOf(thread), site, static_cast<uint8_t>(thread), bytes, writes};
  }
  static bool Conflict(const Access& a, const Access& b) {
    return (a.bytes & b.bytes) != 0 && (a.writes || b.writes);
  }

  [[gnu::always_inline]] void CheckAgainst(const HappensBefore& order, uint32_t list,
                                           const Access& access) {
    for (uint32_t index = list; index != 0; index = accesses_[index].next) {
      const Access& earlier = accesses_[index];
      if (Conflict(earlier, access) &&
          !order.Precedes(earlier.thread, earlier.epoch, access.thread)) [[unlikely]] {
        Report(earlier.site, access.site);
      }
    }
  }

  // `access` takes the place of the earlier ones that it stands for: whatever races with one of
  // them races with it too.
  [[gnu::always_inline]] void CheckAndRemember(const HappensBefore& order, uint32_t& list,
                                               const Access& access) {
    bool placed = false;
    for (uint32_t* link = &list; *link != 0;) {
      Access& earlier = accesses_[*link];
      const uint32_t next = earlier.next;
      if (!order.Precedes(earlier.thread, earlier.epoch, access.thread)) {
        if (Conflict(earlier, access)) [[unlikely]]
          Report(earlier.site, access.site);
        link = &earlier.next;
      } else if ((earlier.bytes & ~access.bytes) != 0 || (earlier.writes && !access.writes)) {
        link = &earlier.next;
      } else if (placed) {
        *link = next;
      } else {
        Store(earlier, access, next);
        link = &earlier.next;
        placed = true;
      }
    }
    if (!placed) Prepend(list, access);
  }

  [[gnu::always_inline]] void CheckAtomic(const HappensBefore& order, Cell& cell,
                                          const Access& access) {
    CheckAgainst(order, cell.plain_accesses, access);
    // Few of these are ever looked at, so only a repeat of the latest takes its place.
    Access& latest = accesses_[cell.atomic_accesses];
    if (latest.thread == access.thread && latest.bytes == access.bytes &&
        latest.writes == access.writes) {
      latest.epoch = access.epoch;
      latest.site = access.site;
      return;
    }
    Prepend(cell.atomic_accesses, access);
  }

  [[gnu::always_inline]] void Prepend(uint32_t& list, const Access& access) {
    const uint32_t next = std::exchange(list, static_cast<uint32_t>(accesses_.size()));
    Store(accesses_.emplace_back(), access, next);
  }

  [[gnu::always_inline]] static void Store(Access& to, const Access& access, uint32_t next) {
    to.next = next;
    to.epoch = access.epoch;
    to.site = access.site;
    to.thread = access.thread;
    to.bytes = access.bytes;
    to.writes = access.writes;
  }

  void CheckAgainstAtomics(const HappensBefore& order, Cell& cell, Access access);
  void Report(Site first, Site second);

  size_t most_races_ = 0;
  std::vector<Access> accesses_;
  std::vector<Race> races_;
  AddressTable<Cell> cells_;
};

}  // namespace qqc::runtime::memory

#endif  // QQC_HARNESS_RUNTIME_MEMORY_RACE_DETECTOR_H_
