// Looks for data races as closely as one execution asks. A level below kExact finds none itself: it
// clears the execution or is in doubt, and then the runner repeats the execution at kExact.
#ifndef QQC_HARNESS_RUNTIME_MEMORY_RACE_WATCH_H_
#define QQC_HARNESS_RUNTIME_MEMORY_RACE_WATCH_H_

#include <span>

#include "harness/runtime/memory/race_detector.h"
#include "harness/runtime/memory/race_screen.h"
#include "harness/runtime/threads/scheduler.h"

namespace qqc::internal {

class RaceWatch {
 public:
  void Reset(const RunOptions& options, ThreadId threads) {
    // More than this in one execution tell nothing new. A journal's sites never repeat, so it has
    // room for more.
    const size_t most_races = options.keep_journal ? 1 << 16 : 256;
    asked_ = options.race_level;
    level_ = RaceLevel::kOff;
    unjoined_threads_ = 0;
    tripped_ = false;
    detector_.Reset();
    is_screened_ = asked_ == RaceLevel::kScreen;
    if (is_screened_) screen_.Reset();
    if (asked_ == RaceLevel::kExact) detector_.StartClocks(threads, most_races, HashCallers);
  }

  // kOff while one thread is alone, when all that it does is ordered with everything else.
  RaceLevel level() const { return level_; }
  bool in_doubt() const { return tripped_ || (is_screened_ && screen_.in_doubt()); }
  std::span<const Race> races() const { return detector_.races(); }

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

  void OnPlainAccess(ThreadId thread, Address address, size_t size, bool writes, Site site) {
    if (level_ == RaceLevel::kTripwire) tripped_ = true;
    if (level_ == RaceLevel::kScreen) screen_.OnPlainAccess(thread, address, size, writes);
    if (level_ == RaceLevel::kExact) detector_.OnPlainAccess(thread, address, size, writes, site);
    KeepLoopsProvable(thread);
  }
  // The same, if that can be done without a call and a site. Returns whether it was.
  [[gnu::always_inline]] bool TryPlainAccess(ThreadId thread, Address address, size_t size,
                                             bool writes) {
    if (level_ != RaceLevel::kScreen) return level_ == RaceLevel::kOff;
    if (RaceScreen::IsInOneGranule(address, size)) {
      screen_.OnNarrowAccess(thread, address, size, writes);
    } else if (size == 2 * RaceScreen::kGranule && address % RaceScreen::kGranule == 0) {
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
  // Freeing writes the whole block.
  void OnFree(ThreadId thread, Address begin, size_t size, Site site) {
    if (level_ == RaceLevel::kTripwire) tripped_ = true;
    if (level_ == RaceLevel::kScreen) screen_.OnFree(thread, begin, size);
    if (level_ == RaceLevel::kExact) detector_.OnFree(thread, begin, size, site);
  }
  // The memory now holds something else.
  void Forget(Address begin, size_t size) {
    if (is_screened_) screen_.Forget(begin, size);
    detector_.Forget(begin, size);
  }

  SyncObject& ObjectAt(Address address) { return detector_.ObjectAt(address); }
  void Acquire(ThreadId thread, ClockId from) {
    Pass([&](auto& watcher) { watcher.Acquire(thread, from); });
  }
  void Release(ThreadId thread, ClockId& into) {
    Pass([&](auto& watcher) { watcher.Release(thread, into); });
  }

 private:
  [[gnu::always_inline]] static void KeepLoopsProvable(ThreadId thread) {
    if (scheduler.thread(thread).burst_left > 0) Scheduler::ClearDeadStack();
  }

  // It takes the access in parts, so that the hooks need not build one.
  [[gnu::noinline]] void DetectAtomic(ThreadId thread, Address address, uint8_t size, bool reads,
                                      bool writes, MemoryOrder order, Site site) {
    detector_.OnAtomicAccess(thread, {address, size, reads, writes, order}, site);
    KeepLoopsProvable(thread);
  }

  // To whichever keeps the clocks.
  template <class Event>
  void Pass(Event event) {
    if (level_ == RaceLevel::kScreen) event(screen_);
    if (level_ == RaceLevel::kExact) event(detector_);
  }

  RaceLevel asked_ = RaceLevel::kOff;
  RaceLevel level_ = RaceLevel::kOff;
  bool is_screened_ = false;
  bool tripped_ = false;
  uint32_t unjoined_threads_ = 0;
  RaceScreen screen_;
  RaceDetector detector_;
};

}  // namespace qqc::internal

#endif  // QQC_HARNESS_RUNTIME_MEMORY_RACE_WATCH_H_
