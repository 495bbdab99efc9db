#include "checkers/internal/fast/contest.h"

#include <catch2/catch.hpp>
#include <numeric>
#include <random>

#include "checkers/internal/fast/deadlines.h"
#include "checkers/internal/fast/prover.h"
#include "checkers/testing/brute_force.h"
#include "checkers/testing/effort.h"
#include "checkers/testing/long_history.h"
#include "checkers/testing/random_history.h"
#include "checkers/witness.h"

namespace qqc::internal::fast {
namespace {

using testing::Rounds;

// The question of qqc, for a history of distinct values without peeks or pending calls.
class Question {
 public:
  Question(const History& history, SpecKind kind) : timeline_(history, kind) {
    const ValueNumbers numbers = ValueNumbers::Of(history, kind).value_or(ValueNumbers());
    const Contents contents = Contents::Of(timeline_, numbers).value_or(Contents());
    problem_ = {.room = RoomAhead(timeline_), .stays = {}, .empties = contents.empties};
    for (const Item& item : contents.items) problem_.stays.push_back({item.add, item.remove});
    for (const Contents::Repeat& repeat : contents.repeats) {
      problem_.stays.push_back({kNoOperation, repeat.remove});
    }
  }

  // Checks the witness of a yes.
  Verdict ByContest() {
    Timetable timetable(timeline_, problem_);
    std::vector<StayId> all(timetable.stay_count());
    std::iota(all.begin(), all.end(), 0);
    Contest contest(timetable, all, meter_);
    Verdict verdict = Verdict::kUndecided;
    while (verdict == Verdict::kUndecided) verdict = contest.Run(/*patience=*/7);
    conflicts_ = contest.conflicts();
    if (verdict == Verdict::kNo) {
      REQUIRE(!contest.Core().empty());
      return verdict;
    }
    contest.CopyTo(timetable);
    Placement placement;
    timetable.AppendTo(placement);
    REQUIRE(ValidateWitness(timeline_.history(), {.kind = timeline_.kind()}, Condition::kQqc,
                            WritePlacement(timeline_, {}, placement))
                .message() == "");
    return verdict;
  }

  Verdict ByProver() {
    Timetable timetable(timeline_, problem_);
    Agenda agenda;
    Prover prover(timetable, agenda, meter_);
    if (!prover.FindFacts()) return Verdict::kNo;
    agenda.ListAll(timetable.stay_count());
    return prover.Run(/*patience=*/500);
  }

  uint64_t conflicts() const { return conflicts_; }

 private:
  Timeline timeline_;
  StayProblem problem_;
  CheckOptions options_;
  WorkMeter meter_{{Condition::kQqc, options_}, 0};
  uint64_t conflicts_ = 0;
};

TEST_CASE("A contest of all the stays agrees with brute force") {
  const SpecKind kind = GENERATE(SpecKind::kStack, SpecKind::kQueue);
  std::mt19937_64 random(1);
  int holding = 0;
  const int rounds = Rounds(1000);
  for (int round = 0; round < rounds; ++round) {
    const History history = testing::RandomHistory(
        {.kind = kind}, {.operations = 4 + round % 3, .threads = 2 + round % 4}, random);
    INFO(testing::DumpHistory(history, kind));
    const bool holds = testing::BruteForceHolds(history, {.kind = kind}, Condition::kQqc);
    REQUIRE(Question(history, kind).ByContest() == (holds ? Verdict::kYes : Verdict::kNo));
    holding += holds ? 1 : 0;
  }
  CHECK(std::min(holding, rounds - holding) > rounds / 10);
}

TEST_CASE("A contest agrees with the prover where room is scarce") {
  const SpecKind kind = GENERATE(SpecKind::kStack, SpecKind::kQueue);
  int learnt_yes = 0;
  int learnt_no = 0;
  for (auto seed = static_cast<uint32_t>(Rounds(60)); seed > 0; --seed) {
    CAPTURE(kind, seed);
    const History history =
        testing::BalancedHistory({.kind = kind,
                                  .operations = 100,
                                  .threads = (kind == SpecKind::kStack ? 4 : 3) + seed % 2,
                                  .seed = seed,
                                  .haste = 0.1},
                                 /*width=*/4, /*overtaking=*/true);
    Question question(history, kind);
    const Verdict verdict = question.ByContest();
    if (question.conflicts() > 1) ++(verdict == Verdict::kYes ? learnt_yes : learnt_no);
    if (verdict == Verdict::kNo) REQUIRE(question.ByProver() != Verdict::kYes);
  }
  CHECK(std::min(learnt_yes, learnt_no) > 1);
}

}  // namespace
}  // namespace qqc::internal::fast
