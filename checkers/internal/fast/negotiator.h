// The heuristic half of the search in stay_solver.h, which can only find a yes.
//
// It puts all stays in order first, even where that takes more room than there is. Then it charges
// a toll for each step too many at each time, and tries changes: it lets one stay start afresh,
// repairs the clashes as cheaply as it can, and keeps the result unless it costs more. Tolls rise
// where the crowding lasts, until some step finds another way.
#ifndef QQC_CHECKERS_INTERNAL_FAST_NEGOTIATOR_H_
#define QQC_CHECKERS_INTERNAL_FAST_NEGOTIATOR_H_

#include <cstdint>
#include <random>
#include <vector>

#include "checkers/internal/fast/clash.h"
#include "checkers/internal/fast/timetable.h"
#include "checkers/internal/fast/work_meter.h"

namespace qqc::internal::fast {

class Negotiator {
 public:
  // About how far apart times are that the same short moves affect.
  static constexpr Time kNeighbourhood = 16;

  Negotiator(Timetable& timetable, Agenda& agenda, WorkMeter& meter);

  // Works off the agenda, and returns whether the timetable then has no clash and fits the room. It
  // gives up after `patience` units of work without progress.
  bool Run(uint64_t patience);

  // Crowded times that are at least `apart` from each other, those with the highest tolls first.
  std::vector<Time> ContestedTimes(size_t most, Time apart) const;
  // The stays that are ahead near `centre`, or near an end of one that is ahead there.
  std::vector<StayId> StaysCompetingAt(Time centre) const;
  // Takes back steps until the timetable fits, and leaves the most contested first on the agenda.
  void MakeRoom();

 private:
  int64_t Price(Time begin, Time end, int32_t room_needed, int64_t limit);
  void Move(StepId step, Time time);
  void BeginChange();
  void RepairClash(StayId stay, uint32_t most_noise);
  void Loosen(StepId step, Time time);
  void TryChangeAt(Time time);
  void RunRound(const std::vector<Time>& crowded);
  StepId PickStepAheadAt(Time time);
  std::vector<Time> CrowdedTimes() const;
  std::vector<Time> CrowdedTimesByToll() const;

  Timetable& timetable_;
  Agenda& agenda_;
  WorkMeter& meter_;
  std::vector<uint32_t> tolls_;
  std::vector<std::vector<StepId>> gave_way_to_;  // For each stay, the last steps moved for it.
  std::vector<Bound> journal_;                    // The times before the change being tried.
  int64_t spent_ = 0;                             // On that change.
  std::minstd_rand random_;
};

}  // namespace qqc::internal::fast

#endif  // QQC_CHECKERS_INTERNAL_FAST_NEGOTIATOR_H_
