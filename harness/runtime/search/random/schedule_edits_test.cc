#include "harness/runtime/search/random/schedule_edits.h"

#include <catch2/catch.hpp>
#include <set>

namespace qqc::runtime::search::random {
namespace {

using Slices = std::vector<Slice>;

std::string SliceText(const Slices& slices) {
  std::string text;
  for (const Slice& slice : slices) text.append(slice.steps, static_cast<char>('0' + slice.thread));
  return text;
}

TEST_CASE("truncating keeps exactly the first steps") {
  const Slices whole = {{1, 2}, {2, 0}, {3, 3}, {1, 1}};
  CHECK(CountSteps(whole) == 6);
  for (uint32_t steps = 0; steps <= 7; ++steps) {
    Slices slices = whole;
    Truncate(slices, steps);
    CHECK(SliceText(slices) == std::string("113331").substr(0, steps));
  }
}

TEST_CASE("a slice joins its thread's next one at either place") {
  const auto joined = [](size_t index, bool at_earlier) {
    Slices slices = {{1, 2}, {2, 1}, {3, 1}, {1, 3}};
    JoinWithNextSlice(slices, index, at_earlier);
    return SliceText(slices);
  };
  CHECK(joined(0, true) == "1111123");
  CHECK(joined(0, false) == "2311111");
  // Without a next one, the thread runs to its end at once, or last.
  CHECK_THAT(joined(1, true), Catch::StartsWith("11222222") && Catch::EndsWith("23111"));
  CHECK(joined(1, false) == "1131112");
}

TEST_CASE("one edit makes each kind of change, and names no new thread") {
  Random random(1);
  std::set<std::string> results;
  for (int round = 0; round < 20'000; ++round) {
    Slices slices = {{1, 2}, {2, 2}, {3, 1}, {1, 2}};
    EditSchedule(slices, random);
    for (const Slice& slice : slices) {
      if (slice.thread - 1 > 2 || slice.steps > 1 << 17) FAIL(slice.thread << " " << slice.steps);
    }
    if (CountSteps(slices) < 10) results.insert(SliceText(slices));
  }
  for (const char* const expected :
       {"1223111", "1112231", "1111223", "2231111", "11222311", "112311", "2211311", "12122311"}) {
    CAPTURE(expected);
    CHECK(results.contains(expected));
  }
  Slices none;
  EditSchedule(none, random);
  CHECK(none.empty());
}

}  // namespace
}  // namespace qqc::runtime::search::random
