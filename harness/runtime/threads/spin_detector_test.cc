#include "harness/runtime/threads/spin_detector.h"

#include <catch2/catch.hpp>
#include <deque>
#include <utility>

#include "harness/runtime/core/random.h"

namespace qqc::runtime::threads {
namespace {

TEST_CASE("a thread loops once it has come round twice and learnt nothing") {
  SpinDetector spin;
  CHECK(spin.Observe(99, 0, 0b100, true));
  CHECK(spin.Observe(1, 0, 0b001, false));
  for (int round = 0; round < 2; ++round) {
    CHECK_FALSE(spin.looping());
    CHECK_FALSE(spin.Observe(1, 0, 0b001, false));
  }
  CHECK(spin.looping());
  CHECK(spin.watched() == 0b001);

  SECTION("a new value ends the loop") { CHECK(spin.Observe(1, 7, 0b001, false)); }
  SECTION("so does a new place") { CHECK(spin.Observe(2, 0, 0b010, false)); }
  SECTION("after a disturbance it must go round again") {
    spin.Disturb();
    CHECK_FALSE(spin.Observe(1, 0, 0b001, false));
    CHECK_FALSE(spin.Observe(1, 0, 0b001, false));
  }
  SECTION("forgetting makes the step novel") {
    spin.Forget();
    CHECK(spin.watched() == 0);
    CHECK(spin.Observe(1, 0, 0b001, false));
  }
  CHECK_FALSE(spin.looping());
}

TEST_CASE("a loop of several steps watches all that they touch") {
  SpinDetector spin;
  for (int round = 0; round < 3; ++round) {
    CHECK_FALSE(spin.looping());
    spin.Observe(1, 5, 0b01, false);
    spin.Observe(2, 6, 0b10, true);
  }
  CHECK(spin.looping());
  CHECK(spin.watched() == 0b11);
  CHECK_FALSE(spin.Find(1, 5)->changes);
  CHECK(spin.Find(2, std::nullopt)->changes);
  CHECK(spin.Find(2, 5) == nullptr);
}

TEST_CASE("a step is novel unless it is among the last 64 novel ones") {
  SpinDetector spin;
  std::deque<std::pair<uint64_t, uint64_t>> recent;
  Random random(1);
  for (int i = 0; i < 5000; ++i) {
    if (random.OneIn(400)) {
      spin.Forget();
      recent.clear();
    }
    const std::pair<uint64_t, uint64_t> step = {8 * random.Below(40), random.Below(3)};
    const bool novel = std::ranges::count(recent, step) == 0;
    REQUIRE(spin.Observe(step.first, step.second, 1, false) == novel);
    if (novel) recent.push_back(step);
    if (recent.size() > 64) recent.pop_front();
  }
}

TEST_CASE("a place tells apart addresses, instructions and depths") {
  const uint64_t place = SpinDetector::Place({.address = 8, .pc = 1}, 16);
  CHECK(SpinDetector::Place({.address = 16, .pc = 1}, 16) != place);
  CHECK(SpinDetector::Place({.address = 8, .pc = 2}, 16) != place);
  CHECK(SpinDetector::Place({.address = 8, .pc = 1}, 32) != place);
}

}  // namespace
}  // namespace qqc::runtime::threads
