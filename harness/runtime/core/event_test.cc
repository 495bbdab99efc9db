#include "harness/runtime/core/event.h"

#include <catch2/catch.hpp>

namespace qqc::runtime::inline core {
namespace {

TEST_CASE("footprints conflict when one writes what the other touches") {
  constexpr Footprint kReads = {.reads = 1};
  constexpr Footprint kWrites = {.writes = 1};
  CHECK_FALSE(kReads.Conflicts(kReads));
  CHECK(kReads.Conflicts(kWrites));
  CHECK(kWrites.Conflicts(kReads));
  CHECK(kWrites.Conflicts(kWrites));
  CHECK_FALSE(kWrites.Conflicts({.reads = 2, .writes = 4}));
  CHECK_FALSE(Footprint{.writes = Footprint::kEverything}.Conflicts({}));
}

TEST_CASE("a footprint's bit depends only on the word's place in its page") {
  uint64_t bits = 0;
  for (Address word = 0; word < 4096; word += 8) {
    REQUIRE(Footprint::Bit(word + 7) == Footprint::Bit(word));
    REQUIRE(Footprint::Bit(word + 0x7f12'3456'7000) == Footprint::Bit(word));
    if (word < 512) bits ^= Footprint::Bit(word);
  }
  CHECK(bits == Footprint::kEverything);
  CHECK(Footprint::Bit(512) != Footprint::Bit(0));
}

TEST_CASE("each memory order acquires and releases as C++ says") {
  using enum MemoryOrder;
  const auto [order, number, acquires, releases] =
      GENERATE(table<MemoryOrder, int, bool, bool>({{kRelaxed, __ATOMIC_RELAXED, false, false},
                                                    {kConsume, __ATOMIC_CONSUME, true, false},
                                                    {kAcquire, __ATOMIC_ACQUIRE, true, false},
                                                    {kRelease, __ATOMIC_RELEASE, false, true},
                                                    {kAcqRel, __ATOMIC_ACQ_REL, true, true},
                                                    {kSeqCst, __ATOMIC_SEQ_CST, true, true}}));
  CHECK(static_cast<int>(order) == number);
  CHECK(Acquires(order) == acquires);
  CHECK(Releases(order) == releases);
}

TEST_CASE("folding keeps a narrow value, and tells the halves of a wide one apart") {
  CHECK(FoldWide(42, 0) == 42);
  CHECK(FoldWide(42, 1) != 42);
  CHECK(FoldWide(1, 2) != FoldWide(2, 1));
}

}  // namespace
}  // namespace qqc::runtime::inline core
