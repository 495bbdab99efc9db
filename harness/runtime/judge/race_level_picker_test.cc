#include "harness/runtime/judge/race_level_picker.h"

#include <catch2/catch.hpp>

namespace qqc::runtime::judge {
namespace {

// It takes the first level after them too.
int CountExactRuns(RaceLevelPicker& picker) {
  int count = 0;
  while (count < 1000 && picker.Next(2) == RaceLevel::kExact) ++count;
  return count;
}

TEST_CASE("the race level is exact at first, then a tripwire, and after a doubt the screen") {
  RaceLevelPicker picker;
  CHECK(CountExactRuns(picker) == 16);
  CHECK(picker.Next(2) == RaceLevel::kTripwire);
  CHECK(picker.Next(kMostScreenedThreads + 1) == RaceLevel::kTripwire);
  picker.NoteDoubt();
  CHECK(picker.Next(kMostScreenedThreads) == RaceLevel::kScreen);
  CHECK(picker.Next(kMostScreenedThreads + 1) == RaceLevel::kExact);
}

TEST_CASE("rare doubts keep the screen, and frequent ones bring a stretch of exact runs") {
  RaceLevelPicker picker;
  CountExactRuns(picker);
  for (int run = 0; run < 1000; ++run) {
    if (run % 10 == 0) picker.NoteDoubt();
    REQUIRE(picker.Next(2) == RaceLevel::kScreen);
  }
  for (int doubt = 0; doubt < 20; ++doubt) picker.NoteDoubt();
  CHECK(CountExactRuns(picker) == 256);
  CHECK(picker.Next(2) == RaceLevel::kScreen);
}

}  // namespace
}  // namespace qqc::runtime::judge
