#include "checkers/internal/fast/placement.h"

#include <algorithm>
#include <tuple>

#include "checkers/internal/fast/time_order.h"

namespace qqc::internal::fast {
namespace {

// Runs the object, and lets each operation happen as soon as its time has come and it can.
class PlacementRun {
 public:
  PlacementRun(const Timeline& timeline, const Placement& placement, WitnessWriter& writer)
      : timeline_(timeline),
        stays_(placement.stays),
        looks_(placement.looks),
        next_look_(stays_.size() + 1, kNoOperation),
        writer_(writer) {
    for (Placement::Look& look : looks_) look.stay = std::min(look.stay, nothing());
    std::sort(looks_.begin(), looks_.end(), [](const auto& a, const auto& b) {
      return std::tie(a.stay, a.time, a.id) < std::tie(b.stay, b.time, b.id);
    });
    for (auto i = static_cast<uint32_t>(looks_.size()); i-- > 0;) next_look_[looks_[i].stay] = i;
  }

  void Add(uint32_t stay) {
    if (stays_[stay].add != kNoOperation) {
      writer_.Append(stays_[stay].add);
    } else {
      writer_.Invent(Method::kAdd, ValueIn(stay), {});
    }
    inside_.push_back(stay);
  }

  void LookAndRemove(Time now) {
    while (true) {
      const uint32_t seen = Visible();
      for (uint32_t& i = next_look_[seen];
           i < looks_.size() && looks_[i].stay == seen && looks_[i].time <= now; ++i) {
        writer_.Append(looks_[i].id);
      }
      if (seen == nothing() || stays_[seen].out > now) return;
      if (stays_[seen].remove != kNoOperation) {
        writer_.Append(stays_[seen].remove);
      } else {
        writer_.Invent(Method::kRemove, {}, ValueIn(seen));
      }
      Drop();
    }
  }

 private:
  uint32_t nothing() const { return static_cast<uint32_t>(stays_.size()); }

  uint32_t Visible() const {
    if (front_ == inside_.size()) return nothing();
    return timeline_.kind() == SpecKind::kStack ? inside_.back() : inside_[front_];
  }

  void Drop() {
    if (timeline_.kind() == SpecKind::kStack) {
      inside_.pop_back();
    } else {
      ++front_;
    }
  }

  Value ValueIn(uint32_t stay) const {
    return ValueOf(
        timeline_[stays_[stay].add != kNoOperation ? stays_[stay].add : stays_[stay].remove]);
  }

  const Timeline& timeline_;
  const std::vector<Placement::Stay>& stays_;
  std::vector<Placement::Look> looks_;
  std::vector<uint32_t> next_look_;  // For each stay, and last for nothing.
  std::vector<uint32_t> inside_;
  size_t front_ = 0;
  WitnessWriter& writer_;
};

}  // namespace

Witness WritePlacement(const Timeline& timeline, std::vector<OperationId> refused,
                       const Placement& placement) {
  WitnessWriter writer(timeline);
  const std::vector<Placement::Stay>& stays = placement.stays;
  const bool stack = timeline.kind() == SpecKind::kStack;
  TimeOrder arrivals(stays.size(), timeline.size(), [&](uint32_t i) { return stays[i].in; });
  std::sort(refused.begin(), refused.end(),
            [&](OperationId a, OperationId b) { return timeline.due(a) > timeline.due(b); });
  PlacementRun run(timeline, placement, writer);
  for (Time now = 0; now <= timeline.size(); ++now) {
    run.LookAndRemove(now);
    const std::span<uint32_t> arriving = arrivals.At(now);
    std::sort(arriving.begin(), arriving.end(), [&](uint32_t a, uint32_t b) {
      return stays[a].out != stays[b].out ? (stays[a].out > stays[b].out) == stack : a < b;
    });
    for (const uint32_t stay : arriving) {
      run.Add(stay);
      run.LookAndRemove(now);
    }
    for (; !refused.empty() && timeline.due(refused.back()) == now; refused.pop_back()) {
      writer.Append(refused.back());
    }
  }
  return writer.Finish();
}

}  // namespace qqc::internal::fast
