#include "checkers/internal/fast/negotiator.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace qqc::internal {
namespace {

constexpr int64_t kAnyPrice = std::numeric_limits<int64_t>::max();
constexpr uint32_t kHighestToll = 1 << 24;

}  // namespace

Negotiator::Negotiator(Schedule& schedule, Agenda& agenda, WorkMeter& meter)
    : schedule_(schedule), agenda_(agenda), meter_(meter), tolls_(schedule.never(), 4) {}

bool Negotiator::Run(uint64_t patience) {
  moved_for_.resize(schedule_.stay_count());
  spent_ = 0;
  if (!RepairAll(kAnyPrice, ~size_t{0})) return false;
  size_t fewest = schedule_.never();
  for (uint64_t give_up_at = 0; !meter_.exhausted();) {
    const std::vector<Time> crowded = CrowdedTimes();
    if (crowded.empty()) return true;
    if (crowded.size() < fewest - fewest / 8) {
      fewest = crowded.size();
      give_up_at = meter_.work() + patience + 64 * fewest;
    }
    if (patience == 0 || meter_.work() > give_up_at) break;
    meter_.SetUnplaced(fewest);
    Time next = 0;
    for (const Time time : crowded) {
      tolls_[time] = std::min(tolls_[time] + 1 + tolls_[time] / 8, kHighestToll);
    }
    for (const Time time : crowded) {
      if (time < next) continue;
      next = time + 1 + static_cast<Time>(random_() % 16);
      for (unsigned i = 0; i < 2 && schedule_.slack().At(time) < 0 && !meter_.exhausted(); ++i)
        TryChangeAt(time);
    }
  }
  return false;
}

std::vector<Time> Negotiator::CrowdedTimes() const {
  std::vector<Time> crowded;
  for (Time end = schedule_.never();
       const std::optional<Time> full = schedule_.slack().LastFull(1, end); end = *full) {
    if (schedule_.slack().At(*full) < 0) crowded.push_back(*full);
  }
  std::reverse(crowded.begin(), crowded.end());
  meter_.Spend(schedule_.never() / 128 + 1);
  return crowded;
}

// What a step pays for being ahead from `begin` to `end`, or at least `limit` if it is more.
int64_t Negotiator::Price(Time begin, Time end, int32_t room_needed, int64_t limit) {
  int64_t price = 0;
  Time time = end;
  while (time > begin && price < limit) {
    for (const Time stop = time - std::min(time - begin, Slack::kBlock); time > stop; --time) {
      price += schedule_.slack().At(time - 1) >= room_needed ? 1 : tolls_[time - 1];
    }
  }
  meter_.Spend((end - time) / Slack::kBlock / 4);
  return price;
}

void Negotiator::Move(StepId step, Time time) {
  const Time from = schedule_.time(step);
  if (time == from) return;
  spent_ += time < from ? Price(time, from, 1, kAnyPrice) : -Price(from, time, 0, kAnyPrice);
  journal_.push_back({step, from});
  schedule_.SetTime(step, time, agenda_.unchecked());
}

// Returns false once `spent_` is past `limit`, or a limit of the search is reached.
bool Negotiator::RepairAll(int64_t limit, size_t most_moves) {
  const bool noisy = limit != kAnyPrice;
  while (spent_ <= limit && journal_.size() <= most_moves && !meter_.exhausted()) {
    const std::optional<StayId> stay = agenda_.Next();
    if (!stay) return true;
    meter_.Spend(1);
    const std::optional<Clash> clash = FindClash(schedule_, *stay);
    if (!clash) continue;
    const Repair* best = nullptr;
    int64_t best_price = kAnyPrice / 16;
    for (const Repair& repair : clash->repairs) {
      const Time begin = schedule_.time(repair.to);
      const Time end = schedule_.time(repair.step);
      if (begin == 0 || repair.distance >= best_price) continue;
      const int64_t noise = noisy ? 1 + static_cast<int64_t>(random_() % 3) : 1;
      int64_t price = noise * Price(begin, end, 1, best_price);
      if (price < best_price && schedule_.proven_slack().LastFull(begin, end))
        price += int64_t{1} << 56;
      if (price >= best_price) continue;
      best = &repair;
      best_price = price;
    }
    if (clash->repairs.size() > 1 && agenda_.Defer(*stay, static_cast<uint64_t>(best_price)))
      continue;
    const StayId mover = schedule_.step(best->step).stay;
    std::vector<StepId>& gave_way = moved_for_[clash->stays[mover == clash->stays[0] ? 1 : 0]];
    if (gave_way.size() > 4) gave_way.erase(gave_way.begin());
    if (std::find(gave_way.begin(), gave_way.end(), best->step) == gave_way.end())
      gave_way.push_back(best->step);
    agenda_.unchecked().push_back(*stay);
    Move(best->step, schedule_.time(best->to));
    if (limit == kAnyPrice) journal_.clear();
  }
  return false;
}

