#include "checkers/internal/fast/prover.h"

#include <algorithm>
#include <utility>

namespace qqc::internal::fast {
namespace {

constexpr int kClashesToCompare = 16;        // On each side of a stay.
constexpr uint32_t kRandomRetreatOdds = 10;  // One in this many.

}  // namespace

Prover::Prover(Timetable& timetable, Agenda& agenda, WorkMeter& meter)
    : timetable_(timetable),
      agenda_(agenda),
      meter_(meter),
      fact_in_block_(timetable.never() / Slack::kBlock + 2),
      moved_at_(timetable.step_count()) {}

Verdict Prover::Run(uint64_t patience) {
  size_t shortest = agenda_.size();
  uint64_t give_up_at = conflicts_ + patience;
  while (conflicts_ <= give_up_at && !meter_.exhausted()) {
    const std::optional<StayId> stay = agenda_.Next();
    if (!stay) return Verdict::kYes;
    if (Examine(*stay, /*may_choose=*/true) == Result::kRefuted) return Verdict::kNo;
    if (agenda_.size() < shortest && !local_) {
      shortest = agenda_.size();
      meter_.SetUnplaced(2 * shortest + 1);
      give_up_at = std::min(conflicts_ + patience, give_up_at + 1);
    }
  }
  return Verdict::kUndecided;
}

bool Prover::RunOn(std::span<const StayId> stays, uint64_t patience) {
  agenda_.Clear();
  agenda_.unchecked().assign(stays.begin(), stays.end());
  local_ = true;
  const Verdict verdict = Run(patience);
  local_ = false;
  for (const StepId id : std::exchange(chosen_, {})) {
    const Timetable::Step& step = timetable_.step(id);
    if (step.time != step.latest) timetable_.SetTime(id, step.latest, agenda_.unchecked());
  }
  return verdict != Verdict::kNo;
}

void Prover::ForgetNogoods() { watches_.clear(); }

// Deals with one of the stay's clashes.
Prover::Result Prover::Examine(StayId stay, bool may_choose) {
  meter_.Spend(1);
  Result result = Result::kChanged;
  if (refutation_ == kNoLemma) {
    std::optional<Clash> clash = FindClash(timetable_, stay);
    if (!clash) return Result::kNoClash;
    if (clash->repairs.size() > 1 && (!may_choose || stay == undone_stay_)) {
      if (std::optional<Clash> tighter = FindTightestClash(stay)) clash = std::move(tighter);
    }
    result = Resolve(*clash, may_choose);
  }
  if (refutation_ == kNoLemma) return result;
  core_ = lemmas_.StaysBehind(std::exchange(refutation_, kNoLemma), timetable_.stay_count());
  return AllowSplits() ? Result::kChanged : Result::kRefuted;
}

// A clash of the stay that has no repair, or else one that has only one.
std::optional<Clash> Prover::FindTightestClash(StayId stay) {
  std::optional<Clash> tightest;
  ptrdiff_t fewest = 2;
  int left = 0;
  const auto consider = [&](StayId other) {
    meter_.Spend(1);
    Clash clash = ClashBetween(timetable_, stay, other);
    const ptrdiff_t open = std::ranges::count_if(
        clash.repairs, [this](const Repair& repair) { return !FindObstacle(repair); });
    if (open < fewest) {
      fewest = open;
      tightest = std::move(clash);
    }
    return fewest > 0 && --left > 0;
  };
  const Time in = timetable_.time(timetable_.stay(stay).in);
  const Time out = timetable_.time(timetable_.stay(stay).out);
  left = kClashesToCompare;
  timetable_.index().ForEachLeavingLater(in, out, consider);
  left = kClashesToCompare;
  if (fewest > 0) timetable_.index().ForEachLeavingSooner(in, out, consider);
  return tightest;
}

Prover::Result Prover::Resolve(const Clash& clash, bool may_choose) {
  absl::InlinedVector<std::optional<Obstacle>, 5> obstacles;
  const Repair* chosen = nullptr;
  bool may_be_fact = true;
  for (const Repair& repair : clash.repairs) {
    if (const std::optional<Obstacle>& obstacle = obstacles.emplace_back(FindObstacle(repair))) {
      may_be_fact &= obstacle->kind != Obstacle::Kind::kNoRoomNow;
    } else if (chosen == nullptr) {
      chosen = &repair;
    } else if (!may_choose || agenda_.Defer(clash.stays[0], chosen->distance)) {
      return Result::kChoice;
    } else {
      may_be_fact = false;
      break;
    }
  }
  agenda_.unchecked().push_back(clash.stays[0]);
  if (chosen == nullptr || may_be_fact) Argue(clash, obstacles);
  if (chosen == nullptr) {
    if (argument_.bounds.empty()) {
      refutation_ = lemmas_.Add(argument_);
    } else {
      LearnAndRetreat();
    }
    return Result::kChanged;
  }
  moved_at_[chosen->step] = ++moves_;
  if (local_) chosen_.push_back(chosen->step);
  meter_.Spend(chosen->distance / Slack::kBlock / 4);
  timetable_.SetTime(chosen->step, timetable_.time(chosen->to), agenda_.unchecked());
  if (may_be_fact && argument_.bounds.empty()) RecordFact(*chosen);
  return Result::kChanged;
}

std::optional<Prover::Obstacle> Prover::FindObstacle(const Repair& repair) {
  const Timetable::Step& step = timetable_.step(repair.step);
  const Time target = timetable_.time(repair.to);
  if (target < Timetable::kEarliest) return Obstacle{Obstacle::Kind::kTooEarly, target};
  const std::optional<Time> full = timetable_.slack().LastFull(target, step.time);
  if (full) {
    if (const std::optional<Time> always = timetable_.proven_slack().LastFull(target, *full + 1)) {
      return Obstacle{Obstacle::Kind::kNeverRoom, *always};
    }
  }
  if (const std::optional<Watch> watch = FindNogood(repair.step, target)) {
    return Obstacle{Obstacle::Kind::kNogood, watch->time, watch->nogood};
  }
  if (!full) return std::nullopt;
  // Nogoods that speak of the same times combine into short ones.

  for (const Time time : recent_full_) {
    if (target <= time && time < step.time && timetable_.slack().At(time) == 0)
      return Obstacle{Obstacle::Kind::kNoRoomNow, time};
  }
  return Obstacle{Obstacle::Kind::kNoRoomNow, *full};
}

// Each nogood is watched at one bound that does not hold, and is looked at only when that bound is
// about to. Returns the shortest that the move would complete.
std::optional<Prover::Watch> Prover::FindNogood(StepId step, Time target) {
  if (step >= watches_.size()) return std::nullopt;
  std::optional<Watch> found;
  std::vector<Watch>& watches = watches_[step];
  meter_.Spend(watches.size() / 16);
  for (size_t i = 0; i < watches.size();) {
    const Watch watch = watches[i++];
    if (watch.time < target) continue;
    const std::span<const Bound> bounds = lemmas_.BoundsOf(watch.nogood);
    const auto other = std::find_if(bounds.begin(), bounds.end(), [&](const Bound& bound) {
      return bound.step != step && timetable_.time(bound.step) > bound.time;
    });
    if (other != bounds.end()) {
      watches_[other->step].push_back({watch.nogood, other->time});
      watches[--i] = watches.back();
      watches.pop_back();
    } else if (!found || bounds.size() < lemmas_.BoundsOf(found->nogood).size()) {
      found = watch;
    }
  }
  return found;
}

// Collects in `argument_` what rules out the clash's repairs that have an obstacle.
void Prover::Argue(const Clash& clash, std::span<const std::optional<Obstacle>> obstacles) {
  argument_.Clear();
  for (size_t i = 0; i < clash.stays.size(); ++i) {
    const Timetable::Stay& stay = timetable_.stay(clash.stays[i]);
    argument_.stays.push_back(stay.whole);
    if (stay.whole != clash.stays[i]) RelyOn({stay.split_by, timetable_.never() - 1});
  }
  for (size_t i = 0; i < obstacles.size(); ++i) {
    if (!obstacles[i]) continue;
    const Obstacle& obstacle = *obstacles[i];
    RelyOn({clash.repairs[i].to, obstacle.time});
    if (obstacle.kind == Obstacle::Kind::kNogood) {
      argument_.premises.push_back(obstacle.nogood);
      for (const Bound& bound : lemmas_.BoundsOf(obstacle.nogood)) {
        if (bound.step != clash.repairs[i].step) RelyOn(bound);
      }
    } else if (obstacle.kind != Obstacle::Kind::kTooEarly) {
      const auto known = std::find(recent_full_.begin(), recent_full_.end() - 1, obstacle.time);
      std::shift_right(recent_full_.begin(), known + 1, 1);
      recent_full_.front() = obstacle.time;
      timetable_.ForEachAheadAt(obstacle.time, [&](StepId id) { RelyOn({id, obstacle.time}); });
    }
  }
}

// `bound` holds now. The argument relies on it, or on the fact that it always does.
void Prover::RelyOn(Bound bound) {
  const Timetable::Step& step = timetable_.step(bound.step);
  if (bound.time >= step.due) return;
  if (bound.time >= step.latest) {
    argument_.premises.push_back(step.fact);
    return;
  }
  for (Bound& known : argument_.bounds) {
    if (known.step != bound.step) continue;
    known.time = std::min(known.time, bound.time);
    return;
  }
  argument_.bounds.push_back(bound);
}

// `argument_` shows that every witness makes this repair.
void Prover::RecordFact(const Repair& repair) {
  const Time latest = timetable_.step(repair.to).latest;
  if (latest >= timetable_.step(repair.step).latest) return;
  RelyOn({repair.to, latest});
  argument_.bounds.push_back({repair.step, latest});
  std::fill(&fact_in_block_[latest / Slack::kBlock],
            &fact_in_block_[timetable_.step(repair.step).latest / Slack::kBlock + 1], moves_);
  timetable_.SetLatest(repair.step, latest, lemmas_.Add(argument_));
  meter_.UseMemory(lemmas_.bytes() + timetable_.bytes());
}

// Takes back a move that serves no purpose any more, or else the latest, which explores the choices
// in turn. Now and then it takes any, so that an early mistake is not tried out to the end.
void Prover::LearnAndRetreat() {
  ++conflicts_;
  std::vector<Bound>& bounds = argument_.bounds;
  meter_.Spend(bounds.size());
  std::sort(bounds.begin(), bounds.end(), [this](const Bound& a, const Bound& b) {
    return std::pair(moved_at_[a.step], a.step) > std::pair(moved_at_[b.step], b.step);
  });
  const auto needless = std::find_if(bounds.begin(), bounds.end(), [this](const Bound& bound) {
    return Needless(timetable_, bound);
  });
  const Bound undone = needless != bounds.end()              ? *needless
                       : random_() % kRandomRetreatOdds == 0 ? bounds[random_() % bounds.size()]
                                                             : bounds.front();
  watches_.resize(timetable_.step_count());
  watches_[undone.step].push_back({lemmas_.Add(argument_), undone.time});
  meter_.UseMemory(lemmas_.bytes() + timetable_.bytes());
  timetable_.Retreat(undone, agenda_.unchecked());
  undone_stay_ = agenda_.unchecked().back();
}

// Splitting is seldom of use, so the search goes without it until a refutation may depend on that.
// Returns false if every stay of the core that could be split was already allowed to be.
bool Prover::AllowSplits() {
  std::vector<bool> allowed(timetable_.stay_count());
  for (const StayId id : core_) allowed[id] = timetable_.AllowSplit(id);
  if (allowed.size() == timetable_.stay_count()) return false;
  moved_at_.resize(timetable_.step_count());
  watches_.resize(timetable_.step_count());
  lemmas_.Withdraw(allowed);
  meter_.Spend((lemmas_.size() + timetable_.step_count()) / 32);
  for (StepId id = 0; id < timetable_.step_count(); ++id) {
    std::erase_if(watches_[id], [this](Watch watch) { return lemmas_.withdrawn(watch.nogood); });
    const Timetable::Step& step = timetable_.step(id);
    if (step.fact == kNoLemma || !lemmas_.withdrawn(step.fact)) continue;
    timetable_.SetLatest(id, step.due, kNoLemma);
    if (local_) chosen_.push_back(id);
  }
  return true;
}

}  // namespace qqc::internal::fast
