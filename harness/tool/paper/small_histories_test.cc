#include "harness/tool/paper/small_histories.h"

#include <catch2/catch.hpp>
#include <set>
#include <string>

#include "checkers/testing/random_history.h"

namespace qqc::tool::paper {
namespace {

size_t DistinctHistoriesIn(const HistorySpace& space) {
  std::set<std::string> seen;
  const HistorySearch search = FindHistory(space, [&](const History& history) {
    std::string text = testing::DumpHistory(history, space.kind);
    for (const Operation& operation : history.operations) text += std::to_string(operation.object);
    return !seen.insert(text).second;
  });
  CHECK_FALSE(search.found);
  return seen.size();
}

// There are 1, 3, 15 and 105 ways to interleave the events of 1, 2, 3 and 4 operations.
TEST_CASE("Each small history is visited once") {
  // n! orders of the results.
  CHECK(DistinctHistoriesIn({SpecKind::kCounter, 4}) == 1 + 3 * 2 + 15 * 6 + 105 * 24);
  // (n + 1)! with a choice of two counters.
  CHECK(DistinctHistoriesIn({SpecKind::kCounter, 3, 2}) == 2 + 3 * 6 + 15 * 24);
  // With k additions, each removal has k + 1 results.
  CHECK(DistinctHistoriesIn({SpecKind::kStack, 3}) == 2 + 3 * 6 + 15 * 23);
}

TEST_CASE("The history that is found is a shortest one") {
  const HistorySearch search = FindHistory({SpecKind::kCounter, 5}, [](const History& history) {
    return history.operations.back().process == 2;
  });
  REQUIRE(search.found);
  CHECK(search.found.value_or(History{}).operations.size() == 3);
}

}  // namespace
}  // namespace qqc::tool::paper
