// Looks for data races as closely as one execution asks. See RaceLevel.
#ifndef QQC_HARNESS_RUNTIME_MEMORY_RACE_WATCH_H_
#define QQC_HARNESS_RUNTIME_MEMORY_RACE_WATCH_H_

#include <span>

#include "harness/runtime/core/blind_spots.h"
#include "harness/runtime/memory/race_detector.h"
#include "harness/runtime/memory/race_screen.h"

namespace qqc::runtime::memory {

class RaceWatch {
 public:
  void Reset(const RunOptions& options, ThreadId threads) {
    // More than this in one execution tell nothing new. A detailed execution's sites never
    // repeat, so it has room for more.
    const size_t most_races = options.detailed ? 1 << 16 : 256;
    asked_ = options.race_level;
    level_ = RaceLevel::kOff;
    unjoined_threads_ = 0;
    tripped_ = false;
    is_screened_ = asked_ == RaceLevel::kScreen;
    if (is_screened_) screen_.Reset();
    is_exact_ = asked_ == RaceLevel::kExact;
    if (!is_exact_) return;
    order_.Reset(threads);
    detector_.Reset(most_races);
  }

  // kOff while one thread is alone, when all that it does is ordered with everything else.
  RaceLevel level() const { return level_; }
  bool in_doubt() const { return tripped_ || (is_screened_ && screen_.in_doubt()); }
  std::span<const Race> races() const {
    return is_exact_ ? detector_.races() : std::span<const Race>();
  }
  std::span<const SourceId> racing_sources() const {
    return is_exact_ ? detector_.racing_sources() : std::span<const SourceId>();
  }

  void DeclareBenign(AddressRange range, bool for_good) {
    if (for_good || is_exact_) detector_.DeclareBenign(range, for_good);
  }
  void StopWatching() { asked_ = level_ = RaceLevel::kOff; }
  void OnSpawn(ThreadId parent, ThreadId child) {
    level_ = asked_;
    ++unjoined_threads_;
    Pass([&](auto& watcher) { watcher.OnSpawn(parent, child); });
  }
  void OnJoin(ThreadId parent, ThreadId child) {
    Pass([&](auto& watcher) { watcher.OnJoin(parent, child); });
    if (--unjoined_threads_ == 0) level_ = RaceLevel::kOff;
  }

  void OnPlainAccess(ThreadId thread, Address address, size_t size, bool writes, Site site,
                     SourceId source = protocol::kNoSource) {
    if (level_ == RaceLevel::kTripwire) tripped_ = true;
    if (level_ == RaceLevel::kScreen) screen_.OnPlainAccess(thread, address, size, writes);
    if (level_ == RaceLevel::kExact && !detector_.HasRoomFor(size)) [[unlikely]] {
      NoteBlindSpot(0, "the races of an execution whose threads touch over 32 MiB", true);
      StopWatching();
    }
    if (level_ == RaceLevel::kExact)
      detector_.OnPlainAccess(order_, thread, {address, size}, writes, site, source);
  }
  // The same, if that can be done without a call and a site. Returns whether it was.
  [[gnu::always_inline]] bool TryPlainAccess(ThreadId thread, Address address, size_t size,
                                             bool writes) {
    if (level_ != RaceLevel::kScreen) return level_ == RaceLevel::kOff;
    if (RaceScreen::IsInOneWord(address, size)) {
      screen_.OnNarrowAccess(thread, address, size, writes);
    } else if (size == 2 * kWord && address % kWord == 0) {
      screen_.OnNarrowAccess(thread, address, size / 2, writes);
      screen_.OnNarrowAccess(thread, address + size / 2, size / 2, writes);
    } else {
      return false;
    }
    return true;
  }
  [[gnu::always_inline]] void OnAtomicAccess(ThreadId thread, const AtomicAccess& access,
                                             Site site) {
    if (level_ < RaceLevel::kScreen) return;
    if (level_ == RaceLevel::kScreen) return screen_.OnAtomicAccess(thread, access);
    DetectAtomic(thread, access.address, access.size, access.reads, access.writes, access.order,
                 site);
  }
  void OnFence(ThreadId thread, MemoryOrder order) {
    Pass([&](auto& watcher) { watcher.OnFence(thread, order); });
  }
  // The screen leaves this order out, which can only add doubt.
  void OnRemoteFence(ThreadId caller, ThreadId other) {
    if (level_ == RaceLevel::kExact) order_.OnRemoteFence(caller, other);
  }
  void OnFree(ThreadId thread, AddressRange block, Site site,
              SourceId source = protocol::kNoSource) {
    if (level_ == RaceLevel::kTripwire) tripped_ = true;
    if (level_ == RaceLevel::kScreen) screen_.OnFree(thread, block);
    if (level_ == RaceLevel::kExact) detector_.OnFree(order_, thread, block, site, source, false);
  }
  void OnEndOfLife(ThreadId thread, AddressRange local, Site site, SourceId source) {
    if (level_ == RaceLevel::kScreen) screen_.OnEndOfLife(thread, local);
    if (level_ == RaceLevel::kExact) detector_.OnFree(order_, thread, local, site, source, true);
  }
  // The memory now holds something else.
  void Forget(AddressRange range) {
    if (is_screened_) screen_.Forget(range);
    if (!is_exact_) return;
    order_.Forget(range);
    detector_.Forget(range);
  }

  void Acquire(ThreadId thread, ClockId from) {
    Pass([&](auto& watcher) { watcher.Acquire(thread, from); });
  }
  void Release(ThreadId thread, ClockId& into) {
    Pass([&](auto& watcher) { watcher.Release(thread, into); });
  }

 private:
  // It takes the access in parts, so that the hooks need not build one.
  [[gnu::noinline]] void DetectAtomic(ThreadId thread, Address address, uint32_t size, bool reads,
                                      bool writes, MemoryOrder order, Site site) {
    order_.OnAtomic(thread, {address, size, reads, writes, order}, [&] {
      detector_.OnAtomicAccess(order_, thread, {address, size}, writes, site);
    });
  }

  // To whichever keeps the clocks.
  template <class Function>
  void Pass(Function tell) {
    if (level_ == RaceLevel::kScreen) tell(screen_);
    if (level_ == RaceLevel::kExact) tell(order_);
  }

  RaceLevel asked_ = RaceLevel::kOff;
  RaceLevel level_ = RaceLevel::kOff;
  bool is_screened_ = false;
  bool is_exact_ = false;
  bool tripped_ = false;
  uint32_t unjoined_threads_ = 0;
  RaceScreen screen_;
  HappensBefore order_;
  RaceDetector detector_;
};

}  // namespace qqc::runtime::memory

#endif  // QQC_HARNESS_RUNTIME_MEMORY_RACE_WATCH_H_
