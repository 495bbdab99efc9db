#include "harness/runtime/memory/race_watch.h"

#include <catch2/catch.hpp>
#include <memory>

namespace qqc::runtime::memory {
namespace {

// Threads 0 and 1 are running, at each level in turn.
struct WatchFixture {
  static constexpr Address kData = kHeap.begin;
  static constexpr Address kFlag = kHeap.begin + 64;

  void Begin(RaceLevel asked) {
    level = asked;
    watch->Reset({.race_level = level}, 2);
    CHECK(watch->level() == RaceLevel::kOff);
    watch->OnSpawn(0, 1);
    CHECK(watch->level() == level);
  }
  // As a hook does it.
  void Write(ThreadId thread, uint32_t pc, Address address = kData, size_t size = 8) const {
    if (!watch->TryPlainAccess(thread, address, size, true))
      watch->OnPlainAccess(thread, address, size, true, {pc});
  }
  void CheckVerdict(bool races) const {
    CHECK(watch->in_doubt() ==
          (level == RaceLevel::kTripwire || (level == RaceLevel::kScreen && races)));
    CHECK(watch->races().size() == (level == RaceLevel::kExact && races ? 1 : 0));
  }

  std::unique_ptr<RaceWatch> watch = std::make_unique<RaceWatch>();
  RaceLevel level = RaceLevel::kOff;
};

RaceLevel EachLevel() {
  return GENERATE(RaceLevel::kOff, RaceLevel::kTripwire, RaceLevel::kScreen, RaceLevel::kExact);
}

TEST_CASE_METHOD(WatchFixture, "each level says what it can of a race") {
  Begin(EachLevel());
  Write(0, 1, kData, 16);
  SECTION("a write") { Write(1, 2, kData + 8); }
  SECTION("a write across words") { Write(1, 2, kData + 14, 4); }
  SECTION("an atomic read") { watch->OnAtomicAccess(1, {kData, 4, true, false}, {2}); }
  SECTION("a free") { watch->OnFree(1, {kData, 8}, {2}); }
  CheckVerdict(true);
  for (const Race& race : watch->races()) {
    CHECK(race.first == Site{1});
    CHECK(race.second == Site{2});
  }
  Begin(level);
  CHECK_FALSE(watch->in_doubt());
  CHECK(watch->races().empty());
}

TEST_CASE_METHOD(WatchFixture, "only the tripwire doubts accesses that are ordered") {
  Begin(EachLevel());
  Write(1, 1);
  SECTION("by atomics and fences") {
    watch->OnFence(1, MemoryOrder::kRelease);
    watch->OnAtomicAccess(1, {kFlag, 4, false, true}, {});
    watch->OnAtomicAccess(0, {kFlag, 4, true, false, MemoryOrder::kAcquire}, {});
  }
  SECTION("by a lock") {
    ClockId lock = VectorClocks::kZero;
    watch->Release(1, lock);
    watch->Acquire(0, lock);
  }
  SECTION("by a join, while another thread runs") {
    watch->OnSpawn(0, 2);
    watch->OnJoin(0, 1);
    CHECK(watch->level() == level);
  }
  SECTION("by new use of the memory") { watch->Forget({kData, 16}); }
  SECTION("by the program's end") { watch->StopWatching(); }
  Write(0, 2);
  CheckVerdict(false);
}

TEST_CASE_METHOD(WatchFixture, "atomics, and a thread that is alone, raise no doubt") {
  Begin(EachLevel());
  for (const ThreadId id : {0U, 1U}) watch->OnAtomicAccess(id, {kData, 8, false, true}, {});
  watch->OnJoin(0, 1);
  CHECK(watch->level() == RaceLevel::kOff);
  Write(0, 1);
  CHECK_FALSE(watch->in_doubt());
  CHECK(watch->races().empty());
}

TEST_CASE_METHOD(WatchFixture, "a race is listed once, and the list has a limit") {
  Begin(RaceLevel::kExact);
  const bool repeats = GENERATE(true, false);
  for (uint32_t i = 0; i < 300; ++i) {
    Write(0, 1, kData + kWord * i);
    Write(1, repeats ? 2 : 2 + i, kData + kWord * i);
  }
  CHECK(watch->races().size() == (repeats ? 1 : 256));
}

}  // namespace
}  // namespace qqc::runtime::memory
