// The memory of the code under test. Hooks read, write, allocate and free only through this.
//
// It is sequentially consistent: a read sees the last write. Memory orders matter only to the race
// detector. Every call needs a HarnessScope.
#ifndef QQC_HARNESS_RUNTIME_MEMORY_MEMORY_H_
#define QQC_HARNESS_RUNTIME_MEMORY_MEMORY_H_

#include <cstdint>
#include <cstring>
#include <optional>

#include "harness/runtime/memory/globals.h"
#include "harness/runtime/memory/heap.h"
#include "harness/runtime/memory/race_watch.h"
#include "harness/runtime/threads/scheduler.h"

namespace qqc::runtime::memory {

using threads::scheduler;
using threads::Scheduler;
using threads::VirtualThread;

// An atomic operation, as the code under test asked for it.
struct AtomicCall {
  EventKind kind;
  Address address;
  MemoryOrder order;
  MemoryOrder order_if_unwritten;
  Address pc;
};

// A mutex, semaphore, barrier or once flag. Its state is kept outside it, so an execution that is
// cut short leaves none locked.
struct SyncObject {
  ClockId released = VectorClocks::kZero;
  ClockId released_shared = VectorClocks::kZero;  // By readers, or into a barrier's open round.
  ThreadId owner = kNoThread;
  int32_t count = 0;
  bool initialized = false;
  // Of a robust mutex.
  enum class Health : uint8_t { kConsistent, kOwnerDied, kNotRecoverable } health = {};
  uint8_t waiting_writers = 0;  // Of a read-write lock that prefers them.
};

class Memory {
 public:
  // For an execution whose scenario and options are set.
  void Begin(const Execution& execution) {
    globals_.Restore();
    heap_.Reset(execution.scenario.reuse_memory);
    sync_objects_.Clear();
    races_.Reset(execution.options, execution.scenario.threads + 1);
  }
  // Adds what only the memory knows of it.
  void End(Execution& execution) {
    execution.traits.could_have_reused = heap_.could_have_reused();
    execution.traits.races_in_doubt = races_.in_doubt();
    if (!races_.races().empty() || !execution.stuck_threads.empty() || execution.options.detailed)
      AddRareParts(execution);
  }

  // One step on a T. `update` takes the old value and gives the new one, if there is to be one.
  // Returns the old value.
  template <class T, class Update>
  [[gnu::always_inline]] T Atomic(VirtualThread& self, const AtomicCall& call, Update update) {
    const Action step = {call.address, static_cast<uint32_t>(call.pc), sizeof(T), call.kind, true};
    scheduler.Step(self, step);
    Check(call.address, sizeof(T), call.kind);
    T before;
    std::memcpy(&before, PointerTo(call.address), sizeof before);
    const std::optional<T> after = update(before);
    if (after) std::memcpy(PointerTo(call.address), &*after, sizeof before);
    RecordAtomic(self, call, step, Fold(before), Fold(after.value_or(before)), after.has_value());
    return before;
  }

  // The same for an object of any size. It stores `desired`, if that is given and the object equals
  // `expected` or that is null. Returns whether it did. The old value goes to `old`, if given.
  bool AtomicBytes(VirtualThread& self, const AtomicCall& call, size_t size, const void* expected,
                   const void* desired, void* old);

  void Fence(VirtualThread& self, MemoryOrder order);

  // These come before the access, which the code under test then makes itself.
  void Plain(VirtualThread& self, Address address, size_t size, bool writes, Address pc);
  // Plain() for the usual access, which needs no call and so no HarnessScope. Returns false, and
  // does nothing, for any other.
  [[gnu::always_inline]] bool TryPlain(VirtualThread& self, Address address, size_t size,
                                       bool writes) {
    if (self.plain_accesses == kLongComputation - 1) return false;
    if (writes && scheduler.recorder().detailed()) return false;
    const Heap::Block* const block = heap_.Find(address);
    if (block != nullptr ? !block->Holds(address, size) : address < kHeap.end()) return false;
    if (!races_.TryPlainAccess(self.id, address, size, writes)) return false;
    ++self.plain_accesses;
    if (writes && (block != nullptr || !self.stack.Has(address))) self.spin.Forget();
    return true;
  }
  // A step, since old code spins on volatile flags; but it orders nothing.
  void Volatile(VirtualThread& self, Address address, uint8_t size, bool writes, Address pc);

  // Fails the execution if the memory is freed, or is past the end of its block.
  [[gnu::always_inline]] void Check(Address address, size_t size, EventKind kind) {
    if (const Heap::Block* block = heap_.Find(address)) {
      if (!block->Holds(address, size)) [[unlikely]]
        FailAccess(*block, address, size, kind);
    } else if (address < kHeap.end()) {
      CheckOutsideBlocks(address, size, kind);
    }
  }

  void* Allocate(VirtualThread& self, size_t size, size_t alignment, Address pc);
  void Free(VirtualThread& self, Address address, Address pc);
  // The memory now holds something else.
  void Forget(AddressRange range) {
    sync_objects_.Forget(range);
    races_.Forget(range);
  }
  // A block is no leak if a global, a thread_local or one of `more_roots` leads to it.
  void FailOnLeak(std::span<const AddressRange> more_roots = {});

  // The reference lasts until another object is first used.
  SyncObject& SyncObjectAt(Address address) { return sync_objects_.At(address); }
  Heap& heap() { return heap_; }
  Globals& globals() { return globals_; }
  RaceWatch& races() { return races_; }

 private:
  // After this many plain accesses with no step, another thread gets a turn.
  static constexpr uint32_t kLongComputation = 1 << 16;

  template <class T>
  static uint64_t Fold(T value) {
    if constexpr (sizeof(T) > sizeof(uint64_t)) {
      return FoldWide(static_cast<uint64_t>(value), static_cast<uint64_t>(value >> 64));
    } else {
      return static_cast<uint64_t>(value);
    }
  }

  [[gnu::always_inline]] void RecordAtomic(VirtualThread& self, const AtomicCall& call, Action step,
                                           uint64_t before, uint64_t after, bool wrote) {
    const MemoryOrder order = wrote ? call.order : call.order_if_unwritten;
    const Site site = scheduler.Record(self, step, {before, after, wrote, order});
    // Of an object that is no number, only the first byte is watched.
    const auto size = static_cast<uint8_t>(step.is_number ? step.size : 1);
    const RaceLevel level = races_.level();
    races_.OnAtomicAccess(self.id,
                          {call.address, size, call.kind != EventKind::kStore, wrote, order}, site);
    if (level == RaceLevel::kExact) KeepLoopProvable(self);
  }
  [[gnu::always_inline]] static void KeepLoopProvable(const VirtualThread& self) {
    if (self.burst.left > 0) Scheduler::ClearDeadStack();
  }
  void AddRareParts(Execution& execution);
  void CheckOutsideBlocks(Address address, size_t size, EventKind kind);
  [[noreturn]] static void FailAccess(const Heap::Block& block, Address address, size_t size,
                                      EventKind kind);

  Heap heap_;
  Globals globals_;
  RaceWatch races_;
  AddressTable<SyncObject> sync_objects_;
};

extern constinit Memory memory;

// What Memory::AtomicBytes() does to the object. Returns whether it stored.
bool UpdateBytes(void* object, size_t size, const void* expected, const void* desired, void* old);

}  // namespace qqc::runtime::memory

#endif  // QQC_HARNESS_RUNTIME_MEMORY_MEMORY_H_
