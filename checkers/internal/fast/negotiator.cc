#include "checkers/internal/fast/negotiator.h"

#include <algorithm>
#include <limits>

namespace qqc::internal::fast {
namespace {

// A step pays 1 for each time at which it is ahead and there is room, and else that time's toll.
constexpr uint32_t kFirstToll = 4;
constexpr uint32_t kHighestToll = 1 << 20;
constexpr int64_t kHopeless = int64_t{1} << 56;  // Added where there can never be room.
constexpr int64_t kAnyPrice = std::numeric_limits<int64_t>::max();

constexpr int kTriesPerRound = 2;
constexpr uint64_t kPatiencePerCrowdedTime = 64;
constexpr size_t kGiversToRemember = 5;
constexpr uint32_t kMostNoise = 3;  // The factor by which a price may be misjudged, for variety.

}  // namespace

Negotiator::Negotiator(Timetable& timetable, Agenda& agenda, WorkMeter& meter)
    : timetable_(timetable),
      agenda_(agenda),
      meter_(meter),
      tolls_(timetable.never(), kFirstToll) {}

bool Negotiator::Run(uint64_t patience) {
  gave_way_to_.resize(timetable_.stay_count());
  while (const std::optional<StayId> stay = agenda_.Next()) {
    if (meter_.exhausted()) return false;
    RepairClash(*stay, /*most_noise=*/1);
    BeginChange();
  }
  size_t fewest = std::numeric_limits<size_t>::max();
  for (uint64_t give_up_at = 0; !meter_.exhausted();) {
    const std::vector<Time> crowded = CrowdedTimes();
    if (crowded.empty()) return true;
    if (crowded.size() < fewest - fewest / 8) {
      fewest = crowded.size();
      meter_.SetUnplaced(fewest);
      give_up_at = meter_.work() + patience + kPatiencePerCrowdedTime * fewest;
    }
    if (patience == 0 || meter_.work() > give_up_at) break;
    RunRound(crowded);
  }
  return false;
}

void Negotiator::RunRound(const std::vector<Time>& crowded) {
  for (const Time time : crowded) {
    tolls_[time] = std::min(tolls_[time] + 1 + tolls_[time] / 8, kHighestToll);
  }
  Time next = 0;
  for (const Time time : crowded) {
    if (time < next || meter_.exhausted()) continue;
    next = time + 1 + static_cast<Time>(random_() % kNeighbourhood);
    for (int i = 0; i < kTriesPerRound && timetable_.slack().At(time) < 0; ++i) TryChangeAt(time);
  }
}

std::vector<Time> Negotiator::CrowdedTimes() const {
  std::vector<Time> crowded;
  for (Time end = timetable_.never();
       const std::optional<Time> full = timetable_.slack().LastFull(1, end); end = *full) {
    if (timetable_.slack().At(*full) < 0) crowded.push_back(*full);
  }
  std::reverse(crowded.begin(), crowded.end());
  meter_.Spend(timetable_.never() / 128 + 1);
  return crowded;
}

// What a step pays for being ahead from `begin` to `end`, or at least `limit` if it is more.
int64_t Negotiator::Price(Time begin, Time end, int32_t room_needed, int64_t limit) {
  int64_t price = 0;
  size_t time = begin;
  while (time < end && price < limit) {
    uint32_t part = 0;
    for (const size_t stop = std::min<size_t>(end, time + Slack::kBlock); time < stop; ++time) {
      const uint32_t toll = tolls_[time];
      part += timetable_.slack().At(time) >= room_needed ? 1 : toll;
    }
    price += part;
  }
  meter_.Spend((time - begin) / Slack::kBlock / 4);
  return price;
}

void Negotiator::Move(StepId step, Time time) {
  const Time from = timetable_.time(step);
  if (time == from) return;
  spent_ += time < from ? Price(time, from, 1, kAnyPrice) : -Price(from, time, 0, kAnyPrice);
  journal_.push_back({step, from});
  timetable_.SetTime(step, time, agenda_.unchecked());
}

void Negotiator::BeginChange() {
  journal_.clear();
  spent_ = 0;
}

void Negotiator::RepairClash(StayId stay, uint32_t most_noise) {
  meter_.Spend(1);
  const std::optional<Clash> clash = FindClash(timetable_, stay);
  if (!clash) return;
  Repair best = clash->repairs.front();
  int64_t best_price = kAnyPrice;
  for (const Repair& repair : clash->repairs) {
    const Time begin = timetable_.time(repair.to);
    const Time end = timetable_.time(repair.step);
    if (begin < Timetable::kEarliest || repair.distance >= best_price) continue;
    const auto noise = static_cast<int64_t>(1 + random_() % most_noise);
    int64_t price = noise * Price(begin, end, 1, best_price);
    if (price < best_price && timetable_.proven_slack().LastFull(begin, end)) price += kHopeless;
    if (price >= best_price) continue;
    best = repair;
    best_price = price;
  }
  if (clash->repairs.size() > 1 && agenda_.Defer(stay, static_cast<uint64_t>(best_price))) return;
  const bool own = timetable_.step(best.step).stay == stay;
  std::vector<StepId>& givers = gave_way_to_[clash->stays[own ? 1 : 0]];
  std::erase(givers, best.step);
  if (givers.size() == kGiversToRemember) givers.erase(givers.begin());
  givers.push_back(best.step);
  agenda_.unchecked().push_back(stay);
  Move(best.step, timetable_.time(best.to));
}

// Any step that could be later, but a short move sooner than a long one, which costs more to redo.
StepId Negotiator::PickStepAheadAt(Time time) {
  StepId picked = kNoStep;
  double total = 0;
  timetable_.ForEachAheadAt(time, [&](StepId id) {
    const Timetable::Step& step = timetable_.step(id);
    if (step.latest <= time) return;
    const double weight = 1.0 / (step.latest - step.time);
    total += weight;
    if (static_cast<double>(random_()) * total <= weight * std::minstd_rand::max()) picked = id;
  });
  return picked;
}

void Negotiator::Loosen(StepId step, Time time) {
  Time later = time;
  const Time last = std::min(timetable_.step(step).latest, time + Slack::kBlock);
  while (later < last && Needless(timetable_, {step, later})) ++later;
  if (later > time) return Move(step, later);
  const auto restart = [this](StepId id) { Move(id, timetable_.step(id).latest); };
  const StayId stay = timetable_.step(step).stay;
  restart(timetable_.stay(stay).in);
  restart(timetable_.stay(stay).out);
  if (random_() % 2 == 0) std::ranges::for_each(gave_way_to_[stay], restart);
}

void Negotiator::TryChangeAt(Time time) {
  BeginChange();
  Loosen(PickStepAheadAt(time), time);
  // A large change is slow to try, so it has to wait until the small ones have failed for a while.
  const size_t most_moves = 2 * size_t{kFirstToll + tolls_[time]};
  while (spent_ <= 0 && journal_.size() <= most_moves && !meter_.exhausted()) {
    const std::optional<StayId> stay = agenda_.Next();
    if (!stay) return;
    RepairClash(*stay, kMostNoise);
  }
  for (; !journal_.empty(); journal_.pop_back()) {
    timetable_.SetTime(journal_.back().step, journal_.back().time, agenda_.unchecked());
  }
  agenda_.Clear();
}

std::vector<Time> Negotiator::CrowdedTimesByToll() const {
  std::vector<Time> crowded = CrowdedTimes();
  std::sort(crowded.begin(), crowded.end(),
            [this](Time a, Time b) { return std::pair(tolls_[a], a) > std::pair(tolls_[b], b); });
  return crowded;
}

// Those ahead at `centre` come last, after all that are ahead near one of their ends.
std::vector<StayId> Negotiator::StaysCompetingAt(Time centre) const {
  const auto list_ahead = [this](Time time, std::vector<StayId>& list) {
    timetable_.ForEachAheadAt(time, [&](StepId id) { list.push_back(timetable_.step(id).stay); });
  };
  std::vector<StayId> ahead;
  list_ahead(centre, ahead);
  std::vector<Time> places = {centre};
  for (const StayId stay : ahead) {
    places.push_back(timetable_.time(timetable_.stay(stay).in));
    places.push_back(timetable_.time(timetable_.stay(stay).out));
  }
  std::vector<StayId> stays;
  for (const Time place : places) {
    const Time end = std::min(place + kNeighbourhood, timetable_.never());
    for (Time time = place - std::min(place, kNeighbourhood); time < end; ++time)
      list_ahead(time, stays);
  }
  std::sort(stays.begin(), stays.end());
  stays.erase(std::unique(stays.begin(), stays.end()), stays.end());
  stays.insert(stays.end(), ahead.begin(), ahead.end());
  return stays;
}

std::vector<Time> Negotiator::ContestedTimes(size_t most, Time apart) const {
  std::vector<Time> centres;
  for (const Time time : CrowdedTimesByToll()) {
    if (centres.size() == most) break;
    const auto near = [&](Time centre) { return Distance(time, centre) < apart; };
    if (std::ranges::none_of(centres, near)) centres.push_back(time);
  }
  return centres;
}

void Negotiator::MakeRoom() {
  const std::vector<Time> crowded = CrowdedTimesByToll();
  for (auto time = crowded.rbegin(); time != crowded.rend(); ++time) {
    while (timetable_.slack().At(*time) < 0) {
      timetable_.Retreat({PickStepAheadAt(*time), *time}, agenda_.unchecked());
    }
  }
}

}  // namespace qqc::internal::fast
