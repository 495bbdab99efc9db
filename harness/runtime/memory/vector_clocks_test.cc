#include "harness/runtime/memory/vector_clocks.h"

#include <algorithm>
#include <catch2/catch.hpp>

#include "harness/runtime/core/random.h"

namespace qqc::runtime::memory {
namespace {

// Edits some clocks at random while threads are added, and plain arrays beside them.
template <class Clocks, class Get>
void CheckAgainstArrays(ThreadId most_threads, Get get) {
  constexpr size_t kClocks = 5;
  Clocks clocks;
  Random random(1);
  for (int round = 0; round < 20; ++round) {
    ThreadId threads = random.Between(1, 6);
    clocks.Reset(threads);
    // Only the first two tick, and must be made. The others begin as zero.
    std::array<typename Clocks::Clock, kClocks> fast = {clocks.Make(), clocks.Make()};
    std::array<std::array<int, kMaxThreads>, kClocks> plain{};
    for (int edit = 0; edit < 80; ++edit) {
      const size_t to = random.Below(kClocks);
      const size_t from = random.Below(kClocks);
      const ThreadId thread = random.Below(threads);
      const uint32_t action = random.Below(8);
      if (action == 0) {
        if (threads < most_threads) clocks.Widen(++threads);
      } else if (action == 1) {
        clocks.Assign(fast[to], fast[from]);
        plain[to] = plain[from];
      } else if (action < 5) {
        clocks.Join(fast[to], fast[from]);
        for (ThreadId id = 0; id < threads; ++id)
          plain[to][id] = std::max(plain[to][id], plain[from][id]);
      } else {
        clocks.Tick(fast[to % 2], thread);
        ++plain[to % 2][thread];
      }
      std::array<std::array<int, kMaxThreads>, kClocks> found{};
      for (size_t clock = 0; clock < kClocks; ++clock) {
        for (ThreadId id = 0; id < threads; ++id) found[clock][id] = get(clocks, fast[clock], id);
      }
      REQUIRE(found == plain);
    }
  }
}

TEST_CASE("pooled clocks are plain arrays, however they are widened") {
  CheckAgainstArrays<VectorClocks>(kMaxThreads, [](const VectorClocks& clocks, ClockId clock,
                                                   ThreadId id) { return clocks.Get(clock, id); });
}

TEST_CASE("each half of a packed clock is a plain array") {
  const ThreadId half = GENERATE(0U, PackedClocks::kThreads);
  CheckAgainstArrays<PackedClocks>(
      PackedClocks::kThreads, [&](const PackedClocks&, PackedClocks::Clock clock, ThreadId id) {
        return clock[half + id];
      });
}

TEST_CASE("packed clocks tell when they are too small") {
  PackedClocks clocks;
  PackedClocks::Clock clock = PackedClocks::Make();
  clocks.Widen(PackedClocks::kThreads);
  for (int i = 0; i < 254; ++i) clocks.Tick(clock, 7);
  clocks.Tick(clock, 0);
  CHECK_FALSE(clocks.overflowed());
  SECTION("for the time") { clocks.Tick(clock, 7); }
  SECTION("for the threads") { clocks.Widen(PackedClocks::kThreads + 1); }
  CHECK(clocks.overflowed());
  clocks.Reset(1);
  CHECK_FALSE(clocks.overflowed());
}

}  // namespace
}  // namespace qqc::runtime::memory
