// The state of the search in stay_solver.h: a time for every step. It may leave stays out of
// order, and while the negotiator has it, it may take more room than there is.
#ifndef QQC_CHECKERS_INTERNAL_FAST_TIMETABLE_H_
#define QQC_CHECKERS_INTERNAL_FAST_TIMETABLE_H_

#include <cstdint>
#include <vector>

#include "checkers/internal/fast/lemmas.h"
#include "checkers/internal/fast/slack.h"
#include "checkers/internal/fast/stay_index.h"
#include "checkers/internal/fast/stay_solver.h"

namespace qqc::internal::fast {

inline constexpr StepId kNoStep = kNoOperation;

class Timetable {
 public:
  static constexpr Time kEarliest = 1;  // For a step that moves.

  struct Step {
    Time time;
    Time latest;  // The deadline, or less if `fact` says so.
    Time due;
    LemmaId fact = kNoLemma;
    StayId stay = 0;  // The one that it now belongs to.
    OperationId operation = kNoOperation;
  };

  // The problem's stays come first, then one for each operation that finds nothing: in a queue an
  // instant, and in a stack a stay since time 0.
  //
  // A pending call may also add a value a second time. That splits the value's stay in
  // two: the real addition with a made-up removal, and the made-up addition with the real removal.
  // The halves stand in for the whole while the made-up addition has a time. A queue never needs
  // this, since the real operations could take the places of the half that comes first.
  struct Stay {
    StepId in;
    StepId out;
    StayId whole;  // Itself, unless it is a half.
    StayId first_half = kNoOperation;
    StepId split_by = kNoStep;  // In a whole that may be split, and in its halves.
    bool active = true;
  };

  Timetable(const Timeline& timeline, const StayProblem& problem);

  // An upper bound on the memory that a search takes, but for its lemmas.
  static size_t BytesFor(const StayProblem& problem) { return 256 * problem.room.size(); }
  size_t bytes() const { return BytesFor(problem_); }

  bool stack() const { return timeline_.kind() == SpecKind::kStack; }
  Time never() const { return never_; }
  const Step& step(StepId id) const { return steps_[id]; }
  const Stay& stay(StayId id) const { return stays_[id]; }
  Time time(StepId id) const { return steps_[id].time; }
  StepId step_count() const { return static_cast<StepId>(steps_.size()); }
  StayId stay_count() const { return static_cast<StayId>(stays_.size()); }
  const StayIndex& index() const { return index_; }
  const Slack& slack() const { return slack_; }
  // What would be left if every step were at its `latest`.
  const Slack& proven_slack() const { return proven_slack_; }

  // Appends to `changed` the stays that have moved or have become active.
  void SetTime(StepId id, Time time, std::vector<StayId>& changed);
  // Puts every step at its `latest`.
  void ResetTimes();
  void SetLatest(StepId id, Time latest, LemmaId fact);
  // Makes the bound, which holds and is no fact, false. A long move is only shortened.
  void Retreat(const Bound& bound, std::vector<StayId>& changed);
  // Returns false if that is not possible, or was allowed before.
  bool AllowSplit(StayId whole);

  // Calls `visit` with each step that takes up room at `time`.
  template <typename Visit>
  void ForEachAheadAt(Time time, Visit visit) const {
    for (const StepId id : ahead_in_block_[time / Slack::kBlock]) {
      if (steps_[id].time <= time && time < steps_[id].due) visit(id);
    }
  }

  void AppendTo(Placement& placement) const;

 private:
  StepId AddStep(OperationId operation);
  StayId AddStay(StepId in, StepId out);
  void SetActive(StayId id, bool active);
  void UpdateBlocks(StepId id, Time from, Time to);

  const Timeline& timeline_;
  const StayProblem& problem_;
  Time never_;
  std::vector<Step> steps_;
  std::vector<Stay> stays_;
  StayIndex index_;
  Slack slack_;
  Slack proven_slack_;
  // For each block of times, the steps that take up room at one of them.
  std::vector<std::vector<StepId>> ahead_in_block_;
};

}  // namespace qqc::internal::fast

#endif  // QQC_CHECKERS_INTERNAL_FAST_TIMETABLE_H_
