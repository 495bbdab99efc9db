// The prover's first pass, which finds what is forced without making any choice.
#include <algorithm>
#include <iterator>
#include <utility>

#include "checkers/internal/fast/prover.h"

namespace qqc::internal::fast {

bool Prover::FindFacts() {
  // A stay with a choice is looked at again when room has been lost near one of its ends.
  std::vector<uint64_t> seen_at(schedule_.stay_count());
  const auto disturbed = [&](StayId id) {
    const auto near = [&](StepId step) {
      const Time block = schedule_.time(step) / Slack::kBlock;
      return std::max(
          {fact_in_block_[block - (block > 0)], fact_in_block_[block], fact_in_block_[block + 1]});
    };
    return std::max(near(schedule_.stay(id).in), near(schedule_.stay(id).out)) > seen_at[id];
  };
  std::vector<StayId> with_choice;
  agenda_.ListAll(schedule_.stay_count());
  while (agenda_.size() > 0 && !meter_.exhausted()) {
    while (const std::optional<StayId> stay = agenda_.Next()) {
      const Result result = Examine(*stay, /*may_choose=*/false);
      if (result == Result::kRefuted) return false;
      if (meter_.exhausted()) break;
      seen_at.resize(schedule_.stay_count());
      if (result != Result::kChoice) continue;
      if (!schedule_.stack() &&
          (CountAgainst(*stay, /*entering=*/true) || CountAgainst(*stay, /*entering=*/false)))
        continue;
      if (std::exchange(seen_at[*stay], ++moves_) == 0) with_choice.push_back(*stay);
    }
    meter_.Spend(with_choice.size() / 16);
    std::ranges::copy_if(with_choice, std::back_inserter(agenda_.unchecked()), disturbed);
    for (const StayId stay : agenda_.unchecked()) seen_at[stay] = moves_;
  }
  schedule_.ResetTimes();
  return true;
}

// In a queue, if one end of a stay does not move back past several stays that it clashes with, then
// each of those must move its other end. Finds, as a fact, the furthest that there is no room for.
bool Prover::CountAgainst(StayId stay, bool entering) {
  const auto near_end = [&](StayId id) {
    return entering ? schedule_.stay(id).in : schedule_.stay(id).out;
  };
  const auto far_end = [&](StayId id) {
    return entering ? schedule_.stay(id).out : schedule_.stay(id).in;
  };
  const Time target = schedule_.time(far_end(stay));
  std::optional<Time> full;
  argument_.Clear();
  const auto make_way = [&](StayId other) {
    const Schedule::Step& step = schedule_.step(far_end(other));
    argument_.stays.push_back(other);
    meter_.Spend(1 + (step.time - target) / Slack::kBlock / 4);
    full = schedule_.proven_slack().LastFull(target, step.time);
    if (!full) schedule_.SetLatest(far_end(other), target, step.fact);
    return !full;
  };
  const Time in = schedule_.time(schedule_.stay(stay).in);
  const Time out = schedule_.time(schedule_.stay(stay).out);
  if (entering) {
    schedule_.index().ForEachLeavingLater(in, out, make_way);
  } else {
    schedule_.index().ForEachLeavingSooner(in, out, make_way);
  }
  for (const StayId other : argument_.stays) {
    const Schedule::Step& step = schedule_.step(far_end(other));
    schedule_.SetLatest(far_end(other), step.time, step.fact);
  }
  if (!full) return false;
  const StepId to = near_end(argument_.stays.back());
  const Repair repair = {near_end(stay), to, 0};
  for (const StayId other : argument_.stays) RelyOn({near_end(other), schedule_.time(to)});
  RelyOn({far_end(stay), target});
  schedule_.ForEachAheadAt(*full, [&](StepId id) { RelyOn({id, *full}); });
  argument_.stays.push_back(stay);
  std::reverse(argument_.stays.begin(), argument_.stays.end());
  if (const std::optional<Time> blocked =
          schedule_.proven_slack().LastFull(schedule_.time(to), schedule_.time(repair.step))) {
    schedule_.ForEachAheadAt(*blocked, [&](StepId id) { RelyOn({id, *blocked}); });
    refutation_ = lemmas_.Add(argument_);
    agenda_.unchecked().push_back(stay);
    return true;
  }
  moved_at_[repair.step] = ++moves_;
  schedule_.SetTime(repair.step, schedule_.time(to), agenda_.unchecked());
  RecordFact(repair);
  return true;
}

}  // namespace qqc::internal::fast
