#include "harness/runtime/threads/virtual_clock.h"

#include <catch2/catch.hpp>

namespace qqc::runtime::threads {
namespace {

TEST_CASE("a read takes a microsecond, doubled, and stops at the next timer") {
  VirtualClock clock;
  const Instant start = clock.now();
  CHECK(clock.Read(0, kForever) == start + 1000);
  CHECK(clock.Read(3, kForever) == start + 9000);
  CHECK(clock.Read(3, start + 9500) == start + 9500);
  CHECK(clock.Read(0, start + 9500) == start + 9501);  // No two reads are equal.
  CHECK(clock.Read(1000, kForever) == start + 9501 + (Instant{1000} << 26));
}

TEST_CASE("reads take longer after the first thousand") {
  VirtualClock clock;
  const auto read = [&](int times) {
    const Instant before = clock.now();
    for (int i = 0; i < times; ++i) clock.Read(0, kForever);
    return clock.now() - before;
  };
  CHECK(read(1031) == 1031 * 1000);
  CHECK(read(32) == 32 * 2000);
  CHECK(read(32) == 32 * 4000);
}

TEST_CASE("near the end of its range the clock stops, and never goes back") {
  VirtualClock clock;
  clock.SkipTo(kForever - 1500, false);
  CHECK(clock.Read(0, kForever) == kForever - 500);
  CHECK(clock.Read(26, kForever) == kForever - 1);
  CHECK(clock.Read(26, 0) == kForever - 1);
}

TEST_CASE("ready threads are delayed by less than a second in total") {
  constexpr Instant kHalf = VirtualClock::kMostDelay / 2;
  VirtualClock clock;
  CHECK(clock.MayFireEarly(clock.now() + 2 * kHalf - 1));
  CHECK_FALSE(clock.MayFireEarly(clock.now() + 2 * kHalf));
  clock.SkipTo(clock.now() + 10 * kHalf, false);
  clock.SkipTo(clock.now() + kHalf, true);
  const Instant now = clock.now();
  clock.SkipTo(now - kHalf, true);
  CHECK(clock.now() == now);
  CHECK(clock.MayFireEarly(now + kHalf - 1));
  CHECK_FALSE(clock.MayFireEarly(now + kHalf));
}

}  // namespace
}  // namespace qqc::runtime::threads
