// The prover's first pass, which finds what is forced without making any choice.
#include <algorithm>
#include <iterator>
#include <utility>

#include "checkers/internal/fast/prover.h"

namespace qqc::internal::fast {

bool Prover::FindFacts() {
  // A stay with a choice is looked at again when room has been lost near one of its ends.
  std::vector<uint64_t> seen_at(timetable_.stay_count());
  const auto disturbed = [&](StayId id) {
    const auto near = [&](StepId step) {
      const Time block = timetable_.time(step) / Slack::kBlock;
      return std::max(
          {fact_in_block_[block - (block > 0)], fact_in_block_[block], fact_in_block_[block + 1]});
    };
    return std::max(near(timetable_.stay(id).in), near(timetable_.stay(id).out)) > seen_at[id];
  };
  std::vector<StayId> with_choice;
  agenda_.ListAll(timetable_.stay_count());
  while (agenda_.size() > 0 && !meter_.exhausted()) {
    while (const std::optional<StayId> stay = agenda_.Next()) {
      const Result result = Examine(*stay, /*may_choose=*/false);
      if (result == Result::kRefuted) return false;
      if (meter_.exhausted()) break;
      seen_at.resize(timetable_.stay_count());
      if (result != Result::kChoice) continue;
      if (!timetable_.stack() &&
          (CountAgainst(*stay, /*entering=*/true) || CountAgainst(*stay, /*entering=*/false)))
        continue;
      if (std::exchange(seen_at[*stay], ++moves_) == 0) with_choice.push_back(*stay);
    }
    meter_.Spend(with_choice.size() / 16);
    std::ranges::copy_if(with_choice, std::back_inserter(agenda_.unchecked()), disturbed);
    for (const StayId stay : agenda_.unchecked()) seen_at[stay] = moves_;
  }
  timetable_.ResetTimes();
  return true;
}

// In a queue, if one end of a stay does not move back past several stays that it clashes with, then
// each of those must move its other end. Finds, as a fact, the furthest that there is no room for.
bool Prover::CountAgainst(StayId stay, bool entering) {
  const auto near_end = [&](StayId id) {
    return entering ? timetable_.stay(id).in : timetable_.stay(id).out;
  };
  const auto far_end = [&](StayId id) {
    return entering ? timetable_.stay(id).out : timetable_.stay(id).in;
  };
  const Time target = timetable_.time(far_end(stay));
  std::optional<Time> full;
  argument_.Clear();
  const auto make_way = [&](StayId other) {
    const Timetable::Step& step = timetable_.step(far_end(other));
    argument_.stays.push_back(other);
    meter_.Spend(1 + (step.time - target) / Slack::kBlock / 4);
    full = timetable_.proven_slack().LastFull(target, step.time);
    if (!full) timetable_.SetLatest(far_end(other), target, step.fact);
    return !full;
  };
  const Time in = timetable_.time(timetable_.stay(stay).in);
  const Time out = timetable_.time(timetable_.stay(stay).out);
  if (entering) {
    timetable_.index().ForEachLeavingLater(in, out, make_way);
  } else {
    timetable_.index().ForEachLeavingSooner(in, out, make_way);
  }
  for (const StayId other : argument_.stays) {
    const Timetable::Step& step = timetable_.step(far_end(other));
    timetable_.SetLatest(far_end(other), step.time, step.fact);
  }
  if (!full) return false;
  const StepId to = near_end(argument_.stays.back());
  const Repair repair = {near_end(stay), to, 0};
  for (const StayId other : argument_.stays) RelyOn({near_end(other), timetable_.time(to)});
  RelyOn({far_end(stay), target});
  timetable_.ForEachAheadAt(*full, [&](StepId id) { RelyOn({id, *full}); });
  argument_.stays.push_back(stay);
  std::reverse(argument_.stays.begin(), argument_.stays.end());
  if (const std::optional<Time> blocked =
          timetable_.proven_slack().LastFull(timetable_.time(to), timetable_.time(repair.step))) {
    timetable_.ForEachAheadAt(*blocked, [&](StepId id) { RelyOn({id, *blocked}); });
    refutation_ = lemmas_.Add(argument_);
    agenda_.unchecked().push_back(stay);
    return true;
  }
  moved_at_[repair.step] = ++moves_;
  timetable_.SetTime(repair.step, timetable_.time(to), agenda_.unchecked());
  RecordFact(repair);
  return true;
}

}  // namespace qqc::internal::fast
