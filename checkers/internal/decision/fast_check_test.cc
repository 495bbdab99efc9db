#include "checkers/internal/decision/fast_check.h"

#include <array>
#include <catch2/catch.hpp>
#include <chrono>
#include <functional>
#include <random>
#include <string>
#include <vector>

#include "checkers/bracket.h"
#include "checkers/internal/search.h"
#include "checkers/testing/brute_force.h"
#include "checkers/testing/busy_history.h"
#include "checkers/testing/effort.h"
#include "checkers/testing/long_history.h"
#include "checkers/testing/random_history.h"
#include "checkers/witness.h"

namespace qqc::internal {
namespace {

using testing::Rounds;
using testing::Workload;
using Oracle = std::function<Verdict(const History&, const Spec&, Condition)>;

const std::vector kFastConditions = {Condition::kLinearizable, Condition::kQqc,
                                     Condition::kQuiescent};

Verdict ByBruteForce(const History& history, const Spec& spec, Condition condition) {
  return testing::BruteForceHolds(history, spec, condition) ? Verdict::kYes : Verdict::kNo;
}

Verdict ByGeneralSearch(const History& history, const Spec& spec, Condition condition) {
  return Search(history, spec, condition, {.explain = false}, {.most_steps = 200'000}).verdict;
}

History Cut(History history, EventIndex events) {
  testing::CutOff(history, events);
  return history;
}

// Holds the fast checker against an oracle, and makes sure that it was put to the test.
class Comparison {
 public:
  explicit Comparison(Oracle oracle, std::vector<Condition> conditions = kFastConditions)
      : oracle_(std::move(oracle)),
        conditions_(std::move(conditions)),
        yes_(conditions_.size()),
        no_(yes_) {}

  void Add(const History& history, const Spec& spec) {
    for (size_t i = 0; i < conditions_.size(); ++i) {
      const std::optional<CheckResult> result = TryFastCheck(history, spec, conditions_[i], {});
      if (!result) continue;
      if (const std::string flaw = Flaw(history, spec, conditions_[i], *result); !flaw.empty()) {
        FAIL(Info(conditions_[i]).name << ": " << flaw << "\n"
                                       << testing::DumpHistory(history, spec.kind));
      }
      ++(result->verdict == Verdict::kYes ? yes_ : no_)[i];
    }
  }

  int rarest_outcome() const { return std::min(std::ranges::min(yes_), std::ranges::min(no_)); }

 private:
  std::string Flaw(const History& history, const Spec& spec, Condition condition,
                   const CheckResult& result) const {
    if (result.verdict == Verdict::kYes) {
      return std::string(ValidateWitness(history, spec, condition, result.witness).message());
    }
    if (result.verdict != Verdict::kNo || oracle_(history, spec, condition) == Verdict::kYes) {
      return "wrong verdict: " + result.reason;
    }
    if (result.reason.empty() || result.culprits.empty() || !result.failing_prefix)
      return "no explanation";
    // A prefix without the decrements would be judged as another kind of counter.
    if (HasDecrement(history)) return "";
    if (oracle_(Cut(history, *result.failing_prefix), spec, condition) == Verdict::kYes)
      return "the prefix holds";
    if (oracle_(Cut(history, *result.failing_prefix - 1), spec, condition) == Verdict::kNo)
      return "a shorter prefix fails";
    return "";
  }

  Oracle oracle_;
  std::vector<Condition> conditions_;
  std::vector<int> yes_;
  std::vector<int> no_;
};

// From any generator, perhaps cut short, with up to two faults.
History MixedHistory(SpecKind kind, std::mt19937_64& random) {
  const auto below = [&](uint32_t bound) { return static_cast<uint32_t>(random() % bound); };
  const Workload workload = {.kind = kind,
                             .operations = 8 + below(30),
                             .threads = 2 + below(4),
                             .seed = random(),
                             .adds = 0.4 + 0.1 * below(3),
                             .peeks = below(3) == 0 ? 0.3 : 0,
                             .haste = below(2) == 0 ? 0.5 : 0.95,
                             .quiescent_points = below(4) == 0};
  History history = below(2) == 0 ? testing::BalancedHistory(workload, 1 + below(3), true)
                                  : testing::ProxyHistory(workload, {0.5, 1 + below(12)});
  if (below(2) == 0) testing::CutOff(history, 2 * workload.operations - below(9));
  for (uint32_t faults = below(3); faults > 0; --faults) {
    const uint32_t fault = below(6);
    if (fault == 0) testing::RepeatResult(history);
    if (fault == 1) testing::ReturnEmpty(history);
    if (fault == 2) testing::ReturnUnaddedValue(history);
    if (fault > 2) testing::ReverseResults(history, 2 + below(6));
  }
  for (Operation& operation : history.operations) {
    if (operation.method == Method::kAdd && below(40) == 0) operation.result = Value::Bool(false);
  }
  return history;
}

// With any mix of repeats, crashes, peeks and compare-and-sets, and perhaps a changed result.
History SpoiltBusyHistory(SpecKind kind, uint32_t most_operations, std::mt19937_64& random) {
  const auto below = [&](size_t bound) { return static_cast<uint32_t>(random() % bound); };
  History history =
      testing::BusyHistory({.kind = kind,
                            .operations = most_operations - below(most_operations / 2),
                            .threads = 2 + below(5),
                            .seed = random(),
                            .values = below(3) == 0 ? 2 + below(6) : 0,
                            .repeat = below(4) == 0 ? 2 + below(4) : 0,
                            .crashes = 0.2 * below(3),
                            .peeks = 0.2 * below(3),
                            .swaps = 0.3 * below(3)});
  std::vector<Operation>& all = history.operations;
  for (uint32_t changes = below(4); changes > 0; --changes) {
    const uint32_t id = below(all.size());
    Operation& victim = all[id];
    const Operation& donor = all[id - below(std::min(id + 1, 8U))];
    const Value value = donor.method == Method::kCompareAndSet ? donor.argument2
                        : donor.argument.is_nil()              ? donor.result
                                                               : donor.argument;
    if (victim.pending()) continue;
    if (victim.method == Method::kCompareAndSet) {
      if (below(2) == 0) victim.argument = value;
      victim.result = Value::Bool(below(4) == 0);
    } else if (victim.argument.is_nil()) {
      victim.result = value;
    } else if (victim.method == Method::kAdd && below(4) == 0) {
      victim.result = Value::Bool(false);
    }
  }
  return history;
}

CheckResult Decided(const History& history, SpecKind kind, Condition condition,
                    const CheckOptions& options = {}) {
  std::optional<CheckResult> result = TryFastCheck(history, {.kind = kind}, condition, options);
  REQUIRE(result.has_value());
  return std::move(result).value_or(CheckResult());
}

void RequireHolds(const History& history, SpecKind kind, Condition condition) {
  const CheckResult result = Decided(history, kind, condition);
  INFO(result.reason);
  REQUIRE(result.verdict == Verdict::kYes);
  REQUIRE(ValidateWitness(history, {.kind = kind}, condition, result.witness).message() == "");
}

TEST_CASE("The fast checkers agree with brute force") {
  const SpecKind kind = GENERATE(SpecKind::kCounter, SpecKind::kStack, SpecKind::kQueue);
  std::mt19937_64 random(1);
  const auto below = [&](uint64_t bound) { return static_cast<int>(random() % bound); };
  Comparison comparison(ByBruteForce);
  for (int round = Rounds(2000); round > 0; --round) {
    const testing::HistoryShape shape = {.operations = 2 + below(7),
                                         .threads = 2 + below(4),
                                         .most_pending = below(4),
                                         .all_methods = below(3) == 0};
    comparison.Add(testing::RandomHistory({.kind = kind}, shape, random), {.kind = kind});
  }
  CHECK(comparison.rarest_outcome() > Rounds(100));
}

TEST_CASE("The fast checkers agree with the general search") {
  const SpecKind kind = GENERATE(SpecKind::kStack, SpecKind::kQueue);
  std::mt19937_64 random(2);
  Comparison comparison(ByGeneralSearch);
  for (int round = Rounds(400); round > 0; --round)
    comparison.Add(MixedHistory(kind, random), {.kind = kind});
  CHECK(comparison.rarest_outcome() > Rounds(30));
}

constexpr auto kBusyKinds = {SpecKind::kStack, SpecKind::kQueue, SpecKind::kPriorityQueue,
                             SpecKind::kRegister};

TEST_CASE("With repeats, crashes and compare-and-sets, the fast checkers agree with the oracles") {
  const SpecKind kind = GENERATE(values(kBusyKinds));
  const bool brute_force = GENERATE(true, false);
  CAPTURE(kind, brute_force);
  std::mt19937_64 random(3);
  Comparison comparison(brute_force ? ByBruteForce : ByGeneralSearch, {Condition::kLinearizable});
  const int rounds = Rounds(brute_force ? 2000 : 500);
  for (int round = 0; round < rounds; ++round) {
    Spec spec = {.kind = kind};
    if (kind == SpecKind::kRegister && round % 8 == 0) spec.nil_read_matches_any = true;
    if (kind == SpecKind::kRegister && round % 8 == 1) spec.initial = Value::Int(1);
    comparison.Add(SpoiltBusyHistory(kind, brute_force ? 8 : 40, random), spec);
  }
  CHECK(comparison.rarest_outcome() > rounds / 20);
}

TEST_CASE("The fast checkers decide qc as the general search does") {
  const SpecKind kind = GENERATE(values(kBusyKinds));
  std::mt19937_64 random(4);
  Comparison comparison(ByGeneralSearch, {Condition::kQuiescent});
  for (int round = Rounds(400); round > 0; --round) {
    const testing::HistoryShape shape = {.operations = 10,
                                         .threads = 2,
                                         .most_pending = round % 3,
                                         .values = round % 2 * 5,
                                         .all_methods = true};
    comparison.Add(testing::RandomHistory({.kind = kind}, shape, random), {.kind = kind});
  }
  CHECK(comparison.rarest_outcome() > Rounds(20));
}

TEST_CASE("Among many open calls, the general search agrees with the register's own algorithm") {
  std::mt19937_64 random(5);
  std::array<int, 2> agreed = {};
  for (int round = Rounds(60); round > 0; --round) {
    History history = testing::BusyHistory({.kind = SpecKind::kRegister,
                                            .operations = 50,
                                            .threads = 32,
                                            .seed = random(),
                                            .swaps = 0.3});
    if (round % 2 == 0) testing::ReverseResults(history, 2 + random() % 20);
    const Spec spec = {.kind = SpecKind::kRegister};
    const Verdict verdict =
        Search(history, spec, Condition::kLinearizable, {.explain = false}, {.most_steps = 20'000})
            .verdict;
    if (verdict == Verdict::kUndecided) continue;
    INFO(testing::DumpHistory(history, spec.kind));
    REQUIRE(Decided(history, spec.kind, Condition::kLinearizable, {.explain = false}).verdict ==
            verdict);
    ++agreed[verdict == Verdict::kYes ? 0 : 1];
  }
  CHECK(std::ranges::min(agreed) > Rounds(5));
}

TEST_CASE("Long busy histories are decided, and a planted fault is placed") {
  using enum testing::PlantedFault;
  testing::BusyWorkload workload = GENERATE(values<testing::BusyWorkload>({
      {.kind = SpecKind::kQueue, .threads = 16, .repeat = 20},
      {.kind = SpecKind::kQueue, .values = 5, .peeks = 0.2},
      {.kind = SpecKind::kStack, .crashes = 0.03, .peeks = 0.2},
      {.kind = SpecKind::kStack, .threads = 16, .repeat = 20},
      {.kind = SpecKind::kPriorityQueue, .threads = 64, .crashes = 0.03, .peeks = 0.2},
      {.kind = SpecKind::kRegister, .threads = 64, .crashes = 0.03, .swaps = 0.3},
  }));
  for (workload.seed = static_cast<uint64_t>(Rounds(2)); workload.seed > 0; --workload.seed) {
    CAPTURE(workload.kind, workload.threads, workload.seed);
    workload.fault = kNone;
    RequireHolds(testing::BusyHistory(workload), workload.kind, Condition::kLinearizable);
    workload.fault = workload.seed % 2 == 0 ? kGhost : kStale;
    const History history = testing::BusyHistory(workload);
    const CheckResult result = Decided(history, workload.kind, Condition::kLinearizable);
    REQUIRE(result.verdict == Verdict::kNo);
    const auto last = std::ranges::find(history.operations, result.failing_prefix.value_or(0) - 1,
                                        &Operation::ret);
    REQUIRE(last != history.operations.end());
    CHECK(last->result < Value::Int(0));
  }
}

TEST_CASE("A 4-Stack with overtaking and busy threads is refuted by a contest") {
  const History history = testing::BalancedHistory({.operations = 12'000, .seed = 3, .haste = 0},
                                                   /*width=*/4, /*overtaking=*/true);
  WorkBudget work = {.limit = 100'000};
  CHECK(Decided(history, SpecKind::kStack, Condition::kQqc, {.explain = false, .work = &work})
            .verdict == Verdict::kNo);
}

TEST_CASE("Long atomic histories are linearizable, wherever they are cut off") {
  const SpecKind kind = GENERATE(SpecKind::kStack, SpecKind::kQueue);
  for (int seed = Rounds(30); seed > 0; --seed) {
    History history = testing::AtomicHistory({.kind = kind,
                                              .operations = 1000,
                                              .seed = static_cast<uint64_t>(seed),
                                              .peeks = seed % 2 == 0 ? 0 : 0.3});
    if (seed % 3 != 0) testing::CutOff(history, 1900);
    RequireHolds(history, kind, Condition::kLinearizable);
    RequireHolds(history, kind, Condition::kQuiescent);
  }
}

// These leave so little room that the negotiator has to help.
TEST_CASE("The proxy's histories are QQC, however far ahead it guesses") {
  const SpecKind kind = GENERATE(SpecKind::kStack, SpecKind::kQueue);
  const uint32_t reach = GENERATE(4U, 50U, 500U);
  for (int seed = Rounds(2); seed > 0; --seed) {
    CAPTURE(kind, reach, seed);
    History history = testing::ProxyHistory(
        {.kind = kind, .operations = 3000, .seed = static_cast<uint64_t>(seed), .haste = 0.8},
        {.reach = reach});
    if (seed % 2 == 0) testing::CutOff(history, 5000);
    REQUIRE(Decided(history, kind, Condition::kLinearizable).verdict == Verdict::kNo);
    RequireHolds(history, kind, Condition::kQqc);
  }
}

TEST_CASE("A late fault that only the deadlines rule out is found and placed") {
  const SpecKind kind = GENERATE(SpecKind::kStack, SpecKind::kQueue);
  History history = testing::ProxyHistory({.kind = kind, .operations = 3000, .adds = 0.55}, {});
  testing::ReverseResults(history, 30);
  RequireHolds(history, kind, Condition::kQuiescent);
  const CheckResult result = Decided(history, kind, Condition::kQqc);
  REQUIRE(result.verdict == Verdict::kNo);
  CHECK(result.culprits.size() <= 12);
  const EventIndex prefix = result.failing_prefix.value_or(0);
  REQUIRE(prefix > 5800);
  RequireHolds(Cut(history, prefix - 1), kind, Condition::kQqc);
}

TEST_CASE("The search keeps its limits and reports its progress") {
  const History history = testing::ProxyHistory({.operations = 10'000}, {.reach = 500});
  size_t total = 0;
  const CheckResult late = Decided(history, SpecKind::kStack, Condition::kQqc,
                                   {.deadline = std::chrono::steady_clock::now(),
                                    .progress = [&](size_t, size_t all) { total = all; }});
  CHECK(late.verdict == Verdict::kUndecided);
  CHECK_THAT(late.reason, Catch::Contains("time limit"));
  CHECK(total == 10'000);
  const CheckResult full =
      Decided(history, SpecKind::kStack, Condition::kQqc, {.memory_limit_bytes = 100'000});
  CHECK(full.verdict == Verdict::kUndecided);
  CHECK_THAT(full.reason, Catch::Contains("memory limit"));
}

TEST_CASE("A pending call may add a value a second time") {
  RequireHolds(*ParseBracketNotation("+a +b +c +d [-? -a", SpecKind::kStack), SpecKind::kStack,
               Condition::kQqc);
  RequireHolds(*ParseBracketNotation("+a -a [-? -a", SpecKind::kQueue), SpecKind::kQueue,
               Condition::kQqc);
}

TEST_CASE("A peeked value may need the pending dequeue that an earlier value could take") {
  History history = *ParseBracketNotation("[+1 [+2 +4 [-? +1] +2] -2 -1", SpecKind::kQueue);
  history.operations[4].method = history.operations[5].method = Method::kPeek;
  CHECK(Check(history, {.kind = SpecKind::kQueue}, Condition::kLinearizable).verdict ==
        Verdict::kYes);
}

TEST_CASE("A witness that would be huge is left out, and the reason says so") {
  const CheckResult result = Decided(*ParseBracketNotation("[? 9000000000000", SpecKind::kCounter),
                                     SpecKind::kCounter, Condition::kQuiescent);
  CHECK(result.verdict == Verdict::kYes);
  CHECK_THAT(result.reason, Catch::Contains("left out"));
}

TEST_CASE("Bounded objects, and repeated additions under qqc, are left to the general search") {
  const History twice = *ParseBracketNotation("+a +a -a", SpecKind::kStack);
  CHECK_FALSE(TryFastCheck(twice, {.kind = SpecKind::kStack}, Condition::kQqc, {}));
  const History once = *ParseBracketNotation("+a -a", SpecKind::kStack);
  CHECK_FALSE(TryFastCheck(once, {.kind = SpecKind::kStack, .capacity = 1}, Condition::kQqc, {}));
}

}  // namespace
}  // namespace qqc::internal
