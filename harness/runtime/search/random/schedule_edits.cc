#include "harness/runtime/search/random/schedule_edits.h"

#include <algorithm>

namespace qqc::runtime::search::random {
namespace {

// Moves up to `steps` between a slice and its thread's next one. Negative is toward the earlier.
void ShiftSteps(std::vector<Slice>& slices, size_t index, int64_t steps) {
  const uint32_t thread = slices[index].thread;
  const auto next = std::ranges::find(slices.begin() + static_cast<ptrdiff_t>(index) + 1,
                                      slices.end(), thread, &Slice::thread);
  const size_t next_index = static_cast<size_t>(next - slices.begin());
  if (next == slices.end())
    slices.push_back({thread, steps < 0 ? static_cast<uint32_t>(-steps) : 0});
  Slice& earlier = slices[index];
  Slice& later = slices[next_index];
  steps = std::clamp<int64_t>(steps, -int64_t{later.steps}, earlier.steps);
  earlier.steps = static_cast<uint32_t>(earlier.steps - steps);
  later.steps = static_cast<uint32_t>(later.steps + steps);
}

}  // namespace

uint32_t CountSteps(const std::vector<Slice>& slices) {
  uint32_t steps = 0;
  for (const Slice& slice : slices) steps += slice.steps;
  return steps;
}

void Truncate(std::vector<Slice>& slices, uint32_t steps) {
  size_t kept = 0;
  for (; kept < slices.size() && steps > 0; ++kept) {
    slices[kept].steps = std::min(slices[kept].steps, steps);
    steps -= slices[kept].steps;
  }
  slices.resize(kept);
}

void JoinWithNextSlice(std::vector<Slice>& slices, size_t index, bool at_earlier) {
  constexpr int64_t kAllSteps = 1 << 16;
  ShiftSteps(slices, index, at_earlier ? -kAllSteps : kAllSteps);
}

void EditSchedule(std::vector<Slice>& slices, Random& random) {
  if (slices.empty()) return;
  const size_t index = random.Below(slices.size());
  const auto chosen = slices.begin() + static_cast<ptrdiff_t>(index);
  const uint32_t few = random.Between(1, 2U << random.Below(3));
  switch (random.Below(7)) {
    case 0:
      return ShiftSteps(slices, index, few);
    case 1:
      return ShiftSteps(slices, index, -int64_t{few});
    case 2:
      return JoinWithNextSlice(slices, index, random.OneIn(2));
    case 3:
      chosen->steps =
          random.OneIn(2) ? chosen->steps + few : chosen->steps - std::min(few, chosen->steps);
      return;
    case 4:
      if (index + 1 < slices.size()) std::iter_swap(chosen, chosen + 1);
      return;
    case 5:
      slices.erase(chosen);
      return;
    default:
      const uint32_t before = random.Below(chosen->steps + 1);
      const Slice rest = {chosen->thread, chosen->steps - before};
      const Slice other = {slices[random.Below(slices.size())].thread,
                           random.OneIn(2) ? few : 4 * few};
      chosen->steps = before;
      slices.insert(chosen + 1, {other, rest});
  }
}

}  // namespace qqc::runtime::search::random
