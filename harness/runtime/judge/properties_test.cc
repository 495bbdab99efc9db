#include <catch2/catch.hpp>
#include <random>
#include <vector>

#include "checkers/testing/brute_force.h"
#include "checkers/testing/random_history.h"
#include "harness/runtime/judge/quick_linearization.h"
#include "harness/runtime/judge/verdict_cache.h"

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

TEST_CASE("the verdict cache finds a history again, and no other") {
  const SpecKind kind = GENERATE(SpecKind::kCounter, SpecKind::kStack, SpecKind::kRegister);
  const Spec spec = {.kind = kind};
  std::mt19937_64 random(2);
  VerdictCache cache;
  std::vector<History> seen;
  for (int round = 0; round < 400; ++round) {
    History history =
        testing::RandomHistory(spec, {.operations = 3, .values = 2, .all_methods = true}, random);
    // Large and negative numbers take the long form of a key.
    if (round % 4 == 0) history.operations[0].result = Value::Int(round % 8 == 0 ? -1 : 4096);
    cache.SetHistory(history, true);
    const bool is_new = std::ranges::count(seen, history) == 0;
    REQUIRE((cache.Find() == nullptr) == is_new);
    if (!is_new) continue;
    cache.Add();
    seen.push_back(history);
  }
  for (const History& history : seen) {
    cache.SetHistory(history, true);
    REQUIRE(cache.Find() != nullptr);
  }
}

TEST_CASE("a limit on work makes a check undecided, and never changes its verdict") {
  const Spec spec = GENERATE(Spec{.kind = SpecKind::kStack}, Spec{.kind = SpecKind::kPool});
  std::mt19937_64 random(3);
  int cut_short = 0;
  for (int round = 0; round < 200; ++round) {
    const History history = testing::RandomHistory(spec, {.operations = 24, .values = 4}, random);
    const Verdict verdict = Check(history, spec, Condition::kQqc, {.explain = false}).verdict;
    WorkBudget none = {.limit = 0};
    const Verdict limited =
        Check(history, spec, Condition::kQqc, {.explain = false, .work = &none}).verdict;
    if (limited != verdict && limited != Verdict::kUndecided)
      FAIL(testing::DumpHistory(history, spec.kind));
    cut_short += limited != verdict ? 1 : 0;
  }
  CHECK(cut_short > 0);
}

}  // namespace
}  // namespace qqc::runtime::judge
