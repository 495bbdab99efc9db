#include "checkers/internal/fast/tournament.h"

#include <algorithm>
#include <numeric>

namespace qqc::internal::fast {
namespace {

constexpr Time kRadius = 50;  // Of the stretches of time that a contest takes its stays from.
constexpr size_t kContestsAtOnce = 32;
constexpr uint64_t kConflictsPerPatience = 4;
constexpr uint64_t kLocalPerWhole = 4;  // The local contests' conflicts for one of the whole's.
constexpr uint64_t kConflictsOfNearMiss = 1000;  // A yes that took this many is worth widening.
constexpr Time kStretchesPerMove = 4;            // That widening adds along a long move.

std::vector<StayId> Distinct(std::vector<StayId> stays) {
  std::ranges::sort(stays);
  stays.erase(std::unique(stays.begin(), stays.end()), stays.end());
  return stays;
}

}  // namespace

Tournament::Tournament(Timetable& timetable, WorkMeter& meter)
    : timetable_(timetable),
      meter_(meter),
      by_deadline_(timetable.step_count(), timetable.never() - 1,
                   [&](StepId id) { return timetable.step(id).latest; }) {}

Verdict Tournament::Run(const Negotiator& negotiator, uint64_t patience) {
  patience *= kConflictsPerPatience;
  const uint64_t start = conflicts_;
  std::list<Local> fresh;
  for (const Time centre : negotiator.ContestedTimes(kContestsAtOnce, kRadius)) {
    const auto known = std::ranges::find_if(
        undecided_, [&](const Local& local) { return Distance(local.centre, centre) < kRadius; });
    if (known != undecided_.end()) {
      fresh.splice(fresh.end(), undecided_, known);
    } else {
      fresh.push_back({centre, Contest(timetable_, StaysAround(centre), meter_)});
    }
  }
  undecided_.splice(undecided_.begin(), fresh);
  size_t kept = 0;
  for (auto local = undecided_.begin(); local != undecided_.end();) {
    const bool played = kept < kContestsAtOnce;
    const Verdict verdict = played ? Play(local->contest, patience) : Verdict::kUndecided;
    if (verdict == Verdict::kNo) return verdict;
    if (meter_.exhausted()) return Verdict::kUndecided;
    if (played && verdict == Verdict::kUndecided) {
      ++kept;
      ++local;
    } else {
      if (played && local->contest.conflicts() >= kConflictsOfNearMiss) {
        std::vector<StayId> wider = Widen(local->contest);
        if (wider.size() > local->contest.stays().size()) {
          undecided_.push_back({local->centre, Contest(timetable_, std::move(wider), meter_)});
        }
      }
      local = undecided_.erase(local);
    }
  }

  // In fewer conflicts it would hardly get through the easy clashes.
  if (2 * patience < timetable_.stay_count()) return Verdict::kUndecided;
  if (!whole_) {
    std::vector<StayId> all(timetable_.stay_count());
    std::iota(all.begin(), all.end(), 0);
    whole_.emplace(timetable_, std::move(all), meter_);
  }
  const Verdict verdict = Play(*whole_, 2 * patience + (conflicts_ - start) / kLocalPerWhole);
  if (verdict == Verdict::kYes) whole_->CopyTo(timetable_);
  return verdict;
}

Verdict Tournament::Play(Contest& contest, uint64_t patience) {
  const uint64_t before = contest.conflicts();
  const Verdict verdict = contest.Run(patience);
  conflicts_ += contest.conflicts() - before;
  if (verdict == Verdict::kNo) core_ = contest.Core();
  return verdict;
}

void Tournament::ListNear(Time time, std::vector<StayId>& stays) {
  const Time end = std::min(time + kRadius, timetable_.never());
  for (time = std::max(time, kRadius + 1) - kRadius; time < end; ++time) {
    for (const StepId step : by_deadline_.At(time)) stays.push_back(timetable_.step(step).stay);
  }
}

// Adds the stays that are in the way of the solution's long moves.
std::vector<StayId> Tournament::Widen(const Contest& solved) {
  std::vector<StayId> stays = solved.stays();
  solved.ForEachStep([&](Time time, Time due) {
    if (due - time < kRadius / 2) return;
    const Time stride = std::max(2 * kRadius, (due - time) / kStretchesPerMove);
    for (; time < due; time += stride) ListNear(time, stays);
    ListNear(due, stays);
  });
  return Distinct(std::move(stays));
}

// Those due near `centre`, or near an end of a stay that is ahead there.
std::vector<StayId> Tournament::StaysAround(Time centre) {
  std::vector<StayId> stays;
  ListNear(centre, stays);
  timetable_.ForEachAheadAt(centre, [&](StepId ahead) {
    const Timetable::Stay& stay = timetable_.stay(timetable_.step(ahead).stay);
    for (const StepId end : {stay.in, stay.out}) {
      ListNear(timetable_.time(end), stays);
      ListNear(timetable_.step(end).latest, stays);
    }
  });
  return Distinct(std::move(stays));
}

}  // namespace qqc::internal::fast
