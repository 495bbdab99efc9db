#include "harness/runtime/search/guided/edge_coverage.h"

#include <array>
#include <catch2/catch.hpp>

namespace qqc::runtime::search::guided {
namespace {

TEST_CASE("an edge's count is new only where one of libFuzzer's classes begins") {
  std::array<uint8_t, 40> counters{};
  EdgeCoverage coverage(counters);
  std::vector<int> new_counts;
  for (int count = 0; count < 256; ++count) {
    counters.back() = static_cast<uint8_t>(count);
    if (coverage.Observe()) new_counts.push_back(count);
  }
  CHECK(new_counts == std::vector{1, 2, 3, 4, 8, 16, 32, 128});
}

TEST_CASE("each edge has its own highest count, which clearing keeps") {
  std::array<uint8_t, 2> counters = {5, 0};
  EdgeCoverage coverage(counters);
  CHECK(coverage.Observe());
  coverage.Clear();
  CHECK(counters == std::array<uint8_t, 2>{});
  counters = {1, 1};
  CHECK(coverage.Observe());
  counters = {7, 1};
  CHECK_FALSE(coverage.Observe());
}

}  // namespace
}  // namespace qqc::runtime::search::guided
