#include "harness/runtime/core/random.h"

#include <catch2/catch.hpp>
#include <map>
#include <set>

#include "harness/runtime/core/testing/values.h"

namespace qqc::runtime::inline core {
namespace {

// A stored schedule holds only the seed of what the code under test draws.
TEST_CASE("a seed gives the numbers that it gave in 0.1.0") {
  Random random(7);
  CHECK(random.Next() == 0x6837781d0338dbde);
  CHECK(random.Next() == 0xcedbd10eb53ac027);
  CHECK(Random().Next() == 0x2863e20dbd0ce154);
}

TEST_CASE("neighbouring seeds share no numbers") {
  std::set<uint64_t> numbers;
  for (uint64_t seed = 0; seed < 100; ++seed) {
    Random random(seed);
    for (int i = 0; i < 20; ++i) numbers.insert(random.Next());
  }
  CHECK(numbers.size() == 2000);
}

TEST_CASE("draws are even over exactly their range") {
  Random random(1);
  const auto check = [](std::set<uint32_t> range, auto draw) {
    std::map<uint32_t, int> counts;
    for (size_t i = 0; i < 2000 * range.size(); ++i) ++counts[draw()];
    CHECK(counts.size() == range.size());
    for (const uint32_t value : range) CHECK(counts[value] == Approx(2000).epsilon(0.1));
  };
  check({0}, [&] { return random.Below(1); });
  check({0, 1, 2}, [&] { return random.Below(3); });
  check({5, 6, 7, 8}, [&] { return random.Between(5, 8); });
  check({0, 1}, [&] { return random.Between(0, UINT32_MAX) >> 31; });
  check({2, 63, 127}, [&] { return random.From(SetOf({2, 63, 127})); });
  int hits = 0;
  for (int i = 0; i < 10000; ++i) hits += random.OneIn(5) ? 1 : 0;
  CHECK(hits == Approx(2000).epsilon(0.1));
}

}  // namespace
}  // namespace qqc::runtime::inline core
