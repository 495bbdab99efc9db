#include "checkers/internal/fast/clash.h"

#include <utility>

namespace qqc::internal::fast {
namespace {

Repair MakeRepair(const Schedule& schedule, StepId step, StepId to) {
  const bool possible = schedule.time(to) >= schedule.step(step).earliest;
  return {step, to, possible ? schedule.time(step) - schedule.time(to) : schedule.never()};
}

}  // namespace

Clash ClashBetween(const Schedule& schedule, StayId one, StayId other) {
  const Schedule::Stay* early = &schedule.stay(one);
  const Schedule::Stay* late = &schedule.stay(other);
  if (schedule.time(early->in) > schedule.time(late->in)) std::swap(early, late);
  Clash clash = {{one, other}, {MakeRepair(schedule, late->in, early->in)}};
  if (schedule.stack()) {
    clash.repairs.push_back(MakeRepair(schedule, early->out, late->in));
    clash.repairs.push_back(MakeRepair(schedule, late->out, early->out));
  } else {
    clash.repairs.push_back(MakeRepair(schedule, early->out, late->out));
  }
  std::sort(clash.repairs.begin(), clash.repairs.end(),
            [](const Repair& a, const Repair& b) { return a.distance < b.distance; });
  for (const Schedule::Stay* stay : {early, late}) {
    if (stay->first_half == kNoOperation) continue;
    clash.repairs.push_back(MakeRepair(schedule, stay->split_by, stay->out));
  }
  return clash;
}

std::optional<Clash> FindClash(const Schedule& schedule, StayId stay) {
  if (!schedule.stay(stay).active) return std::nullopt;
  const StepId in = schedule.stay(stay).in;
  const StepId out = schedule.stay(stay).out;
  // Splitting need not be tried here: of two equal additions, the real one can be the first.
  if (schedule.time(in) > schedule.time(out)) {
    return Clash{{stay, stay}, {MakeRepair(schedule, in, out)}};
  }
  std::optional<Clash> best;
  for (const StayId other :
       schedule.index().OutOfOrderWith(schedule.time(in), schedule.time(out))) {
    Clash clash = ClashBetween(schedule, stay, other);
    if (!best || clash.repairs[0].distance < best->repairs[0].distance) best = std::move(clash);
  }
  return best;
}

bool Needless(const Schedule& schedule, const Bound& bound) {
  const Schedule::Stay& stay = schedule.stay(schedule.step(bound.step).stay);
  if (!stay.active) return true;
  const Time in = stay.in == bound.step ? bound.time + 1 : schedule.time(stay.in);
  const Time out = stay.out == bound.step ? bound.time + 1 : schedule.time(stay.out);
  return in <= out && schedule.index().OutOfOrderWith(in, out).empty();
}

}  // namespace qqc::internal::fast
