// Finds data races by C++20's happens-before.
//
// Each thread has a vector clock. An atomic variable has the clock of the release sequence that its
// value ends: a store replaces it, and a read-modify-write adds to it. A relaxed write carries the
// writer's clock as of its last release fence, and what a relaxed read saw is acquired by the
// reader's next acquire fence. For each 8 bytes we keep every access that no later one stands for,
// with the bytes that it touched, so no race in an execution is missed and none is made up.
#ifndef QQC_HARNESS_RUNTIME_MEMORY_RACE_DETECTOR_H_
#define QQC_HARNESS_RUNTIME_MEMORY_RACE_DETECTOR_H_

#include <array>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "harness/runtime/core/call_stack.h"
#include "harness/runtime/memory/memory_order.h"
#include "harness/runtime/memory/shadow.h"
#include "harness/runtime/memory/vector_clocks.h"

namespace qqc::internal {

struct Race {
  Site first = 0;
  Site second = 0;
  uint64_t context = 0;  // A hash of the second access's callers.
};

class RaceDetector {
 public:
  void Reset() {
    shadow_.Reset();
    races_.clear();
  }
  std::span<const Race> races() const { return races_; }
  SyncObject& ObjectAt(Address address) {
    return shadow_.ObjectIn(shadow_.CellAt(address), address);
  }
  void Forget(Address begin, size_t size);

  // The rest need this call first.
  void StartClocks(ThreadId threads, size_t most_races, uint64_t (*hash_callers)());
  void OnSpawn(ThreadId parent, ThreadId child);
  void OnJoin(ThreadId parent, ThreadId child) {
    clocks_.Join(threads_[parent].now, threads_[child].now);
  }
  void OnPlainAccess(ThreadId thread, Address address, size_t size, bool writes, Site site);
  void OnAtomicAccess(ThreadId thread, const AtomicAccess& access, Site site);
  void OnFence(ThreadId thread, MemoryOrder order);
  void OnFree(ThreadId thread, Address begin, size_t size, Site site);
  void Acquire(ThreadId thread, ClockId from) { clocks_.Join(threads_[thread].now, from); }
  void Release(ThreadId thread, ClockId& into) {
    clocks_.Join(into, threads_[thread].now);
    clocks_.Tick(threads_[thread].now, thread);
  }

 private:
  struct ThreadClocks {
    ClockId now = VectorClocks::kZero;
    ClockId at_release_fence = VectorClocks::kZero;
    ClockId to_acquire = VectorClocks::kZero;
  };

  struct Access {
    uint32_t next = 0;
    Epoch epoch = 0;
    Site site = 0;
    uint8_t thread = 0;
    uint8_t bytes = 0;
    bool writes = false;
  };

  // Those of the granule at `begin`, as a mask.
  static uint8_t BytesOf(Address begin, Address end) {
    const size_t count = std::min<size_t>(end - begin, Shadow::kGranule);
    return static_cast<uint8_t>(((1U << count) - 1) << (begin % Shadow::kGranule));
  }

  Access MakeAccess(ThreadId thread, uint8_t bytes, bool writes, Site site) const {
    return {0,     clocks_.Get(threads_[thread].now, thread),
            site,  static_cast<uint8_t>(thread),
            bytes, writes};
  }
  static bool Conflict(const Access& a, const Access& b) {
    return (a.bytes & b.bytes) != 0 && (a.writes || b.writes);
  }
  bool HappensBefore(const Access& earlier, const Access& later) const {
    return earlier.thread == later.thread ||
           earlier.epoch <= clocks_.Get(threads_[later.thread].now, earlier.thread);
  }

  [[gnu::always_inline]] void CheckAgainst(uint32_t list, const Access& access) {
    for (uint32_t index = list; index != 0; index = accesses_[index].next) {
      const Access& earlier = accesses_[index];
      if (Conflict(earlier, access) && !HappensBefore(earlier, access)) [[unlikely]] {
        Report(earlier.site, access.site);
      }
    }
  }

  // `access` takes the place of the earlier ones that it stands for: whatever races with one of
  // them races with it too.
  [[gnu::always_inline]] void CheckAndRemember(uint32_t& list, const Access& access) {
    bool placed = false;
    for (uint32_t* link = &list; *link != 0;) {
      Access& earlier = accesses_[*link];
      const uint32_t next = earlier.next;
      if (!HappensBefore(earlier, access)) {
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

  [[gnu::always_inline]] void CheckAtomic(Shadow::Cell& cell, const Access& access) {
    CheckAgainst(cell.plain_accesses, access);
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

  void CheckAgainstAtomics(Shadow::Cell& cell, Access access);
  void Report(Site first, Site second);

  uint64_t (*hash_callers_)() = nullptr;
  size_t most_races_ = 0;
  VectorClocks clocks_;
  std::vector<Access> accesses_;
  std::vector<Race> races_;
  std::array<ThreadClocks, kMaxThreads> threads_{};
  Shadow shadow_;
};

}  // namespace qqc::internal

#endif  // QQC_HARNESS_RUNTIME_MEMORY_RACE_DETECTOR_H_
