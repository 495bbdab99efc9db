#include "checkers/internal/fast/timetable.h"

#include <algorithm>

namespace qqc::internal::fast {

Timetable::Timetable(const Timeline& timeline, const StayProblem& problem)
    : timeline_(timeline),
      problem_(problem),
      never_(timeline.never()),
      index_(timeline.kind() == SpecKind::kStack, never_),
      slack_(problem.room),
      proven_slack_(slack_),
      ahead_in_block_(never_ / Slack::kBlock + 1) {
  steps_.reserve(2 * problem.stays.size() + problem.empties.size() + 1);
  stays_.reserve(problem.stays.size() + problem.empties.size());
  constexpr StepId kStart = 0;
  steps_.push_back({.time = 0, .latest = 0, .due = 0});
  for (const StayProblem::Stay& stay : problem.stays) {
    const StepId in = AddStep(stay.add);
    SetActive(AddStay(in, AddStep(stay.remove)), true);
  }
  for (const OperationId empty : problem.empties) {
    const StepId step = AddStep(empty);
    SetActive(AddStay(timeline.kind() == SpecKind::kStack ? kStart : step, step), true);
  }
}

StepId Timetable::AddStep(OperationId operation) {
  const Time due = operation != kNoOperation ? timeline_.due(operation) : never_;
  steps_.push_back({.time = due, .latest = due, .due = due, .operation = operation});
  return step_count() - 1;
}

StayId Timetable::AddStay(StepId in, StepId out) {
  stays_.push_back({.in = in, .out = out, .whole = stay_count(), .active = false});
  return stay_count() - 1;
}

void Timetable::SetActive(StayId id, bool active) {
  Stay& stay = stays_[id];
  stay.active = active;
  if (active) {
    steps_[stay.in].stay = steps_[stay.out].stay = id;
    index_.Insert(id, time(stay.in), time(stay.out));
  } else {
    index_.Erase(id, time(stay.in), time(stay.out));
  }
}

bool Timetable::AllowSplit(StayId whole) {
  if (!stack() || timeline_.pending_calls().empty() || whole >= problem_.stays.size() ||
      stays_[whole].split_by != kNoStep || problem_.stays[whole].add == kNoOperation ||
      problem_.stays[whole].remove == kNoOperation) {
    return false;
  }
  const StepId add = AddStep(kNoOperation);
  const StepId remove = AddStep(kNoOperation);
  stays_[whole].split_by = add;
  stays_[whole].first_half = stay_count();
  steps_[remove].stay = AddStay(stays_[whole].in, remove);
  steps_[add].stay = AddStay(add, stays_[whole].out);
  for (const StepId step : {add, remove}) {
    stays_[steps_[step].stay].whole = whole;
    stays_[steps_[step].stay].split_by = add;
  }
  return true;
}

void Timetable::Retreat(const Bound& bound, std::vector<StayId>& changed) {
  constexpr Time kLongestRetreat = 16;
  const Step& step = steps_[bound.step];
  const bool splits = stays_[step.stay].split_by == bound.step;
  SetTime(bound.step, splits ? step.latest : std::min(step.latest, bound.time + kLongestRetreat),
          changed);
}

void Timetable::SetTime(StepId id, Time time, std::vector<StayId>& changed) {
  Step& step = steps_[id];
  slack_.Move(step.time, time);
  UpdateBlocks(id, step.time, time);
  const StayId owner = step.stay;
  const bool active = stays_[owner].active;
  if (stays_[owner].split_by != id || (step.time == never_) == (time == never_)) {
    if (active) SetActive(owner, false);
    step.time = time;
    if (active) SetActive(owner, true);
    changed.push_back(owner);
    return;
  }
  const StayId whole = stays_[owner].whole;
  const StayId first_half = stays_[whole].first_half;
  for (const StayId stay : {whole, first_half, owner}) {
    if (stays_[stay].active) SetActive(stay, false);
  }
  step.time = time;
  for (const StayId stay : {whole, first_half, owner}) {
    if ((stay == whole) != (time == never_)) continue;
    SetActive(stay, true);
    changed.push_back(stay);
  }
}

void Timetable::ResetTimes() {
  std::vector<StayId> ignored;
  for (StepId id = 0; id < step_count(); ++id) {
    if (time(id) != steps_[id].latest) SetTime(id, steps_[id].latest, ignored);
  }
}

void Timetable::UpdateBlocks(StepId id, Time from, Time to) {
  const Time due = steps_[id].due;
  // The step is listed from this block to the one of the time before it is due.
  const auto first_block = [due](Time time) {
    return time < due ? time / Slack::kBlock : (due - 1) / Slack::kBlock + 1;
  };
  for (Time block = first_block(to); block < first_block(from); ++block) {
    ahead_in_block_[block].push_back(id);
  }
  for (Time block = first_block(from); block < first_block(to); ++block) {
    std::erase(ahead_in_block_[block], id);
  }
}

void Timetable::SetLatest(StepId id, Time latest, LemmaId fact) {
  Step& step = steps_[id];
  proven_slack_.Move(step.latest, latest);
  step.latest = latest;
  step.fact = fact;
}

void Timetable::AppendTo(Placement& placement) const {
  for (const Stay& stay : stays_) {
    if (!stay.active) continue;
    const Step& in = steps_[stay.in];
    const Step& out = steps_[stay.out];
    if (stay.whole < problem_.stays.size()) {
      placement.stays.push_back({in.operation, out.operation, in.time, out.time});
    } else {
      placement.looks.push_back({out.operation, out.time});
    }
  }
}

}  // namespace qqc::internal::fast
