// Some of a timetable's stays, as a problem of their own for the search in repair_solver.h.
//
// All other stays are left out, and take only the room that the facts say they must. So if these
// cannot be put in order, the history fails. If they are all the stays, an order is a witness. A
// repair moves a step to the time of another, so only the times at which these steps are due are
// kept, each with the least room before the next. A contest is then small, however far apart its
// stays' ends are. Clashes are handed to the search as its solutions show them.
#ifndef QQC_CHECKERS_INTERNAL_FAST_CONTEST_H_
#define QQC_CHECKERS_INTERNAL_FAST_CONTEST_H_

#include <cstdint>
#include <vector>

#include "checkers/internal/fast/repair_solver.h"
#include "checkers/internal/fast/timetable.h"

namespace qqc::internal::fast {

class Contest {
 public:
  // The history must have no pending call, since no stay is ever split here.
  Contest(const Timetable& timetable, std::vector<StayId> stays, WorkMeter& meter);

  // Goes on from where it stopped, for about `patience` conflicts.
  Verdict Run(uint64_t patience);

  uint64_t conflicts() const { return solver_.conflicts(); }
  const std::vector<StayId>& stays() const { return stays_; }
  // After a yes: calls `visit` with the time and the deadline of each step.
  template <typename Visit>
  void ForEachStep(Visit visit) const {
    for (RepairSolver::Step step = 0; step < 2 * stays_.size(); ++step) {
      visit(times_[solver_.time(step)], times_[solver_.due(step)]);
    }
  }
  // After a no: stays that its proof is about, the most involved first.
  std::vector<StayId> Core() const;
  // After a yes: gives the stays their times.
  void CopyTo(Timetable& timetable) const;

 private:
  // In a queue, both ends of an operation that finds nothing are one step.
  RepairSolver::Step In(uint32_t index) const { return instants_[index] ? Out(index) : 2 * index; }
  static RepairSolver::Step Out(uint32_t index) { return 2 * index + 1; }
  bool AddClashes();

  bool stack_;
  WorkMeter& meter_;
  std::vector<StayId> stays_;
  std::vector<bool> instants_;
  std::vector<Time> times_;  // The timetable's time for each of the solver's.
  RepairSolver solver_;
};

}  // namespace qqc::internal::fast

#endif  // QQC_CHECKERS_INTERNAL_FAST_CONTEST_H_
