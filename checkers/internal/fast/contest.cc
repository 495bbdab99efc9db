#include "checkers/internal/fast/contest.h"

#include <algorithm>
#include <utility>

namespace qqc::internal::fast {
namespace {

// A stay may clash with very many, and repairing the nearest settles most of them.
constexpr int kClashesAtOnce = 16;

// In order, with 0 and the timetable's `never`.
std::vector<Time> Deadlines(const Timetable& timetable, const std::vector<StayId>& stays) {
  std::vector<Time> times = {0, timetable.never()};
  for (const StayId id : stays) {
    times.push_back(timetable.step(timetable.stay(id).in).latest);
    times.push_back(timetable.step(timetable.stay(id).out).latest);
  }
  std::ranges::sort(times);
  times.erase(std::unique(times.begin(), times.end()), times.end());
  return times;
}

std::vector<int32_t> RoomBetween(const Timetable& timetable, const std::vector<Time>& times) {
  std::vector<int32_t> room(times.size());
  for (size_t i = 1; i + 1 < times.size(); ++i) {
    room[i] = timetable.proven_slack().Least(times[i], times[i + 1]);
  }
  return room;
}

}  // namespace

Contest::Contest(const Timetable& timetable, std::vector<StayId> stays, WorkMeter& meter)
    : stack_(timetable.stack()),
      meter_(meter),
      stays_(std::move(stays)),
      times_(Deadlines(timetable, stays_)),
      solver_(RoomBetween(timetable, times_), meter) {
  for (const StayId id : stays_) {
    instants_.push_back(timetable.stay(id).in == timetable.stay(id).out);
    for (const StepId step : {timetable.stay(id).in, timetable.stay(id).out}) {
      const auto due = static_cast<Time>(
          std::ranges::lower_bound(times_, timetable.step(step).latest) - times_.begin());
      solver_.AddStep(std::min<Time>(due, 1), due);
    }
  }
  for (uint32_t i = 0; i < stays_.size(); ++i) solver_.AddClash({{{In(i), Out(i)}}});
}

Verdict Contest::Run(uint64_t patience) {
  const uint64_t end = conflicts() + patience;
  Verdict verdict = Verdict::kYes;
  do {
    verdict = solver_.Solve(end - std::min(end, conflicts()));
  } while (verdict == Verdict::kYes && AddClashes());
  return verdict;
}

// Returns false if the solution has none.
bool Contest::AddClashes() {
  meter_.Spend(stays_.size());
  StayIndex index(stack_, static_cast<Time>(times_.size() - 1));
  for (uint32_t i = 0; i < stays_.size(); ++i) {
    index.Insert(i, solver_.time(In(i)), solver_.time(Out(i)));
  }
  bool found = false;
  for (uint32_t i = 0; i < stays_.size(); ++i) {
    int left = kClashesAtOnce;
    index.ForEachLeavingLater(solver_.time(In(i)), solver_.time(Out(i)), [&](uint32_t later) {
      if (stack_) {
        solver_.AddClash({{{In(later), In(i)}, {Out(i), In(later)}, {Out(later), Out(i)}}});
      } else {
        solver_.AddClash({{{In(i), In(later)}, {Out(later), Out(i)}}});
      }
      found = true;
      return --left > 0;
    });
  }
  return found;
}

std::vector<StayId> Contest::Core() const {
  std::vector<StayId> core;
  for (const RepairSolver::Step step : solver_.Blame()) core.push_back(stays_[step / 2]);
  return core;
}

void Contest::CopyTo(Timetable& timetable) const {
  std::vector<StayId> ignored;
  for (uint32_t i = 0; i < stays_.size(); ++i) {
    const Timetable::Stay stay = timetable.stay(stays_[i]);
    for (const auto& [step, own] : {std::pair(stay.in, In(i)), std::pair(stay.out, Out(i))}) {
      const Time time = times_[solver_.time(own)];
      if (time != timetable.time(step)) timetable.SetTime(step, time, ignored);
    }
  }
}

}  // namespace qqc::internal::fast
