// The detector and the screen, against happens-before as sets of events.
#include "harness/runtime/memory/race_detector.h"

#include <bitset>
#include <catch2/catch.hpp>
#include <map>
#include <memory>
#include <set>
#include <vector>

#include "harness/runtime/core/random.h"
#include "harness/runtime/memory/race_screen.h"

namespace qqc::runtime::memory {
namespace {

constexpr size_t kMostEvents = 512;
constexpr Address kBase = 0x1001'0000'0000;

// Each thread, atomic and lock has the set of all accesses that happen before it.
class PlainDetector {
 public:
  bool found_race() const { return found_race_; }

  void OnSpawn(ThreadId parent, ThreadId child) { threads_[child].known = threads_[parent].known; }
  void OnPlainAccess(ThreadId thread, Address address, size_t size, bool writes) {
    Add(thread, {address, size, writes, false});
  }
  void OnAtomicAccess(ThreadId id, const AtomicAccess& access) {
    Thread& thread = threads_[id];
    const auto for_each_byte = [&](auto visit) {
      for (Address at = access.address; at < access.address + access.size; ++at)
        visit(released_[at]);
    };
    for_each_byte([&](const Events& released) {
      if (access.reads) (Acquires(access.order) ? thread.known : thread.to_acquire) |= released;
    });
    Add(id, {access.address, access.size, access.writes, true});
    for_each_byte([&](Events& released) {
      if (!access.reads) released.reset();
      if (access.writes)
        released |= Releases(access.order) ? thread.known : thread.at_release_fence;
    });
  }
  void OnFence(ThreadId id, MemoryOrder order) {
    Thread& thread = threads_[id];
    if (Acquires(order)) thread.known |= thread.to_acquire;
    if (Releases(order)) thread.at_release_fence = thread.known;
  }
  void Acquire(ThreadId thread) { threads_[thread].known |= lock_; }
  void Release(ThreadId thread) { lock_ |= threads_[thread].known; }
  // As when a block is freed and handed out again, or a local ends.
  void Recycle(ThreadId thread, Address begin, size_t size, bool is_local) {
    Add(thread, {begin, size, true, is_local});
    for (Access& access : accesses_)
      std::erase_if(access.bytes, [&](Address at) { return at - begin < size; });
    std::erase_if(released_, [&](const auto& entry) { return entry.first - begin < size; });
  }

 private:
  using Events = std::bitset<kMostEvents>;
  struct Thread {
    Events known;
    Events at_release_fence;
    Events to_acquire;
  };
  struct Access {
    Address address;
    size_t size;
    bool writes;
    bool is_atomic;
    std::set<Address> bytes = {};  // Those that have not been recycled.
  };

  void Add(ThreadId thread, Access access) {
    Events& known = threads_[thread].known;
    for (size_t i = 0; i < accesses_.size(); ++i) {
      const Access& earlier = accesses_[i];
      const bool overlaps = std::ranges::any_of(
          earlier.bytes, [&](Address at) { return at - access.address < access.size; });
      found_race_ |= overlaps && !known[i] && (earlier.writes || access.writes) &&
                     !(earlier.is_atomic && access.is_atomic);
    }
    known.set(accesses_.size());
    for (size_t i = 0; i < access.size; ++i) access.bytes.insert(access.address + i);
    accesses_.push_back(access);
  }

  std::map<ThreadId, Thread> threads_;
  std::map<Address, Events> released_;
  Events lock_;
  std::vector<Access> accesses_;
  bool found_race_ = false;
};

// Gives all three the same events.
struct Watchers {
  void Begin(ThreadId threads) {
    plain = {};
    mixes_sizes = false;
    order->Reset(threads);
    detector->Reset(1);
    screen->Reset();
    detector_lock = screen_lock = VectorClocks::kZero;
    for (ThreadId child = 1; child < threads; ++child) {
      plain.OnSpawn(0, child);
      order->OnSpawn(0, child);
      screen->OnSpawn(0, child);
    }
  }
  void Plain(ThreadId thread, Address address, size_t size, bool writes) {
    plain.OnPlainAccess(thread, address, size, writes);
    detector->OnPlainAccess(*order, thread, {address, size}, writes, {}, protocol::kNoSource);
    screen->OnPlainAccess(thread, address, size, writes);
  }
  void Atomic(ThreadId thread, const AtomicAccess& access) {
    plain.OnAtomicAccess(thread, access);
    order->OnAtomic(thread, access, [&] {
      detector->OnAtomicAccess(*order, thread, {access.address, access.size}, access.writes, {});
    });
    screen->OnAtomicAccess(thread, access);
  }
  void Fence(ThreadId thread, MemoryOrder fence) {
    plain.OnFence(thread, fence);
    order->OnFence(thread, fence);
    screen->OnFence(thread, fence);
  }
  void Acquire(ThreadId thread) {
    plain.Acquire(thread);
    order->Acquire(thread, detector_lock);
    screen->Acquire(thread, screen_lock);
  }
  void Release(ThreadId thread) {
    plain.Release(thread);
    order->Release(thread, detector_lock);
    screen->Release(thread, screen_lock);
  }
  void Recycle(ThreadId thread, Address begin, size_t size, bool is_local = false) {
    plain.Recycle(thread, begin, size, is_local);
    detector->OnFree(*order, thread, {begin, size}, {}, protocol::kNoSource, is_local);
    order->Forget({begin, size});
    detector->Forget({begin, size});
    is_local ? screen->OnEndOfLife(thread, {begin, size}) : screen->OnFree(thread, {begin, size});
    screen->Forget({begin, size});
  }

