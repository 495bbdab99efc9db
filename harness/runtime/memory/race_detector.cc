#include "harness/runtime/memory/race_detector.h"

#include <algorithm>

namespace qqc::runtime::memory {

[[gnu::noinline]] void RaceDetector::OnPlainAccess(const HappensBefore& order, ThreadId thread,
                                                   AddressRange range, bool writes, Site site) {
  for (Address at = range.begin; at < range.end(); at = (at | (kWord - 1)) + 1) {
    const Access access = MakeAccess(order, thread, BytesOf(at, range.end()), writes, site);
    Cell& cell = CellAt(at);
    if (cell.atomic_accesses != 0) [[unlikely]]
      CheckAgainstAtomics(order, cell, access);
    CheckAndRemember(order, cell.plain_accesses, access);
  }
}

void RaceDetector::OnFree(const HappensBefore& order, ThreadId thread, AddressRange block,
                          Site site) {
  const Access access = MakeAccess(order, thread, 0xff, true, site);
  cells_.ForEach(block, [&](const Cell& cell) {
    CheckAgainst(order, cell.plain_accesses, access);
    CheckAgainst(order, cell.atomic_accesses, access);
  });
}

// It also drops each access that a later one of its thread stands for, so the list stays short.
void RaceDetector::CheckAgainstAtomics(const HappensBefore& order, Cell& cell, Access access) {
  std::array<std::array<uint8_t, kMaxThreads>, 2> covered{};
  for (uint32_t* link = &cell.atomic_accesses; *link != 0;) {
    Access& earlier = accesses_[*link];
    uint8_t& bytes = covered[earlier.writes ? 1 : 0][earlier.thread];
    if ((earlier.bytes & ~bytes) == 0) {
      *link = earlier.next;
    } else {
      bytes |= earlier.bytes;
      link = &earlier.next;
    }
  }
  CheckAgainst(order, cell.atomic_accesses, access);
}

void RaceDetector::Report(Site first, Site second) {
  const Race race = {first, second, HashCallers()};
  const auto same = [&](const Race& other) {
    return other.first == first && other.second == second && other.context == race.context;
  };
  const auto recent = std::span(races_).last(std::min<size_t>(races_.size(), 256));
  if (races_.size() < most_races_ && std::ranges::none_of(recent, same)) races_.push_back(race);
}

}  // namespace qqc::runtime::memory
