#include "harness/runtime/memory/memory.h"

#include "absl/strings/str_format.h"

namespace qqc::runtime::memory {

// All zeros, so that its megabytes of tables cost nothing until they are used.
constinit Memory memory;

namespace {

[[gnu::always_inline]] inline Site NoteAccess(const VirtualThread& self, EventKind kind,
                                              AddressRange range, Address pc) {
  return scheduler.Note(self, {.address = range.begin,
                               .pc = static_cast<uint32_t>(pc),
                               .size = static_cast<uint32_t>(range.size),
                               .kind = kind,
                               .wrote = kind == EventKind::kWrite || kind == EventKind::kAllocate});
}

const char* VerbOf(EventKind kind) {
  return kind == EventKind::kRead || !MayWrite(kind) ? "reads" : "writes";
}

[[noreturn, gnu::noinline]] void FailAllocation(size_t size) {
  scheduler.Fail({.kind = FailureKind::kOutOfMemory,
                  .message = absl::StrFormat(
                      "it asks for %d more bytes, and an execution's heap holds at most %d MiB, "
                      "and %d MiB beside its largest block",
                      size, kHeap.size >> 20, Heap::kMostBesideLargest >> 20)});
}

[[noreturn, gnu::noinline]] void FailFree(const Heap::Block* block, Address address) {
  if (block == nullptr || block->begin != address) {
    scheduler.Fail({.kind = FailureKind::kCrash, .message = "it frees what was never allocated"});
  }
  scheduler.Fail({.kind = FailureKind::kDoubleFree,
                  .message = absl::StrFormat("it frees a block of %d bytes again", block->size),
                  .allocated = block->allocated,
                  .freed = block->freed});
}

}  // namespace

bool UpdateBytes(void* object, size_t size, const void* expected, const void* desired, void* old) {
  // `old` may be `expected` or `desired`.
  const std::string before(static_cast<const char*>(object), size);
  const bool writes =
      desired != nullptr && (expected == nullptr || std::memcmp(object, expected, size) == 0);
  if (writes) std::memcpy(object, desired, size);
  if (old != nullptr) std::memcpy(old, before.data(), size);
  return writes;
}

void Memory::AddRareParts(Execution& execution) {
  for (const Race& race : races_.races()) execution.races.push_back(race);
  for (StuckThread& stuck : execution.stuck_threads) {
    if (stuck.wait) stuck.lock_owner = SyncObjectAt(stuck.wait->address).owner;
  }
  if (!execution.options.detailed) return;
  for (const Heap::Block& block : heap_.blocks())
    execution.blocks.push_back({block.begin, block.capacity});
}

bool Memory::AtomicBytes(VirtualThread& self, const AtomicCall& call, size_t size,
                         const void* expected, const void* desired, void* old) {
  const Action step = {call.address, static_cast<uint32_t>(call.pc),
                       static_cast<uint16_t>(std::min<size_t>(size, UINT16_MAX)), call.kind};
  scheduler.Step(self, step);
  Check(call.address, size, call.kind);
  char* const object = PointerTo<char>(call.address);
  const uint64_t before = base::HashText({object, size});
  const bool writes = UpdateBytes(object, size, expected, desired, old);
  RecordAtomic(self, call, step, before, base::HashText({object, size}), writes);
  return writes;
}

void Memory::Fence(VirtualThread& self, MemoryOrder order) {
  // Under sequential consistency no other thread can tell when a fence ran, so it is no step.
  scheduler.Note(self, {.kind = EventKind::kFence, .order = order});
  races_.OnFence(self.id, order);
}

void Memory::Plain(VirtualThread& self, Address address, size_t size, bool writes, Address pc) {
  if (++self.plain_accesses == kLongComputation) scheduler.InterruptComputation(self);
  const EventKind kind = writes ? EventKind::kWrite : EventKind::kRead;
  Check(address, size, kind);
  if (writes && !self.stack.Has(address)) self.spin.Forget();
  if (races_.level() == RaceLevel::kOff) {
    if (writes && scheduler.recorder().detailed())
      scheduler.recorder().NoteUnseenWrite({address, size});
    return;
  }
  races_.OnPlainAccess(self.id, address, size, writes, NoteAccess(self, kind, {address, size}, pc));
  KeepLoopProvable(self);
}

void Memory::Volatile(VirtualThread& self, Address address, uint8_t size, bool writes, Address pc) {
  // A delay loop counts on its own stack, where a step would only lengthen the schedule.
  if (writes && self.stack.Has(address)) return Plain(self, address, size, writes, pc);
  const EventKind kind = writes ? EventKind::kVolatileWrite : EventKind::kVolatileRead;
  scheduler.Step(self, {address, static_cast<uint32_t>(pc), size, kind, true});
  Check(address, size, kind);
  __uint128_t value = 0;
  std::memcpy(&value, PointerTo(address), size);
  // The hook does not learn what is written, so a write counts as a change.
  const Site site =
      scheduler.Record(self, {Fold(value), writes ? ~Fold(value) : Fold(value), writes});
  races_.OnPlainAccess(self.id, address, size, writes, site);
  KeepLoopProvable(self);
}

void* Memory::Allocate(VirtualThread& self, size_t size, size_t alignment, Address pc) {
  scheduler.Touch(Footprint::kHeap);
  bool reused = false;
  Heap::Block* const block = heap_.Allocate(size, alignment, reused);
  if (block == nullptr) FailAllocation(size);
  block->allocated = NoteAccess(self, EventKind::kAllocate, {block->begin, size}, pc);
  if (reused) Forget({block->begin, block->capacity});
  return PointerTo(block->begin);
}

void Memory::Free(VirtualThread& self, Address address, Address pc) {
  Heap::Block* const block = heap_.Find(address);
  if (block == nullptr || block->begin != address || !block->live) FailFree(block, address);
  scheduler.Touch(Footprint::kHeap);
  const Site site = NoteAccess(self, EventKind::kFree, {address, block->size}, pc);
  // A library may order its own frees by atomics that we cannot see.
  if (loaded_code.program.Has(pc)) races_.OnFree(self.id, {address, block->size}, site);
  heap_.Free(*block, site);
}

void Memory::FailOnLeak(std::span<const AddressRange> more_roots) {
  if (!heap_.has_live_blocks()) return;
  if (const Heap::Block* const block = heap_.FindLeak(globals_.touched(), more_roots)) {
    scheduler.Fail({.kind = FailureKind::kLeak,
                    .message = absl::StrFormat("%d bytes", block->size),
                    .site = block->allocated});
  }
}

[[gnu::noinline]] void Memory::CheckOutsideBlocks(Address address, size_t size, EventKind kind) {
  if (address < kHeap.begin) return globals_.Touch(address, size);
  // What lies past the last block is left from earlier executions, or is not mapped at all.
  scheduler.Fail({.kind = FailureKind::kOutOfBounds,
                  .message = absl::StrFormat("it %s %d bytes of the heap, past all its blocks",
                                             VerbOf(kind), size)});
}

void Memory::FailAccess(const Heap::Block& block, Address address, size_t size, EventKind kind) {
  if (block.is_root && !block.live) {
    scheduler.Fail({.kind = FailureKind::kUseAfterFree,
                    .message = absl::StrFormat("it %s a thread_local of a thread that has ended",
                                               VerbOf(kind)),
                    .freed = block.freed});
  }
  scheduler.Fail(
      {.kind = block.live ? FailureKind::kOutOfBounds : FailureKind::kUseAfterFree,
       .message = absl::StrFormat("it %s %d bytes at offset %d of a %sblock of %d bytes",
                                  VerbOf(kind), size, static_cast<int64_t>(address - block.begin),
                                  block.live ? "" : "freed ", block.size),
       .allocated = block.allocated,
       .freed = block.live ? std::nullopt : std::optional(block.freed)});
}

}  // namespace qqc::runtime::memory