// Any step that could be later, but a short move sooner than a long one, which costs more to redo.
StepId Negotiator::PickStepAheadAt(Time time) {
  StepId picked = kNoStep;
  double total = 0;
  schedule_.ForEachAheadAt(time, [&](StepId id) {
    const Schedule::Step& step = schedule_.step(id);
    if (step.latest <= time) return;
    const double length = step.latest - step.time;
    const double weight = 1 / length;
    total += weight;
    if (static_cast<double>(random_()) * total <= weight * std::minstd_rand::max()) picked = id;
  });
  return picked;
}

void Negotiator::RestartStay(StayId stay) {
  for (const StepId step : {schedule_.stay(stay).in, schedule_.stay(stay).out}) {
    Move(step, schedule_.step(step).latest);
  }
}

void Negotiator::TryChangeAt(Time time) {
  const StepId step = PickStepAheadAt(time);
  journal_.clear();
  spent_ = 0;
  if (Needless(schedule_, {step, time})) {
    Time later = time + 1;
    while (later < schedule_.step(step).latest && later < time + 64 &&
           Needless(schedule_, {step, later}))
      ++later;
    Move(step, later);
  } else {
    const StayId stay = schedule_.step(step).stay;
    RestartStay(stay);
    if (random_() % 100 < 50) {
      for (const StepId other : moved_for_[stay]) Move(other, schedule_.step(other).latest);
    }
  }
  if (RepairAll(0, 8 + 2 * tolls_[time])) return;
  for (; !journal_.empty(); journal_.pop_back()) {
    schedule_.SetTime(journal_.back().step, journal_.back().time, agenda_.unchecked());
  }
  agenda_.Clear();
}

std::vector<Time> Negotiator::CrowdedTimesByToll() const {
  std::vector<Time> crowded = CrowdedTimes();
  std::sort(crowded.begin(), crowded.end(),
            [this](Time a, Time b) { return std::pair(tolls_[a], a) > std::pair(tolls_[b], b); });
  return crowded;
}

std::vector<std::vector<StayId>> Negotiator::Contests(size_t most) const {
  const Time kReach = 16;
  std::vector<std::vector<StayId>> contests;
  std::vector<bool> taken(schedule_.never());
  for (const Time centre : CrowdedTimesByToll()) {
    if (contests.size() == most) break;
    if (taken[centre]) continue;
    std::vector<StayId>& stays = contests.emplace_back();
    const auto add_around = [&](Time middle, bool mark) {
      for (Time time = middle - std::min(middle - 1, kReach);
           time < std::min(middle + kReach, schedule_.never()); ++time) {
        if (mark) taken[time] = true;
        schedule_.ForEachAheadAt(time,
                                 [&](StepId id) { stays.push_back(schedule_.step(id).stay); });
      }
    };
    std::vector<StayId> ahead;
    schedule_.ForEachAheadAt(centre, [&](StepId id) { ahead.push_back(schedule_.step(id).stay); });

    for (const StayId stay : ahead) {
      for (const StepId end : {schedule_.stay(stay).in, schedule_.stay(stay).out}) {
        if (schedule_.time(end) > 0) add_around(schedule_.time(end), false);
      }
    }
    add_around(centre, true);
    std::sort(stays.begin(), stays.end());
    stays.erase(std::unique(stays.begin(), stays.end()), stays.end());
    stays.insert(stays.end(), ahead.begin(), ahead.end());
  }
  return contests;
}

void Negotiator::MakeRoom() {
  const std::vector<Time> crowded = CrowdedTimesByToll();
  for (auto time = crowded.rbegin(); time != crowded.rend(); ++time) {
    while (schedule_.slack().At(*time) < 0)
      schedule_.Retreat({PickStepAheadAt(*time), *time}, agenda_.unchecked());
  }
}

}  // namespace qqc::internal
