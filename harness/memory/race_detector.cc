#include "harness/memory/race_detector.h"

#include <algorithm>

#include "harness/protocol/stable_hash.h"
#include "harness/scheduler/scheduler.h"

namespace qqc::internal {

void RaceDetector::Reset(bool enabled, ThreadId threads) {
  enabled_ = enabled;
  watching_ = false;
  is_deferring_ = true;
  deferred_count_ = unjoined_threads_ = 0;
  shadow_.Reset();
  accesses_.resize(1);
  races_.clear();
  clocks_.Reset(threads);
  threads_[0] = {.now = clocks_.Make()};
  clocks_.Tick(threads_[0].now, 0);
}

void RaceDetector::OnSpawn(ThreadId parent, ThreadId child) {
  if (!enabled_) return;
  if (deferred_count_ > 0) CatchUp();
  watching_ = true;
  ++unjoined_threads_;
  clocks_.Widen(child + 1);
  threads_[child] = {};
  clocks_.Assign(threads_[child].now, threads_[parent].now);
  clocks_.Tick(threads_[child].now, child);
  clocks_.Tick(threads_[parent].now, parent);
}

void RaceDetector::ApplyDeferred() {
  is_deferring_ = false;
  for (const DeferredAccess& access :
       std::span(deferred_).first(std::exchange(deferred_count_, 0))) {
    ApplyAtomicAccess(access.thread, access.address, access.size, access.reads, access.writes,
                      access.order, access.site);
  }
}

void RaceDetector::OnJoinAll(ThreadId count) {
  // If no thread is left, all that was put off happens before whatever comes.
  if (unjoined_threads_ == count) deferred_count_ = 0;
  for (ThreadId child = 1; child <= count; ++child) OnJoin(0, child);
}

void RaceDetector::OnJoin(ThreadId parent, ThreadId child) {
  if (!enabled_) return;
  if (deferred_count_ > 0) CatchUp();
  clocks_.Join(threads_[parent].now, threads_[child].now);
  watching_ = --unjoined_threads_ > 0;
}

void RaceDetector::OnWideAccess(ThreadId thread, Address address, size_t size, bool writes,
                                Site site) {
  const Address end = address + size;
  for (Address at = address; at < end; at = (at | (Shadow::kGranule - 1)) + 1) {
    OnGranuleAccess(at, MakeAccess(thread, BytesOf(at, end), writes, site));
  }
}

void RaceDetector::OnFence(ThreadId thread, MemoryOrder order) {
  CatchUp();
  ThreadClocks& clocks = threads_[thread];
  if (Acquires(order)) clocks_.Join(clocks.now, clocks.to_acquire);
  if (!Releases(order)) return;
  clocks_.Assign(clocks.at_release_fence, clocks.now);
  clocks_.Tick(clocks.now, thread);
}

void RaceDetector::OnFree(ThreadId thread, Address begin, size_t size, Site site) {
  CatchUp();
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
  if (deferred_count_ > 0) CatchUp();
  shadow_.ForEachCell(begin, size, [](Shadow::Cell& cell) {
    cell.plain_accesses = cell.atomic_accesses = cell.sync_objects = 0;
  });
}

void RaceDetector::Report(Site first, Site second) {
  // More than this in one execution tell nothing new. A journal's sites never repeat, so it has
  // room for more.
  const size_t most_races = scheduler.options().keep_journal ? 1 << 16 : 256;
  constexpr int kFramesOfContext = 6;
  Race race = {first, second};
  const AddressRange stack = scheduler.running()->stack;
  const auto* frame = static_cast<const Address*>(__builtin_frame_address(0));
  for (int depth = 0; depth < kFramesOfContext && stack.Has(AddressOf(frame + 1)); ++depth) {
    if (loaded_code.program.Has(frame[1])) race.context = HashStep(race.context, frame[1]);
    if (frame[0] <= AddressOf(frame)) break;
    frame = PointerTo<Address>(frame[0]);
  }
  const auto same = [&](const Race& other) {
    return other.first == first && other.second == second && other.context == race.context;
  };
  const auto recent = std::span(races_).last(std::min<size_t>(races_.size(), 256));
  if (races_.size() < most_races && std::ranges::none_of(recent, same)) races_.push_back(race);
}

}  // namespace qqc::internal
