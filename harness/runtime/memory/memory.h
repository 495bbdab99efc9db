// The memory of the code under test. Hooks read, write, allocate and free only through this.
//
// It is sequentially consistent: a read sees the last write. Memory orders matter only to the race
// detector. Every call needs a HarnessScope.
//
// A plain access is no step, which loses no outcome unless it races. Those that have raced become
// the *switch points* of later executions, and there they are steps.
#ifndef QQC_HARNESS_RUNTIME_MEMORY_MEMORY_H_
#define QQC_HARNESS_RUNTIME_MEMORY_MEMORY_H_

#include <bitset>
#include <cstdint>
#include <cstring>
#include <optional>

#include "harness/runtime/memory/dead_locals.h"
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

// A plain or volatile access.
struct PlainCall {
  AddressRange range;
  bool writes;
  SourceId source;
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
    const Environment& environment = execution.scenario.environment;
    heap_.Reset(environment.reuse_memory, environment.dirty_memory);
    saw_dirt_ = false;
    dead_locals_.Reset();
    if (switch_points_ != environment.switch_points) SetSwitchPoints(environment.switch_points);
    sync_objects_.Clear();
    races_.Reset(execution.options, execution.scenario.threads + 1);
  }
  // Adds what only the memory knows of it.
  void End(Execution& execution) {
    execution.traits.could_have_reused = heap_.could_have_reused();
    execution.traits.races_in_doubt = races_.in_doubt();
    execution.traits.saw_dirty_memory = saw_dirt_ && execution.scenario.environment.dirty_memory;
    if (!races_.races().empty() || !races_.racing_sources().empty() ||
        !execution.stuck_threads.empty() || execution.options.detailed)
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
    if (call.kind != EventKind::kStore) saw_dirt_ |= static_cast<uint8_t>(before) == Heap::kDirt;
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
  void Plain(VirtualThread& self, const PlainCall& call);
  // Plain() for the usual access, which needs no call and so no HarnessScope. Returns false, and
  // does nothing, for any other.
  [[gnu::always_inline]] bool TryPlain(VirtualThread& self, Address address, size_t size,
                                       bool writes, SourceId source) {
    if (self.plain_accesses == kLongComputation - 1 || SwitchesAt(source)) return false;
    if (writes && (scheduler.recorder().detailed() || self.rounds.is_on())) return false;
    const Heap::Block* const block = heap_.Find(address);
    if (block != nullptr ? !block->Holds(address, size) : NeedsCheckOutsideBlocks(address))
      return false;
    if (!races_.TryPlainAccess(self.id, address, size, writes)) return false;
    ++self.plain_accesses;
    if (!writes && block != nullptr) NoteRead({address, size});
    if (writes && (block != nullptr || !self.stack.Has(address))) self.spin.Forget();
    return true;
  }
  // A step, since old code spins on volatile flags. It orders nothing, unless the options say so.
  // `stored` is what a write stores, if that is known.
  void Volatile(VirtualThread& self, const PlainCall& call, std::optional<uint64_t> stored);
  // A write that a library function makes. It can race, and is never a step.
  void WriteInHook(const VirtualThread& self, AddressRange range);
  bool SwitchesAt(SourceId source) const { return is_switch_point_[source]; }

  // Of a local. The beginning needs no HarnessScope.
  void BeginLife(VirtualThread& self, AddressRange local) {
    if (!kStacks.Has(local.begin)) return;
    dead_locals_.Remove(local);
    if (self.rounds.is_on()) self.rounds.NoteBirth(local);
  }
  void EndLife(VirtualThread& self, AddressRange local, Address pc);
  // Frames that tell us nothing of their locals may now be on the thread's stack.
  void ReuseStack(const VirtualThread& self) { dead_locals_.Reset(self.id); }

  // Fails the execution if the memory is freed or dead, or is past the end of its block.
  [[gnu::always_inline]] void Check(Address address, size_t size, EventKind kind) {
    if (const Heap::Block* block = heap_.Find(address)) {
      if (!block->Holds(address, size)) [[unlikely]]
        FailAccess(*block, address, size, kind);
    } else if (NeedsCheckOutsideBlocks(address)) {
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
    races_.OnAtomicAccess(
        self.id, {call.address, step.size, call.kind != EventKind::kStore, wrote, order}, site);
  }
  bool NeedsCheckOutsideBlocks(Address address) const {
    return address < kHeap.end() || (kStacks.Has(address) && dead_locals_.Has(address));
  }
  // Of the heap.
  [[gnu::always_inline]] void NoteRead(AddressRange range) {
    const auto* const bytes = PointerTo<const uint8_t>(range.begin);
    saw_dirt_ |= bytes[0] == Heap::kDirt || bytes[range.size - 1] == Heap::kDirt ||
                 (range.size > kWord && std::memchr(bytes, Heap::kDirt, range.size) != nullptr);
  }
  void SetSwitchPoints(const std::vector<SourceId>& points);
  // A plain access as a step of that kind.
  void PlainStep(VirtualThread& self, const PlainCall& call, EventKind kind,
                 std::optional<uint64_t> stored = std::nullopt);
  // The step before a free or the end of a local, if those are switch points.
  std::optional<Site> StepToFree(VirtualThread& self, AddressRange range, Address pc);
  // For Heap::Block. Outside an operation, all that a thread does counts as one call.
  static uint16_t CallOf(const VirtualThread& self) {
    return static_cast<uint16_t>(
        self.operation >= 0 ? kMaxThreads + static_cast<uint32_t>(self.operation) : self.id);
  }
  [[noreturn, gnu::noinline]] void FailAllocation(const VirtualThread& self, size_t size,
                                                  Address pc);
  void AddRareParts(Execution& execution);
  void CheckOutsideBlocks(Address address, size_t size, EventKind kind);
  [[noreturn]] static void FailAccess(const Heap::Block& block, Address address, size_t size,
                                      EventKind kind);

  Heap heap_;
  bool saw_dirt_ = false;
  std::vector<SourceId> switch_points_;
  std::bitset<UINT16_MAX + 1> is_switch_point_;
  DeadLocals dead_locals_;
  Globals globals_;
  RaceWatch races_;
  AddressTable<SyncObject> sync_objects_;
};

extern constinit Memory memory;

// What Memory::AtomicBytes() does to the object. Returns whether it stored.
bool UpdateBytes(void* object, size_t size, const void* expected, const void* desired, void* old);

}  // namespace qqc::runtime::memory

#endif  // QQC_HARNESS_RUNTIME_MEMORY_MEMORY_H_
