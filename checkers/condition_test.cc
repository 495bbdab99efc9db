#include "checkers/condition.h"

#include <catch2/catch.hpp>
#include <map>
#include <random>
#include <set>
#include <utility>

#include "checkers/testing/brute_force.h"
#include "checkers/testing/random_history.h"

namespace qqc {
namespace {

TEST_CASE("Implies holds of just the pairs of conditions that no random history separates") {
  std::mt19937_64 random(1);
  std::set<std::pair<Condition, Condition>> separated;
  // The brute-force checker takes weak-qc only of a short sequential history.
  for (int round = 0; round < 3000; ++round) {
    const Spec spec = {.kind = round % 3 == 0 ? SpecKind::kCounter : SpecKind::kStack};
    const bool sequential = round % 4 == 0;
    const History history = testing::RandomHistory(
        spec, {.operations = sequential ? 3 : 5, .threads = sequential ? 1 : 3}, random);
    std::map<Condition, bool> holds;
    for (const ConditionInfo& info : kConditions) {
      if (IsAboutExecutions(info.condition)) continue;
      if (info.condition == Condition::kWeakQuiescent && !sequential) continue;
      holds[info.condition] = testing::BruteForceHolds(history, spec, info.condition);
    }
    for (const auto& [first, first_holds] : holds) {
      for (const auto& [second, second_holds] : holds) {
        if (!first_holds || second_holds) continue;
        INFO(testing::DumpHistory(history, spec.kind));
        REQUIRE_FALSE(Implies(first, second));
        separated.emplace(first, second);
      }
    }
  }
  for (const ConditionInfo& first : kConditions) {
    for (const ConditionInfo& second : kConditions) {
      if (IsAboutExecutions(first.condition) || IsAboutExecutions(second.condition)) continue;
      // Only a concurrent history separates this pair.
      if (first.condition == Condition::kSequential &&
          second.condition == Condition::kWeakQuiescent)
        continue;
      CAPTURE(first.name, second.name);
      CHECK(Implies(first.condition, second.condition) !=
            separated.contains({first.condition, second.condition}));
    }
  }
}

}  // namespace
}  // namespace qqc
