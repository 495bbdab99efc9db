// Every step starts at its deadline, which takes no room, and moves back only to repair a clash.
// The prover alone decides most histories in one pass. Where room is so scarce that its first
// choices are often wrong, the negotiator finds a witness far sooner, or else shows the places that
// resist. It takes turns with an exact search of those places: the tournament, or the prover if
// pending calls may split stays. Both get more patience with each turn, so the exact search always
// has the last word.
#include "checkers/internal/fast/stay_solver.h"

#include <algorithm>
#include <limits>
#include <optional>

#include "checkers/internal/fast/clash.h"
#include "checkers/internal/fast/negotiator.h"
#include "checkers/internal/fast/prover.h"
#include "checkers/internal/fast/timetable.h"
#include "checkers/internal/fast/tournament.h"
#include "checkers/internal/fast/work_meter.h"

namespace qqc::internal::fast {
namespace {

constexpr uint64_t kFirstPatience = 500;  // In conflicts.
constexpr uint64_t kWorkPerConflict = 200;
constexpr size_t kContestsPerTurn = 32;

class StaySearch {
 public:
  StaySearch(const Timeline& timeline, const StayProblem& problem, WorkMeter& meter)
      : pending_calls_(!timeline.pending_calls().empty()),
        meter_(meter),
        timetable_(timeline, problem),
        prover_(timetable_, agenda_, meter) {}

  const Timetable& timetable() const { return timetable_; }
  const std::vector<StayId>& core() const { return core_.empty() ? prover_.core() : core_; }

  // `hints` are times to start from, for some operations or none.
  Verdict TakeTurns(std::span<const Time> hints) {
    if (!prover_.FindFacts()) return Verdict::kNo;
    if (hints.empty()) {
      agenda_.ListAll(timetable_.stay_count());
      if (const Verdict verdict = prover_.Run(kFirstPatience); verdict != Verdict::kUndecided)
        return verdict;
    }
    std::vector<Time> times(timetable_.step_count(), timetable_.never());
    for (StepId id = 0; id < times.size(); ++id) {
      const OperationId operation = timetable_.step(id).operation;
      if (operation < hints.size()) times[id] = hints[operation];
    }
    RestoreTimes(times);

    Negotiator negotiator(timetable_, agenda_, meter_);
    std::optional<Tournament> tournament;
    if (!pending_calls_) tournament.emplace(timetable_, meter_);
    for (uint64_t patience = kFirstPatience; !meter_.exhausted(); patience *= 2) {
      if (negotiator.Run(kWorkPerConflict * patience)) return Verdict::kYes;
      if (meter_.exhausted()) break;
      const Verdict verdict =
          tournament ? tournament->Run(negotiator, patience) : RunProver(negotiator, patience);
      if (tournament) core_ = tournament->core();
      if (verdict != Verdict::kUndecided) return verdict;
    }
    return Verdict::kUndecided;
  }

 private:
  Verdict RunProver(Negotiator& negotiator, uint64_t patience) {
    if (!ProveContests(negotiator, patience)) return Verdict::kNo;
    if (negotiator.Run(/*patience=*/0)) return Verdict::kYes;
    if (meter_.exhausted()) return Verdict::kUndecided;
    const std::vector<Time> times = SaveTimes();
    negotiator.MakeRoom();
    prover_.ForgetNogoods();
    const Verdict verdict = prover_.Run(patience);
    if (verdict == Verdict::kUndecided) RestoreTimes(times);
    return verdict;
  }

  std::vector<Time> SaveTimes() const {
    std::vector<Time> times(timetable_.step_count());
    for (StepId id = 0; id < times.size(); ++id) times[id] = timetable_.time(id);
    return times;
  }

  // As far as the facts allow. Any stay may have a clash afterwards.
  void RestoreTimes(const std::vector<Time>& times) {
    for (StepId id = 0; id < times.size(); ++id) {
      const Time time = std::min(times[id], timetable_.step(id).latest);
      if (time != timetable_.time(id)) timetable_.SetTime(id, time, agenda_.unchecked());
    }
    agenda_.ListAll(timetable_.stay_count());
  }

  // A fault is far easier to prove while nothing else is in the way. Returns false on a no.
  bool ProveContests(const Negotiator& negotiator, uint64_t patience) {
    std::vector<std::vector<StayId>> contests;
    for (const Time time : negotiator.ContestedTimes(kContestsPerTurn, Negotiator::kNeighbourhood))
      contests.push_back(negotiator.StaysCompetingAt(time));
    const std::vector<Time> times = SaveTimes();
    timetable_.ResetTimes();
    for (size_t rank = 0; rank < contests.size(); ++rank) {
      if (!prover_.RunOn(contests[rank], 8 * patience / (rank + 2))) return false;
    }
    RestoreTimes(times);
    return true;
  }

  bool pending_calls_;
  WorkMeter& meter_;
  Timetable timetable_;
  Agenda agenda_;
  Prover prover_;
  std::vector<StayId> core_;  // Of a contest that failed.
};

std::vector<Time> TimesOfOperations(const Timeline& timeline, const Timetable& timetable) {
  std::vector<Time> times(timeline.size(), std::numeric_limits<Time>::max());
  for (StepId id = 0; id < timetable.step_count(); ++id) {
    const Timetable::Step& step = timetable.step(id);
    if (step.operation != kNoOperation) times[step.operation] = step.time;
  }
  return times;
}

}  // namespace

std::vector<OperationId> StaySolution::Culprits() const {
  constexpr size_t kHandful = 7;
  std::vector<OperationId> culprits;
  for (const StayProblem::Stay& stay : core) {
    for (const OperationId id : {stay.add, stay.remove}) {
      if (id != kNoOperation && std::find(culprits.begin(), culprits.end(), id) == culprits.end())
        culprits.push_back(id);
    }
    if (culprits.size() >= kHandful) break;
  }
  std::sort(culprits.begin(), culprits.end());
  return culprits;
}

StaySolution SolveStays(const Timeline& timeline, const StayProblem& problem,
                        const FastRequest& request, Placement& placement) {
  WorkMeter meter(request, timeline.size());
  meter.UseMemory(Timetable::BytesFor(problem));
  if (meter.exhausted()) return {.limit = meter.DescribeLimit()};
  StaySearch search(timeline, problem, meter);
  const Timetable& timetable = search.timetable();
  StaySolution solution;
  if (request.probes == nullptr) {
    solution.verdict = search.TakeTurns({});
  } else {
    solution.verdict = search.TakeTurns(request.probes->times);
    if (solution.verdict != Verdict::kNo)
      request.probes->times = TimesOfOperations(timeline, timetable);
  }
  if (solution.verdict == Verdict::kUndecided) solution.limit = meter.DescribeLimit();
  if (solution.verdict == Verdict::kYes && request.wants_witness) timetable.AppendTo(placement);
  if (solution.verdict == Verdict::kNo) {
    for (const StayId id : search.core()) {
      const Timetable::Stay& stay = timetable.stay(id);
      solution.core.push_back(
          {stay.in == stay.out ? kNoOperation : timetable.step(stay.in).operation,
           timetable.step(stay.out).operation});
    }
  }
  return solution;
}

}  // namespace qqc::internal::fast
