// The memory of the code under test. Hooks read, write, allocate and free only through this.
//
// It is sequentially consistent: a read sees the last write. Memory orders matter only to the race
// detector. Every call needs a HarnessScope.
#ifndef QQC_HARNESS_MEMORY_MEMORY_H_
#define QQC_HARNESS_MEMORY_MEMORY_H_

#include <cstdint>
#include <cstring>
#include <optional>

#include "harness/memory/globals.h"
#include "harness/memory/heap.h"
#include "harness/memory/race_detector.h"
#include "harness/scheduler/scheduler.h"

namespace qqc::internal {

// An atomic operation, as the code under test asked for it.
struct AtomicCall {
  StepKind kind;
  Address address;
  MemoryOrder order;
  MemoryOrder order_if_unwritten;
  Address pc;
};

class Memory {
 public:
  void Reset(bool reuse_blocks, bool detect_races, ThreadId threads) {
    globals_.Restore();
    heap_.Reset(reuse_blocks);
    races_.Reset(detect_races, threads);
  }

  // One step on a T. `update` takes the old value and gives the new one, if there is to be one.
  // Returns the old value.
  template <class T, class Update>
  T Atomic(VirtualThread& self, const AtomicCall& call, Update update) {
    scheduler.Step(self, {call.address, static_cast<uint32_t>(call.pc), call.kind, sizeof(T)});
    Check(call.address, sizeof(T), call.kind);
    T before;
    std::memcpy(&before, PointerTo(call.address), sizeof before);
    const std::optional<T> after = update(before);
    if (after) std::memcpy(PointerTo(call.address), &*after, sizeof before);
    const Site site =
        scheduler.Record(self, Fold(before), Fold(after.value_or(before)), after.has_value());
    if (races_.watching()) {
      races_.OnAtomicAccess(self.id, call.address, sizeof(T), call.kind != StepKind::kStore,
                            after.has_value(), after ? call.order : call.order_if_unwritten, site);
    }
    return before;
  }

  // The same for an object of any size. It stores `desired`, if that is given and the object equals
  // `expected` or that is null. Returns whether it did. The old value goes to `old`, if given.
  bool AtomicBytes(VirtualThread& self, const AtomicCall& call, size_t size, const void* expected,
                   const void* desired, void* old);

  void Fence(VirtualThread& self, MemoryOrder order);

  // These come before the access, which the code under test then makes itself.
  [[gnu::always_inline]] void Plain(VirtualThread& self, Address address, size_t size, bool writes,
                                    Address pc) {
    constexpr uint32_t kLongComputation = 1 << 16;
    if (++self.plain_accesses == kLongComputation) [[unlikely]]
      scheduler.InterruptComputation(self);
    const StepKind kind = writes ? StepKind::kWrite : StepKind::kRead;
    Check(address, size, kind);
    if (writes && !self.stack.Has(address)) self.spin.Forget();
    if (races_.watching()) {
      races_.OnPlainAccess(self.id, address, size, writes,
                           scheduler.Note(self, kind, address, size, pc));
    }
  }
  // A step, since old code spins on volatile flags; but it orders nothing.
  void Volatile(VirtualThread& self, Address address, uint8_t size, bool writes, Address pc);

  // Fails the execution if the memory is freed, or is past the end of its block.
  void Check(Address address, size_t size, StepKind kind) {
    if (const Heap::Block* block = heap_.Find(address)) {
      if (!block->live || address < block->begin || address + size > block->begin + block->size)
          [[unlikely]] {
        FailAccess(*block, address, size, kind);
      }
    } else if (address < kHeap.begin) {
      globals_.Touch(address, size);
    }
  }

  void* Allocate(VirtualThread& self, size_t size, size_t alignment, Address pc);
  void Free(VirtualThread& self, Address address, Address pc);
  void FailOnLeak();

  Heap& heap() { return heap_; }
  Globals& globals() { return globals_; }
  RaceDetector& races() { return races_; }

 private:
  template <class T>
  static uint64_t Fold(T value) {
    if constexpr (sizeof(T) > sizeof(uint64_t)) {
      return FoldWide(static_cast<uint64_t>(value), static_cast<uint64_t>(value >> 64));
    } else {
      return static_cast<uint64_t>(value);
    }
  }

  [[noreturn]] static void FailAccess(const Heap::Block& block, Address address, size_t size,
                                      StepKind kind);

  Heap heap_;
  Globals globals_;
  RaceDetector races_;
};

extern Memory memory;

}  // namespace qqc::internal

#endif  // QQC_HARNESS_MEMORY_MEMORY_H_
