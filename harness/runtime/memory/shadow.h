// What the harness knows about each 8 bytes of memory. Emptying it costs nothing: a slot counts
// only if it names a cell in use that belongs in that slot.
#ifndef QQC_HARNESS_RUNTIME_MEMORY_SHADOW_H_
#define QQC_HARNESS_RUNTIME_MEMORY_SHADOW_H_

#include <array>
#include <cstdint>
#include <vector>

#include "harness/runtime/core/event.h"
#include "harness/runtime/memory/vector_clocks.h"

namespace qqc::internal {

// An atomic variable, mutex, semaphore, barrier or once flag.
struct alignas(32) SyncObject {
  Address address = 0;
  uint32_t next = 0;
  ClockId released = VectorClocks::kZero;
  ClockId released_shared = VectorClocks::kZero;  // By readers, or into a barrier's open round.
  ThreadId owner = kNoThread;
  int32_t count = 0;
  bool initialized = false;
};

class Shadow {
 public:
  static constexpr size_t kGranule = 8;

  // Links are indices, and 0 is none.
  struct alignas(32) Cell {
    Address granule = 0;
    uint32_t next = 0;
    uint32_t plain_accesses = 0;
    uint32_t atomic_accesses = 0;
    uint32_t sync_objects = 0;
  };

  void Reset() {
    if (cells_.size() == 1) return;
    cells_.clear();
    cells_.emplace_back();
    sync_objects_.clear();
    sync_objects_.emplace_back();
  }

  Cell* Find(Address address) {
    const Address granule = address / kGranule;
    for (uint32_t index = Head(granule); index != 0; index = cells_[index].next) {
      if (cells_[index].granule == granule) return &cells_[index];
    }
    return nullptr;
  }

  // A reference lasts until the next cell, or the next object, is made.
  [[gnu::always_inline]] Cell& CellAt(Address address) {
    const Address granule = address / kGranule;
    const uint32_t first = slots_[Slot(granule)];
    if (first < cells_.size() && cells_[first].granule == granule) return cells_[first];
    const uint32_t next = Head(granule);
    if (next != 0) [[unlikely]] {
      if (Cell* cell = Find(address)) return *cell;
    }
    slots_[Slot(granule)] = static_cast<uint32_t>(cells_.size());
    // Filled in place, here and elsewhere: copying what was just written in parts would stall.
    Cell& cell = cells_.emplace_back();
    cell.granule = granule;
    cell.next = next;
    return cell;
  }

  SyncObject& ObjectIn(Cell& cell, Address address) {
    for (uint32_t index = cell.sync_objects; index != 0; index = sync_objects_[index].next) {
      if (sync_objects_[index].address == address) return sync_objects_[index];
    }
    const uint32_t next = cell.sync_objects;
    cell.sync_objects = static_cast<uint32_t>(sync_objects_.size());
    SyncObject& object = sync_objects_.emplace_back();
    object.address = address;
    object.next = next;
    return object;
  }

  // Calls `visit` with each cell that exists in the range.
  template <class Visitor>
  void ForEachCell(Address begin, size_t size, Visitor visit) {
    if (size / kGranule > cells_.size()) {
      for (Cell& cell : cells_) {
        if (cell.granule * kGranule - begin < size) visit(cell);
      }
      return;
    }
    for (Address at = begin; at < begin + size; at += kGranule) {
      if (Cell* cell = Find(at)) visit(*cell);
    }
  }

 private:
  static constexpr size_t kSlots = 1 << 18;

  static size_t Slot(Address granule) { return granule % kSlots; }
  uint32_t Head(Address granule) const {
    const uint32_t index = slots_[Slot(granule)];
    return index < cells_.size() && Slot(cells_[index].granule) == Slot(granule) ? index : 0;
  }

  std::vector<Cell> cells_;
  std::vector<SyncObject> sync_objects_;
  std::array<uint32_t, kSlots> slots_{};
};

}  // namespace qqc::internal

#endif  // QQC_HARNESS_RUNTIME_MEMORY_SHADOW_H_
