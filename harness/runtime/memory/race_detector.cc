#include "harness/runtime/memory/race_detector.h"

#include <algorithm>

namespace qqc::internal {

void RaceDetector::StartClocks(ThreadId threads, size_t most_races, uint64_t (*hash_callers)()) {
  hash_callers_ = hash_callers;
  most_races_ = most_races;
  accesses_.resize(1);
  clocks_.Reset(threads);
  threads_[0] = {.now = clocks_.Make()};
  clocks_.Tick(threads_[0].now, 0);
}

void RaceDetector::OnSpawn(ThreadId parent, ThreadId child) {
  clocks_.Widen(child + 1);
  threads_[child] = {};
  clocks_.Assign(threads_[child].now, threads_[parent].now);
  clocks_.Tick(threads_[child].now, child);
  clocks_.Tick(threads_[parent].now, parent);
}

[[gnu::noinline]] void RaceDetector::OnPlainAccess(ThreadId thread, Address address, size_t size,
                                                   bool writes, Site site) {
  const Address end = address + size;
  for (Address at = address; at < end; at = (at | (Shadow::kGranule - 1)) + 1) {
    const Access access = MakeAccess(thread, BytesOf(at, end), writes, site);
    Shadow::Cell& cell = shadow_.CellAt(at);
    if (cell.atomic_accesses != 0) [[unlikely]]
      CheckAgainstAtomics(cell, access);
    CheckAndRemember(cell.plain_accesses, access);
  }
}

[[gnu::noinline]] void RaceDetector::OnAtomicAccess(ThreadId thread, const AtomicAccess& access,
                                                    Site site) {
  const auto [address, size, reads, writes, order] = access;
  Shadow::Cell& cell = shadow_.CellAt(address);
  SyncObject& variable = shadow_.ObjectIn(cell, address);
  ThreadClocks& clocks = threads_[thread];
  if (reads) clocks_.Join(Acquires(order) ? clocks.now : clocks.to_acquire, variable.released);
  CheckAtomic(cell, MakeAccess(thread, BytesOf(address, address + size), writes, site));
  if (size > Shadow::kGranule) {
    CheckAtomic(shadow_.CellAt(address + Shadow::kGranule), MakeAccess(thread, 0xff, writes, site));
  }
  if (!writes) return;
  const ClockId carried = Releases(order) ? clocks.now : clocks.at_release_fence;
  if (reads) {
    clocks_.Join(variable.released, carried);
  } else {
    clocks_.Assign(variable.released, carried);
  }
  if (Releases(order)) clocks_.Tick(clocks.now, thread);
}

void RaceDetector::OnFence(ThreadId thread, MemoryOrder order) {
  ThreadClocks& clocks = threads_[thread];
  if (Acquires(order)) clocks_.Join(clocks.now, clocks.to_acquire);
  if (!Releases(order)) return;
  clocks_.Assign(clocks.at_release_fence, clocks.now);
  clocks_.Tick(clocks.now, thread);
}

void RaceDetector::OnFree(ThreadId thread, Address begin, size_t size, Site site) {
  const Access access = MakeAccess(thread, 0xff, true, site);
  shadow_.ForEachCell(begin, size, [&](const Shadow::Cell& cell) {
    CheckAgainst(cell.plain_accesses, access);
    CheckAgainst(cell.atomic_accesses, access);
  });
}

// It also drops each access that a later one of its thread stands for, so the list stays short.
void RaceDetector::CheckAgainstAtomics(Shadow::Cell& cell, Access access) {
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
  CheckAgainst(cell.atomic_accesses, access);
}

void RaceDetector::Forget(Address begin, size_t size) {
  shadow_.ForEachCell(begin, size, [](Shadow::Cell& cell) {
    cell.plain_accesses = cell.atomic_accesses = cell.sync_objects = 0;
  });
}

void RaceDetector::Report(Site first, Site second) {
  const Race race = {first, second, hash_callers_()};
  const auto same = [&](const Race& other) {
    return other.first == first && other.second == second && other.context == race.context;
  };
  const auto recent = std::span(races_).last(std::min<size_t>(races_.size(), 256));
  if (races_.size() < most_races_ && std::ranges::none_of(recent, same)) races_.push_back(race);
}

}  // namespace qqc::internal
