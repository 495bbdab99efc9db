#include "harness/runtime/threads/bursts.h"

#include <catch2/catch.hpp>
#include <vector>

namespace qqc::runtime::threads {
namespace {

// Goes round places 1 to `loop_length`, and returns how many steps the burst allows.
template <class HashOfRound>
uint64_t RunBurst(VirtualThread& thread, uint64_t length, uint64_t loop_length, HashOfRound hash) {
  StartBurst(thread, length);
  uint64_t steps = 0;
  for (;; ++steps) {
    const uint64_t place = 1 + steps % loop_length;
    const uint64_t stack_hash = SeeksProof(thread.burst, place) ? hash(steps / loop_length) : 0;
    if (!ContinueBurst(thread.burst, place, stack_hash)) return steps;
  }
}

TEST_CASE("a burst stops at the same place with a proof and without") {
  const uint64_t loop_length = GENERATE(1U, 2U, 3U, 7U, 60U);
  VirtualThread thread;
  CHECK(RunBurst(thread, kBurstSteps, loop_length, [](uint64_t) { return 5U; }) == loop_length);
  CHECK(thread.burst.is_endless);
  CHECK(thread.burst.left == 0);

  const bool is_hashed = GENERATE(true, false);
  const uint64_t steps = RunBurst(thread, kBurstSteps, loop_length,
                                  [&](uint64_t round) { return is_hashed ? round + 1 : 0; });
  CHECK_FALSE(thread.burst.is_endless);
  CHECK(thread.burst.left == 0);
  CHECK(steps == (kBurstSteps - 1 + loop_length - 1) / loop_length * loop_length);
}

TEST_CASE("a round that is longer than a burst has no proof") {
  VirtualThread thread;
  CHECK(RunBurst(thread, kLongBurstSteps, 8 * kBurstSteps, [](uint64_t) { return 5U; }) ==
        kLongBurstSteps - 1);
  CHECK_FALSE(thread.burst.is_endless);
}

TEST_CASE("a long burst seeks its proof only now and then") {
  VirtualThread thread;
  const auto settles_late = [](uint64_t round) { return std::min(round + 1, 2 * kBurstSteps); };
  CHECK(RunBurst(thread, kLongBurstSteps, 1, settles_late) == 8 * kBurstSteps + 1);
  CHECK(thread.burst.is_endless);
}

TEST_CASE("a stack's hash covers each word above the bottom, and its position") {
  std::vector<uint64_t> words(4096);
  VirtualThread thread;
  thread.stack = {AddressOf(words.data()), words.size() * sizeof words[0]};
  const auto hash = [&] { return HashStack(thread, AddressOf(&words[4090])); };
  const uint64_t of_zeros = hash();
  words[4089] = 1;
  CHECK(hash() == of_zeros);
  words[4090] = 1;
  const uint64_t of_first = hash();
  CHECK(of_first != of_zeros);
  std::swap(words[4090], words[4095]);
  CHECK(hash() != of_first);
  CHECK(hash() != of_zeros);
  CHECK(HashStack(thread, thread.stack.begin) == 0);
}

}  // namespace
}  // namespace qqc::runtime::threads