  PlainDetector plain;
  bool mixes_sizes = false;
  std::unique_ptr<HappensBefore> order = std::make_unique<HappensBefore>();
  std::unique_ptr<RaceDetector> detector = std::make_unique<RaceDetector>();
  std::unique_ptr<RaceScreen> screen = std::make_unique<RaceScreen>();
  ClockId detector_lock = VectorClocks::kZero;
  ClockId screen_lock = VectorClocks::kZero;
};

// Accesses are aligned, and none is narrower than `narrowest`.
void AddRandomEvent(Watchers& watchers, Random& random, ThreadId threads, size_t narrowest) {
  constexpr size_t kBlock = 16;
  const ThreadId thread = random.Below(threads);
  const auto order = static_cast<MemoryOrder>(random.Below(6));
  const size_t size = std::max(size_t{1} << random.Below(5), narrowest);
  const Address block = kBase + kBlock * random.Below(3);
  const Address address = block + random.Below(kBlock / size) * size;
  const uint32_t kind = random.Below(3);
  const AtomicAccess atomic = {address, static_cast<uint8_t>(size), kind != 0, kind != 1, order};
  switch (random.Below(12)) {
    case 0:
    case 1:
      return watchers.Plain(thread, address, size, kind == 0);
    case 2:
      watchers.mixes_sizes |= size != narrowest;
      return watchers.Atomic(thread, atomic);
    case 3:
      return watchers.Fence(thread, order);
    case 4:
      return watchers.Acquire(thread);
    case 5:
      return watchers.Release(thread);
    case 6:
      if (random.OneIn(4)) watchers.Recycle(thread, block, kBlock);
      if (random.OneIn(4)) watchers.Recycle(thread, address, size, true);
      return;
    default:  // On two flags that only order the rest.
      const bool takes_both = random.OneIn(8);
      watchers.mixes_sizes |= takes_both;
      watchers.Atomic(thread, {kBase + 4 * kBlock + (takes_both ? 0 : narrowest * random.Below(2)),
                               static_cast<uint32_t>(takes_both ? 2 * narrowest : narrowest),
                               atomic.reads, atomic.writes, order});
  }
}

TEST_CASE("the detector finds exactly the races, and the screen clears none") {
  const size_t narrowest = GENERATE(size_t{1}, size_t{4}, size_t{8});
  Watchers watchers;
  Random random(narrowest);
  int racy = 0;
  constexpr int kRounds = 3000;
  for (int round = 0; round < kRounds; ++round) {
    const ThreadId threads = round % 16 == 0 ? random.Between(5, 12) : random.Between(2, 3);
    watchers.Begin(threads);
    for (int event = 0; event < 50 && !watchers.plain.found_race(); ++event) {
      AddRandomEvent(watchers, random, threads, narrowest);
      const bool races = watchers.plain.found_race();
      const bool must_agree =
          races || (narrowest >= 4 && !watchers.mixes_sizes && threads <= PackedClocks::kThreads);
      if (watchers.detector->races().empty() == races) FAIL("the detector, in round " << round);
      if (must_agree && watchers.screen->in_doubt() != races)
        FAIL("the screen, in round " << round);
    }
    racy += watchers.plain.found_race() ? 1 : 0;
  }
  CHECK(racy > kRounds / 10);
  CHECK(racy < kRounds);
}

TEST_CASE("the screen is in doubt when it runs out of room") {
  Watchers watchers;
  watchers.Begin(2);
  SECTION("a clock would wrap") {
    const int releases = GENERATE(250, 253, 254, 255, 256, 300);
    for (int i = 0; i < releases; ++i) watchers.Release(1);
    watchers.Acquire(0);
    watchers.Plain(1, kBase, 8, true);
    watchers.Plain(0, kBase, 8, false);
  }
  SECTION("another granule takes a cell") {
    watchers.Plain(1, kBase, 8, true);
    for (size_t bits = 10; bits < 24; ++bits) watchers.Recycle(1, kBase + (size_t{1} << bits), 16);
    for (size_t bits = 10; bits < 24; ++bits)
      watchers.Plain(1, kBase + (size_t{1} << bits), 8, true);
    watchers.Plain(0, kBase, 8, false);
  }
  CHECK(watchers.plain.found_race());
  CHECK(watchers.screen->in_doubt());
}

}  // namespace
}  // namespace qqc::runtime::memory
