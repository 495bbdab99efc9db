// Every step starts at its deadline, which takes no room, and moves back only to repair a clash.
// The prover alone decides most histories in one pass. Where room is so scarce that its first
// choices are often wrong, it takes turns with the negotiator, which finds a witness far sooner, or
// else leaves the prover only the places that resist. Both get more patience with each turn, so
// the prover always has the last word.
#include "checkers/internal/fast/stay_solver.h"

#include <algorithm>
#include <numeric>

#include "checkers/internal/fast/clash.h"
#include "checkers/internal/fast/negotiator.h"
#include "checkers/internal/fast/prover.h"
#include "checkers/internal/fast/schedule.h"
#include "checkers/internal/fast/work_meter.h"

namespace qqc::internal {
namespace {

std::vector<Time> SaveTimes(const Schedule& schedule) {
  std::vector<Time> times(schedule.step_count());
  for (StepId id = 0; id < times.size(); ++id) times[id] = schedule.time(id);
  return times;
}

// As far as the facts allow. Any stay may have a clash afterwards.
void RestoreTimes(const std::vector<Time>& times, Schedule& schedule, Agenda& agenda) {
  for (StepId id = 0; id < times.size(); ++id) {
    const Time time = std::min(times[id], schedule.step(id).latest);
    if (time != schedule.time(id)) schedule.SetTime(id, time, agenda.unchecked());
  }
  agenda.ListAll(schedule.stay_count());
}

Verdict TakeTurns(const StayProblem& problem, Schedule& schedule, Agenda& agenda, WorkMeter& meter,
                  Prover& prover) {
  uint64_t conflicts = 500;
  if (!prover.FindFacts()) return Verdict::kNo;
  if (problem.early_times == nullptr || problem.early_times->empty()) {
    agenda.ListAll(schedule.stay_count());
    if (const Verdict verdict = prover.Run(conflicts); verdict != Verdict::kUndecided)
      return verdict;
    schedule.ResetTimes();
    agenda.ListAll(schedule.stay_count());
  } else {
    std::vector<Time> times = SaveTimes(schedule);
    for (StepId id = 0; id < times.size(); ++id) {
      const OperationId operation = schedule.step(id).operation;
      if (operation < problem.early_times->size()) times[id] = (*problem.early_times)[operation];
    }
    RestoreTimes(times, schedule, agenda);
  }

  Negotiator negotiator(schedule, agenda, meter);
  while (!negotiator.Run(200 * conflicts)) {
    if (meter.exhausted()) return Verdict::kUndecided;
    const std::vector<Time> times = SaveTimes(schedule);
    const std::vector<std::vector<StayId>> contests = negotiator.Contests(32);
    schedule.ResetTimes();
    for (size_t rank = 0; rank < contests.size(); ++rank) {
      if (!prover.RunOn(contests[rank], 8 * conflicts / (rank + 2))) return Verdict::kNo;
    }
    RestoreTimes(times, schedule, agenda);
    if (negotiator.Run(0)) break;
    if (meter.exhausted()) return Verdict::kUndecided;
    const std::vector<Time> negotiated = SaveTimes(schedule);
    negotiator.MakeRoom();
    prover.ForgetNogoods();
    if (const Verdict verdict = prover.Run(conflicts); verdict != Verdict::kUndecided)
      return verdict;
    RestoreTimes(negotiated, schedule, agenda);
    conflicts *= 2;
  }
  return Verdict::kYes;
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
  meter.UseMemory(Schedule::BytesFor(problem));
  if (meter.exhausted()) return {.limit = meter.DescribeLimit()};
  Schedule schedule(timeline, problem);
  Agenda agenda;
  Prover prover(schedule, agenda, meter);
  StaySolution solution;
  if (problem.condition == Condition::kQqc) {
    solution.verdict = TakeTurns(problem, schedule, agenda, meter, prover);
  } else {
    agenda.ListAll(schedule.stay_count());
    solution.verdict = prover.Run(/*patience=*/uint64_t{1} << 62);
  }
  if (solution.verdict == Verdict::kUndecided) solution.limit = meter.DescribeLimit();
  if (solution.verdict == Verdict::kYes && request.wants_witness) schedule.AppendTo(placement);
  if (solution.verdict == Verdict::kYes && problem.early_times != nullptr) {
    problem.early_times->assign(timeline.size(), kNoOperation);
    for (StepId id = 0; id < schedule.step_count(); ++id) {
      const Schedule::Step& step = schedule.step(id);
      if (step.operation != kNoOperation) (*problem.early_times)[step.operation] = step.time;
    }
  }
  if (solution.verdict == Verdict::kNo) {
    for (const StayId id : prover.core()) {
      const Schedule::Stay& stay = schedule.stay(id);
      solution.core.push_back(
          {stay.in == stay.out ? kNoOperation : schedule.step(stay.in).operation,
           schedule.step(stay.out).operation});
    }
  }
  return solution;
}

}  // namespace qqc::internal
