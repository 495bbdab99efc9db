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
    racing_sources_.clear();
    benign_.resize(benign_for_good_);
  }

  // `source` is of an access that is no step, and otherwise kNoSource.
  void OnPlainAccess(const HappensBefore& order, ThreadId thread, AddressRange range, bool writes,
                     Site site, SourceId source);
  [[gnu::always_inline]] void OnAtomicAccess(const HappensBefore& order, ThreadId thread,
                                             AddressRange range, bool writes, Site site) {
    for (Address word = WordOf(range.begin); word < range.end(); word += kWord) {
      CheckAtomic(
          order, CellAt(word),
          MakeAccess(order, thread, BytesIn(word, range), writes, site, protocol::kNoSource));
    }
  }
  // Freeing writes the whole block. The end of a local races only with plain accesses: a flag that
  // another thread sets with its last, relaxed store does no harm.
  void OnFree(const HappensBefore& order, ThreadId thread, AddressRange range, Site site,
              SourceId source, bool is_local);
  void Forget(AddressRange range);
  // Races there are left out of races(), in this execution or in all.
  void DeclareBenign(AddressRange range, bool for_good) {
    benign_.insert(for_good ? benign_.begin() : benign_.end(), range);
    if (for_good) ++benign_for_good_;
  }

  // Each word takes some 50 bytes, and look-ups slow down as they add up.
  static constexpr size_t kMostWatchedBytes = size_t{32} << 20;
  bool HasRoomFor(size_t bytes) const { return cells_.size() * kWord + bytes <= kMostWatchedBytes; }

  std::span<const Race> races() const { return races_; }
  const std::vector<SourceId>& racing_sources() const { return racing_sources_; }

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
    SourceId source = protocol::kNoSource;
  };

  [[gnu::always_inline]] Cell& CellAt(Address word) { return cells_.At(word_ = word); }
  static Access MakeAccess(const HappensBefore& order, ThreadId thread, uint8_t bytes, bool writes,
                           Site site, SourceId source) {
    return {0, order.EpochOf(thread), site, static_cast<uint8_t>(thread), bytes, writes, source};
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
        Report(earlier, access);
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
          Report(earlier, access);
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
    to.source = access.source;
  }

  void CheckAgainstAtomics(const HappensBefore& order, Cell& cell, Access access);
  void Report(const Access& earlier, Access later);

  size_t most_races_ = 0;
  std::vector<Access> accesses_;
  std::vector<Race> races_;
  std::vector<SourceId> racing_sources_;
  std::vector<AddressRange> benign_;
  size_t benign_for_good_ = 0;  // These come first.
  Address word_ = 0;            // The one that is being checked.
  AddressTable<Cell> cells_;
};

}  // namespace qqc::runtime::memory

#endif  // QQC_HARNESS_RUNTIME_MEMORY_RACE_DETECTOR_H_
