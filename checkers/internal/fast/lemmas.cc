#include "checkers/internal/fast/lemmas.h"

#include <algorithm>

namespace qqc::internal::fast {

LemmaId Lemmas::Add(const Argument& argument) {
  stays_.insert(stays_.end(), argument.stays.begin(), argument.stays.end());
  bounds_.insert(bounds_.end(), argument.bounds.begin(), argument.bounds.end());
  premises_.insert(premises_.end(), argument.premises.begin(), argument.premises.end());
  lemmas_.push_back({.first_bound = bounds_.size(),
                     .first_premise = premises_.size(),
                     .first_stay = stays_.size()});
  return size() - 1;
}

std::vector<StayId> Lemmas::StaysBehind(LemmaId id, size_t stay_count) const {
  std::vector<StayId> stays;
  std::vector<bool> listed(stay_count);
  std::vector<bool> reached(size());
  std::vector<LemmaId> queue = {id};
  for (size_t next = 0; next < queue.size(); ++next) {
    for (const StayId stay : StaysOf(queue[next])) {
      if (!listed[stay]) stays.push_back(stay);
      listed[stay] = true;
    }
    for (const LemmaId premise : PremisesOf(queue[next])) {
      if (!reached[premise]) queue.push_back(premise);
      reached[premise] = true;
    }
  }
  return stays;
}

void Lemmas::Withdraw(const std::vector<bool>& stays) {
  for (LemmaId id = 0; id < size(); ++id) {
    lemmas_[id].withdrawn |=
        std::ranges::any_of(StaysOf(id), [&](StayId stay) { return stays[stay]; }) ||
        std::ranges::any_of(PremisesOf(id), [this](LemmaId premise) { return withdrawn(premise); });
  }
}

}  // namespace qqc::internal::fast
