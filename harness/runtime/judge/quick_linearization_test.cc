#include "harness/runtime/judge/quick_linearization.h"

#include <catch2/catch.hpp>
#include <random>

#include "checkers/bracket.h"
#include "checkers/testing/brute_force.h"
#include "checkers/testing/random_history.h"

namespace qqc::runtime::judge {
namespace {

TEST_CASE("the quick search says yes only to linearizable histories, and to most of them") {
  const Spec spec =
      GENERATE(Spec{.kind = SpecKind::kCounter}, Spec{.kind = SpecKind::kStack},
               Spec{.kind = SpecKind::kQueue}, Spec{.kind = SpecKind::kQueue, .capacity = 2});
  std::mt19937_64 random(1);
  int linearizable = 0;
  int found = 0;
  constexpr int kRounds = 600;
  for (int round = 0; round < kRounds; ++round) {
    const History history = testing::RandomHistory(
        spec, {.values = round % 3, .all_methods = spec.kind == SpecKind::kCounter}, random);
    const bool holds = testing::BruteForceHolds(history, spec, Condition::kLinearizable);
    const bool says_yes = QuicklyLinearizes(history, spec);
    if (says_yes && !holds) FAIL(testing::DumpHistory(history, spec.kind));
    linearizable += holds ? 1 : 0;
    found += says_yes ? 1 : 0;
  }
  CHECK(linearizable < kRounds);
  CHECK(found > linearizable * 9 / 10);
}

TEST_CASE("the quick search takes up to 64 operations, none of them pending") {
  const auto says_yes = [](const std::string& text) {
    return QuicklyLinearizes(ParseBracketNotation(text, SpecKind::kCounter).value(), {});
  };
  std::string in_order;
  for (int value = 0; value < 64; ++value) in_order += std::to_string(value) + " ";
  CHECK(says_yes(in_order));
  CHECK_FALSE(says_yes(in_order + "64"));
  CHECK(says_yes("[1 0 1]"));
  CHECK_FALSE(says_yes("[? 0"));
}

}  // namespace
}  // namespace qqc::runtime::judge
