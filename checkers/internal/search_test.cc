#include "checkers/internal/search.h"

#include <catch2/catch.hpp>

#include "checkers/internal/parts.h"
#include "checkers/internal/reasons.h"
#include "checkers/measures.h"
#include "checkers/testing/brute_force.h"
#include "checkers/testing/effort.h"
#include "checkers/testing/random_history.h"
#include "checkers/witness.h"

namespace qqc::internal {
namespace {

using testing::BruteForceHolds;
using testing::Rounds;

struct RandomCase {
  Spec spec;
  History history;
};

RandomCase DrawCase(SpecKind kind, std::mt19937_64& random, uint32_t objects = 1) {
  const auto below = [&](int bound) { return static_cast<int>(random() % 1000) % bound; };
  Spec spec = {.kind = kind};
  const bool registers = kind == SpecKind::kRegister || kind == SpecKind::kKeyValue;
  if (registers) {
    spec.nil_read_matches_any = below(4) == 0;
    if (below(4) == 0) spec.initial = Value::Int(1);
  } else if (below(4) == 0) {
    spec.capacity = below(3);
  }
  const testing::HistoryShape shape = {
      .operations = 3 + below(6),
      .threads = 2 + below(3),
      .most_pending = below(2) * 3,
      .values = below(2) == 0 && kind != SpecKind::kSet ? 0 : 2 + below(2),
      .all_methods = below(2) == 0,
      .objects = objects};
  return {spec, testing::RandomHistory(spec, shape, random)};
}

std::string Dump(const RandomCase& drawn) {
  return "capacity " + (drawn.spec.capacity ? std::to_string(*drawn.spec.capacity) : "none") +
         ", initial " + DescribeValue(drawn.history, drawn.spec.initial) + "\n" +
         testing::DumpHistory(drawn.history, drawn.spec.kind);
}

#define QQC_EVERY_BUILT_IN_SPEC                                                    \
  GENERATE(SpecKind::kCounter, SpecKind::kStack, SpecKind::kQueue, SpecKind::kSet, \
           SpecKind::kRegister, SpecKind::kKeyValue, SpecKind::kPriorityQueue, SpecKind::kPool)

TEST_CASE("The search and Check agree with brute force, and their witnesses are valid") {
  const SpecKind kind = QQC_EVERY_BUILT_IN_SPEC;
  const Condition condition =
      GENERATE(Condition::kLinearizable, Condition::kCausalQqc, Condition::kQqc,
               Condition::kQuiescent, Condition::kSequential);
  std::mt19937_64 random(static_cast<uint64_t>(kind) * 10 + static_cast<uint64_t>(condition));
  int holding = 0;
  const int rounds = Rounds(200);
  for (int round = 0; round < rounds; ++round) {
    const RandomCase drawn = DrawCase(kind, random);
    const auto& [spec, history] = drawn;
    INFO(SpecName(kind) << " " << Info(condition).name << " " << Dump(drawn));
    const bool holds = BruteForceHolds(history, spec, condition);
    const Verdict expected = holds ? Verdict::kYes : Verdict::kNo;
    holding += holds ? 1 : 0;
    if (condition != Condition::kCausalQqc) {
      if (holds)
        REQUIRE(!FindPattern(history, spec, condition, Chronology(history.operations).by_return));
      const SearchResult found = Search(history, spec, condition);
      REQUIRE(found.verdict == expected);
      if (holds)
        REQUIRE(ValidateWitness(history, spec, condition, found.witness).ToString() == "OK");
    }
    if (condition == Condition::kQqc) {
      const SearchResult near = Search(history, spec, condition, {}, {.horizon = 1});
      if (near.verdict == Verdict::kYes) {
        REQUIRE(ValidateWitness(history, spec, condition, near.witness).ToString() == "OK");
      }
    }
    REQUIRE(Check(history, spec, condition, {.explain = false}).verdict == expected);
    const CheckResult result = Check(history, spec, condition);
    REQUIRE(result.verdict == expected);
    if (holds) {
      REQUIRE(ValidateWitness(history, spec, condition, result.witness).ToString() == "OK");
      continue;
    }
    INFO(result.reason);
    REQUIRE(!result.reason.empty());
    REQUIRE(!result.culprits.empty());
    if (condition == Condition::kSequential || condition == Condition::kCausalQqc) continue;
    REQUIRE(result.failing_prefix);
    const History shorter = PrefixOf(history, *result.failing_prefix - 1);
    REQUIRE(!BruteForceHolds(PrefixOf(history, *result.failing_prefix), spec, condition));
    if (HasDecrement(shorter) == HasDecrement(history)) {
      REQUIRE(BruteForceHolds(shorter, spec, condition));
    }
  }
  CHECK(holding > rounds / 10);
  CHECK(holding < rounds);
}

TEST_CASE("Shortcuts keep the verdict and the shortest prefix of longer histories") {
  const Spec spec = {.kind = QQC_EVERY_BUILT_IN_SPEC};
  const Condition condition = GENERATE(Condition::kQqc, Condition::kQuiescent);
  std::mt19937_64 random(8);
  int compared = 0;
  for (int round = 0; round < Rounds(10); ++round) {
    const History history = testing::RandomHistory(spec,
                                                   {.operations = round % 2 == 0 ? 22 : 70,
                                                    .most_pending = 2,
                                                    .values = 4,
                                                    .all_methods = true},
                                                   random);
    const auto plain = [&](EventIndex events) {
      return Search(PrefixOf(history, events), spec, condition, {},
                    {.most_steps = 50'000, .has_decrement = HasDecrement(history)})
          .verdict;
    };
    const Verdict expected = plain(kNeverReturns);
    if (expected == Verdict::kUndecided) continue;
    ++compared;
    INFO(Info(condition).name << "\n" << testing::DumpHistory(history, spec.kind));
    const CheckResult result = Check(history, spec, condition);
    REQUIRE(result.verdict == expected);
    if (expected == Verdict::kYes) {
      REQUIRE(ValidateWitness(history, spec, condition, result.witness).ToString() == "OK");
    } else if (result.reason.find("not decided") == std::string::npos) {
      REQUIRE(plain(*result.failing_prefix) != Verdict::kYes);
      REQUIRE(plain(*result.failing_prefix - 1) != Verdict::kNo);
    }
  }
  CHECK(compared > 0);
}

TEST_CASE("Several objects are checked one by one, except under sc") {
  const SpecKind kind = GENERATE(SpecKind::kCounter, SpecKind::kStack, SpecKind::kKeyValue);
  const Condition condition = GENERATE(Condition::kLinearizable, Condition::kQqc,
                                       Condition::kQuiescent, Condition::kSequential);
  std::mt19937_64 random(1);
  for (int round = 0; round < Rounds(200); ++round) {
    const RandomCase drawn = DrawCase(kind, random, /*objects=*/2);
    const auto& [spec, history] = drawn;
    INFO(Info(condition).name << " " << Dump(drawn));
    const auto holds_until = [&](EventIndex events) {
      ObjectParts parts(drawn.history);
      return BruteForceHolds(parts.Select(0, events), drawn.spec, condition) &&
             BruteForceHolds(parts.Select(1, events), drawn.spec, condition);
    };
    const bool sc = condition == Condition::kSequential;
    const bool holds = sc ? BruteForceHolds(history, spec, condition) : holds_until(kNeverReturns);
    const CheckResult result = Check(history, spec, condition);
    REQUIRE(result.verdict == (holds ? Verdict::kYes : Verdict::kNo));
    if (holds && sc)
      REQUIRE(!FindPattern(history, spec, condition, Chronology(history.operations).by_return));
    if (!holds) {
      if (sc || HasDecrement(history)) continue;
      REQUIRE(!holds_until(*result.failing_prefix));
      REQUIRE(holds_until(*result.failing_prefix - 1));
      continue;
    }
    REQUIRE(ValidateWitness(history, spec, condition, result.witness).ToString() == "OK");
    // The merged witness also meets the deadlines that count all objects' calls together.
    for (size_t at = 0; condition == Condition::kQqc && at < result.witness.size(); ++at) {
      size_t calls = 0;
      for (const Operation& operation : history.operations) {
        calls += operation.call < result.witness[at].operation.ret ? 1U : 0U;
      }
      REQUIRE(at < calls);
    }
  }
}

TEST_CASE("The out-of-order measure is the least slack that brute force accepts") {
  const SpecKind kind = GENERATE(SpecKind::kStack, SpecKind::kQueue, SpecKind::kPriorityQueue);
  std::mt19937_64 random(2);
  for (int round = 0; round < Rounds(600); ++round) {
    const RandomCase drawn = DrawCase(kind, random);
    const auto& [spec, history] = drawn;
    INFO(Dump(drawn));
    uint32_t slack = 0;
    while (slack < 9 && !BruteForceHolds(history, spec, Condition::kLinearizable, slack)) ++slack;
    const OutOfOrder measure = MeasureOutOfOrder(history, spec).value();
    REQUIRE(measure.verdict == (slack < 9 ? Verdict::kYes : Verdict::kNo));
    if (slack < 9) REQUIRE(measure.at_least == slack);
  }
}

TEST_CASE("A sequential run is weakly QC exactly when some lead-in makes it legal") {
  const SpecKind kind = QQC_EVERY_BUILT_IN_SPEC;
  std::mt19937_64 random(3);
  for (int round = 0; round < Rounds(150); ++round) {
    RandomCase drawn = DrawCase(kind, random);
    std::vector<Operation>& run = drawn.history.operations;
    run.erase(run.begin(), run.begin() + static_cast<ptrdiff_t>(random() % 3));
    std::erase_if(run, [](const Operation& operation) { return operation.pending(); });
    run.resize(std::min<size_t>(run.size(), 4));
    for (EventIndex at = 0; at < run.size(); ++at) {
      run[at].call = 2 * at;
      run[at].ret = 2 * at + 1;
    }
    INFO(Dump(drawn));
    REQUIRE(
        (Check(drawn.history, drawn.spec, Condition::kWeakQuiescent).verdict == Verdict::kYes) ==
        BruteForceHolds(drawn.history, drawn.spec, Condition::kWeakQuiescent));
  }
}

}  // namespace
}  // namespace qqc::internal
