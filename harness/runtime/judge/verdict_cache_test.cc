#include "harness/runtime/judge/verdict_cache.h"

#include <catch2/catch.hpp>
#include <random>
#include <vector>

#include "checkers/history_builder.h"
#include "checkers/testing/random_history.h"

namespace qqc::runtime::judge {
namespace {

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

TEST_CASE("the verdict cache tells threads apart only when it is asked to") {
  const bool by_thread = GENERATE(false, true);
  const auto increment_by = [](int32_t thread) {
    return HistoryBuilder().Call(thread, Method::kIncrement).Return(thread, 0).Build();
  };
  VerdictCache cache;
  cache.SetHistory(increment_by(1), by_thread);
  const uint64_t hash = cache.hash();
  cache.Add()->fill(Verdict::kNo);
  cache.SetHistory(increment_by(2), by_thread);
  CHECK((cache.Find() == nullptr) == by_thread);
  CHECK((cache.hash() != hash) == by_thread);
  cache.SetHistory(increment_by(1), by_thread);
  REQUIRE(cache.Find() != nullptr);
  CHECK(cache.Find()->front() == Verdict::kNo);
}

}  // namespace
}  // namespace qqc::runtime::judge
