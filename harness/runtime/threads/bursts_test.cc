#include "harness/runtime/threads/bursts.h"

#include <catch2/catch.hpp>

namespace qqc::runtime::threads {
namespace {

// Goes round places 1 to `loop_length`, and returns how many steps the burst allows.
uint64_t RunBurst(VirtualThread& thread, uint64_t length, uint64_t loop_length, bool has_proof) {
  StartBurst(thread, length);
  for (uint64_t steps = 0;; ++steps) {
    if (has_proof && steps == loop_length)
      NoteIdleRound(thread.burst, {.steps = 1, .repeats = true, .pauses_alike = true});
    if (!ContinueBurst(thread.burst, 1 + steps % loop_length)) return steps;
  }
}

TEST_CASE("a burst stops at the same place with a proof and without") {
  const uint64_t loop_length = GENERATE(1U, 2U, 3U, 7U, 60U);
  VirtualThread thread;
  CHECK(RunBurst(thread, kBurstSteps, loop_length, true) == loop_length);
  CHECK(thread.burst.left == 0);
  CHECK(RunBurst(thread, kBurstSteps, loop_length, false) ==
        (kBurstSteps - 1 + loop_length - 1) / loop_length * loop_length);
  CHECK_FALSE(thread.burst.is_endless);
  CHECK(thread.burst.left == 0);
}

TEST_CASE("a round that is longer than a burst is not finished") {
  VirtualThread thread;
  CHECK(RunBurst(thread, kLongBurstSteps, 8 * kBurstSteps, false) == kLongBurstSteps - 1);
}

}  // namespace
}  // namespace qqc::runtime::threads
