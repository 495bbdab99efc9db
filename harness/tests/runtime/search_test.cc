// Each part of the search finds the fault that it is for, and the search without it does not.
#include "harness/tests/runtime/case_binary.h"

namespace qqc::tests {
namespace {

bool Finds(const std::string& target, const std::string& strategy, uint64_t runs, uint64_t seed) {
  protocol::Request request = FuzzRequest(target, runs, seed);
  request.strategy = strategy;
  request.stop_at_first = true;
  request.minimize = false;
  return !FindingsOf(CaseBinary("search_cases").Run(request).value()).empty();
}

TEST_CASE("Feedback climbs a staircase") {
  const std::string target = GENERATE("staircase_of_values", "staircase_of_branches");
  const uint64_t seed = GENERATE(1U, 2U);
  INFO(target);
  CHECK(Finds(target, "portfolio", 300'000, seed));
  CHECK(!Finds(target, "no-feedback", 300'000, seed));
}

TEST_CASE("A stall outlasts a whole lap") {
  CHECK(Finds("lapped", "stall", 5000, 1));
  CHECK(!Finds("lapped", "random", 5000, 1));
}

TEST_CASE("A history that is hard to refute is a violation or undecided, and never a pass") {
  CHECK(Finds("crowded_stack", "portfolio", 8000, 3));
}

}  // namespace
}  // namespace qqc::tests
