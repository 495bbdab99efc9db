#include "checkers/internal/cuts.h"

#include <algorithm>
#include <catch2/catch.hpp>
#include <numeric>

#include "checkers/bracket.h"
#include "checkers/check.h"
#include "checkers/support/proxy.h"
#include "checkers/testing/random_history.h"

namespace qqc::internal {
namespace {

constexpr std::array kPaperConditions = {Condition::kLinearizable, Condition::kQqc,
                                         Condition::kQuiescent};

TEST_CASE("Cuts and counting agree on every order of a complete trace") {
  std::mt19937_64 random(4);
  std::array<int, 3> met = {};
  for (int round = 0; round < 40; ++round) {
    const History history = testing::RandomHistory({}, {.operations = 5}, random);
    INFO(testing::DumpHistory(history, SpecKind::kCounter));
    const CutTrace trace = CutTrace::Of(history);
    REQUIRE(trace.IsWellFormed());
    REQUIRE(trace.IsOperational());
    std::vector<OperationId> order(5);
    std::iota(order.begin(), order.end(), 0);
    do {
      for (size_t which = 0; which < 3; ++which) {
        const bool cuts =
            MeetsAtEveryCut(trace, CutTrace::Sequential(order), kPaperConditions[which]);
        REQUIRE(cuts == MeetsByCounting(trace, order, kPaperConditions[which]));
        met[which] += cuts ? 1 : 0;
      }
    } while (std::next_permutation(order.begin(), order.end()));
  }
  CHECK(met[0] < met[1]);
  CHECK(met[1] < met[2]);
  CHECK(met[2] < 40 * 120);
}

TEST_CASE("Cuts, counting, the proxy and Check agree on histories") {
  const Spec spec = {.kind = GENERATE(SpecKind::kCounter, SpecKind::kStack, SpecKind::kQueue,
                                      SpecKind::kRegister)};
  std::mt19937_64 random(5);
  for (int round = 0; round < 150; ++round) {
    const History history = testing::RandomHistory(
        spec, {.operations = 4 + round % 2, .most_pending = 1, .all_methods = round % 3 == 0},
        random);
    INFO(testing::DumpHistory(history, spec.kind));
    const auto pending =
        static_cast<uint32_t>(std::ranges::count_if(history.operations, &Operation::pending));
    for (const Condition condition : kPaperConditions) {
      INFO(Info(condition).name);
      const bool holds = Check(history, spec, condition).verdict == Verdict::kYes;
      const auto by = [&](Characterization characterization) {
        return HoldsByDefinition(history, CutTrace::Of(history), spec, condition, characterization,
                                 pending);
      };
      const bool cuts = by(Characterization::kCuts);
      REQUIRE(cuts == by(Characterization::kCounting));
      // Under qc a pending call allows more padding than was tried.
      const bool bounded = condition == Condition::kQuiescent && pending > 0;
      REQUIRE((cuts == holds || (bounded && holds)));
      if (condition == Condition::kQqc) REQUIRE(support::ProxyAccepts(history, spec) == holds);
    }
  }
}

TEST_CASE("Padding under qc follows from the cuts") {
  const History history = ParseBracketNotation("[? 2", SpecKind::kCounter).value();
  const auto holds = [&](Condition condition, uint32_t most_added) {
    return HoldsByDefinition(history, CutTrace::Of(history), {}, condition, Characterization::kCuts,
                             most_added);
  };
  CHECK(!holds(Condition::kQuiescent, 0));
  CHECK(holds(Condition::kQuiescent, 1));
  CHECK(!holds(Condition::kQqc, 3));
}

TEST_CASE("The proxy makes only QQC histories, and not only linearizable ones") {
  const Spec spec = {.kind = GENERATE(SpecKind::kCounter, SpecKind::kStack, SpecKind::kQueue)};
  std::mt19937_64 random(6);
  int linearizable = 0;
  for (uint32_t round = 0; round < 300; ++round) {
    const History history = support::RunProxy(
        testing::RandomHistory(spec, {.operations = 12}, random), spec, 1 + round % 4, random);
    INFO(testing::DumpHistory(history, spec.kind));
    REQUIRE(std::ranges::none_of(history.operations, &Operation::pending));
    REQUIRE(Check(history, spec, Condition::kQqc).verdict == Verdict::kYes);
    linearizable += Check(history, spec, Condition::kLinearizable).verdict == Verdict::kYes ? 1 : 0;
  }
  CHECK(linearizable < 300);
}

TEST_CASE("An underspecified trace demands only the order that it has") {
  CutTrace trace;
  trace.Add(0);
  trace.Add(1);
  const CutTrace backward = CutTrace::Sequential(std::vector<OperationId>{1, 0});
  const Condition condition = GENERATE(from_range(kPaperConditions));
  CHECK(trace.IsWellFormed());
  CHECK(!trace.IsOperational());
  CHECK(MeetsAtEveryCut(trace, backward, condition));

  trace.Order(CutTrace::CallOf(0), CutTrace::ReturnOf(1));
  CHECK(!trace.IsOperational());
  CHECK(MeetsAtEveryCut(trace, backward, condition));

  trace.Order(CutTrace::ReturnOf(0), CutTrace::CallOf(1));
  CHECK(trace.IsOperational());
  CHECK(!MeetsAtEveryCut(trace, backward, condition));
}

TEST_CASE("Two calls can be ordered only through a return") {
  CutTrace trace;
  trace.Add(0);
  trace.Add(1);
  trace.Order(CutTrace::CallOf(0), CutTrace::CallOf(1));
  CHECK(!trace.IsWellFormed());
}

}  // namespace
}  // namespace qqc::internal
