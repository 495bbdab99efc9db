// Shares time among contests, to find the place where a history is easiest to refute.
//
// A long history that leaves little room may fail in dozens of places, of which one proof takes a
// thousand conflicts and another a million. So each turn opens a contest at each time that the
// negotiator cannot clear, and goes on with those that are still undecided. One that only just
// holds is tried again with more stays. One contest has all the
// stays. It alone can say yes, and it makes the search complete.
#ifndef QQC_CHECKERS_INTERNAL_FAST_TOURNAMENT_H_
#define QQC_CHECKERS_INTERNAL_FAST_TOURNAMENT_H_

#include <cstdint>
#include <list>
#include <optional>
#include <vector>

#include "checkers/internal/fast/contest.h"
#include "checkers/internal/fast/negotiator.h"
#include "checkers/internal/fast/time_order.h"

namespace qqc::internal::fast {

class Tournament {
 public:
  // The timetable's facts must not change from here on.
  Tournament(Timetable& timetable, WorkMeter& meter);

  // Takes one turn, whose length grows with `patience`. A yes leaves its times in the timetable.
  Verdict Run(const Negotiator& negotiator, uint64_t patience);

  // After a no: see Contest::Core.
  const std::vector<StayId>& core() const { return core_; }

 private:
  struct Local {
    Time centre;
    Contest contest;
  };

  void ListNear(Time time, std::vector<StayId>& stays);
  std::vector<StayId> StaysAround(Time centre);
  std::vector<StayId> Widen(const Contest& solved);
  Verdict Play(Contest& contest, uint64_t patience);

  Timetable& timetable_;
  WorkMeter& meter_;
  TimeOrder by_deadline_;  // The steps.
  std::list<Local> undecided_;
  std::optional<Contest> whole_;
  uint64_t conflicts_ = 0;
  std::vector<StayId> core_;
};

}  // namespace qqc::internal::fast

#endif  // QQC_CHECKERS_INTERNAL_FAST_TOURNAMENT_H_
