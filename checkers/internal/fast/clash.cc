#include "checkers/internal/fast/clash.h"

#include <utility>

namespace qqc::internal::fast {
namespace {

Repair MakeRepair(const Timetable& timetable, StepId step, StepId to) {
  const bool possible = timetable.time(to) >= Timetable::kEarliest;
  return {step, to, possible ? timetable.time(step) - timetable.time(to) : timetable.never()};
}

}  // namespace

Clash ClashBetween(const Timetable& timetable, StayId one, StayId other) {
  const Timetable::Stay* early = &timetable.stay(one);
  const Timetable::Stay* late = &timetable.stay(other);
  if (timetable.time(early->in) > timetable.time(late->in)) std::swap(early, late);
  Clash clash = {{one, other}, {MakeRepair(timetable, late->in, early->in)}};
  if (timetable.stack()) {
    clash.repairs.push_back(MakeRepair(timetable, early->out, late->in));
    clash.repairs.push_back(MakeRepair(timetable, late->out, early->out));
  } else {
    clash.repairs.push_back(MakeRepair(timetable, early->out, late->out));
  }
  std::sort(clash.repairs.begin(), clash.repairs.end(),
            [](const Repair& a, const Repair& b) { return a.distance < b.distance; });
  for (const Timetable::Stay* stay : {early, late}) {
    if (stay->first_half == kNoOperation) continue;
    clash.repairs.push_back(MakeRepair(timetable, stay->split_by, stay->out));
  }
  return clash;
}

std::optional<Clash> FindClash(const Timetable& timetable, StayId stay) {
  if (!timetable.stay(stay).active) return std::nullopt;
  const StepId in = timetable.stay(stay).in;
  const StepId out = timetable.stay(stay).out;
  // Splitting need not be tried here: of two equal additions, the real one can be the first.
  if (timetable.time(in) > timetable.time(out)) {
    return Clash{{stay, stay}, {MakeRepair(timetable, in, out)}};
  }
  std::optional<Clash> best;
  for (const StayId other :
       timetable.index().OutOfOrderWith(timetable.time(in), timetable.time(out))) {
    Clash clash = ClashBetween(timetable, stay, other);
    if (!best || clash.repairs[0].distance < best->repairs[0].distance) best = std::move(clash);
  }
  return best;
}

bool Needless(const Timetable& timetable, const Bound& bound) {
  const Timetable::Stay& stay = timetable.stay(timetable.step(bound.step).stay);
  if (!stay.active) return true;
  const Time in = stay.in == bound.step ? bound.time + 1 : timetable.time(stay.in);
  const Time out = stay.out == bound.step ? bound.time + 1 : timetable.time(stay.out);
  return in <= out && timetable.index().OutOfOrderWith(in, out).empty();
}

}  // namespace qqc::internal::fast
