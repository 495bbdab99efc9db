// The exact half of the search in stay_solver.h.
//
// It makes the shortest repair that there is room for. When a clash has none, the moves that stand
// in the way cannot all be right: that is kept as a nogood, and one of them is taken back. Nothing
// else is undone, so a mistake costs the same wherever it lies in the history. A repair that is
// forced whatever else has moved becomes a fact, which brings its step's deadline forward.
//
// Every witness makes one of each clash's repairs, so every lemma is true, and an empty nogood
// shows that there is no witness. The timetable never satisfies a nogood, so each is new and the
// search ends. The choices of clash, repair and move to take back matter only for speed.
#ifndef QQC_CHECKERS_INTERNAL_FAST_PROVER_H_
#define QQC_CHECKERS_INTERNAL_FAST_PROVER_H_

#include <array>
#include <cstdint>
#include <optional>
#include <random>
#include <span>
#include <vector>

#include "checkers/internal/fast/clash.h"
#include "checkers/internal/fast/lemmas.h"
#include "checkers/internal/fast/timetable.h"
#include "checkers/internal/fast/work_meter.h"

namespace qqc::internal::fast {

class Prover {
 public:
  Prover(Timetable& timetable, Agenda& agenda, WorkMeter& meter);

  // Works off the agenda, from a timetable that fits the room. It is undecided if it meets more
  // than `patience` conflicts while the agenda gets no shorter.
  Verdict Run(uint64_t patience);

  // The next two need every step at its `latest`, and leave it so. They return false on a no.

  // Finds the facts that take no search.
  bool FindFacts();
  // Tries to put just these stays in order, for at most `patience` conflicts.
  bool RunOn(std::span<const StayId> stays, uint64_t patience);

  // Call this when others have changed the timetable, which may now satisfy a nogood.
  void ForgetNogoods();

  // After a no: the stays that its proof is about, those of its last steps first.
  const std::vector<StayId>& core() const { return core_; }

 private:
  // Why a step cannot happen at `time` or before.
  struct Obstacle {
    enum class Kind : uint8_t { kTooEarly, kNeverRoom, kNoRoomNow, kNogood };
    Kind kind;
    Time time;
    LemmaId nogood = kNoLemma;
  };
  struct Watch {
    LemmaId nogood;
    Time time;
  };

  enum class Result : uint8_t { kNoClash, kChoice, kChanged, kRefuted };

  Result Examine(StayId stay, bool may_choose);
  Result Resolve(const Clash& clash, bool may_choose);
  std::optional<Clash> FindTightestClash(StayId stay);
  bool CountAgainst(StayId stay, bool entering);
  std::optional<Obstacle> FindObstacle(const Repair& repair);
  std::optional<Watch> FindNogood(StepId step, Time target);
  void Argue(const Clash& clash, std::span<const std::optional<Obstacle>> obstacles);
  void RelyOn(Bound bound);
  void RecordFact(const Repair& repair);
  void LearnAndRetreat();
  bool AllowSplits();

  Timetable& timetable_;
  Agenda& agenda_;
  WorkMeter& meter_;
  Lemmas lemmas_;
  Argument argument_;
  std::vector<StayId> core_;
  LemmaId refutation_ = kNoLemma;
  uint64_t conflicts_ = 0;
  StayId undone_stay_ = kNoOperation;     // By the last conflict.
  std::vector<StepId> chosen_;            // Steps moved during RunOn.
  bool local_ = false;                    // Whether RunOn is running.
  std::vector<uint64_t> fact_in_block_;   // For each block of times, `moves_` at its last new fact.
  std::array<Time, 4> recent_full_ = {};  // The last times at which an argument found no room.
  uint64_t moves_ = 0;
  std::vector<uint64_t> moved_at_;           // For each step, `moves_` when it last moved back.
  std::vector<std::vector<Watch>> watches_;  // For each step, once there is a nogood.
  std::minstd_rand random_;
};

}  // namespace qqc::internal::fast

#endif  // QQC_CHECKERS_INTERNAL_FAST_PROVER_H_
