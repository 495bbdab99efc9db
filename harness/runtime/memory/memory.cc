#include "harness/runtime/memory/memory.h"

#include "absl/strings/str_format.h"

namespace qqc::internal {

// All zeros, so that its megabytes of shadow cost nothing until they are used.
constinit Memory memory;

namespace {

const char* VerbOf(StepKind kind) {
  return kind == StepKind::kRead || !MayWrite(kind) ? "reads" : "writes";
}

[[noreturn, gnu::noinline]] void FailAllocation(size_t size) {
  scheduler.Fail({.ending = Ending::kOutOfMemory,
                  .message = absl::StrFormat(
                      "it asks for %d more bytes, and an execution's heap holds at most %d MiB, "
                      "and %d MiB beside its largest block",
                      size, kHeap.size >> 20, Heap::kMostBesideLargest >> 20)});
}

[[noreturn, gnu::noinline]] void FailFree(const Heap::Block* block, Address address) {
  if (block == nullptr || block->begin != address) {
    scheduler.Fail({.ending = Ending::kCrash, .message = "it frees what was never allocated"});
  }
  scheduler.Fail({.ending = Ending::kDoubleFree,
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

bool Memory::AtomicBytes(VirtualThread& self, const AtomicCall& call, size_t size,
                         const void* expected, const void* desired, void* old) {
  scheduler.Step(self, {call.address, static_cast<uint32_t>(call.pc), call.kind, 0});
  Check(call.address, size, call.kind);
  char* const object = PointerTo<char>(call.address);
  const uint64_t before = base::HashText({object, size});
  const bool writes = UpdateBytes(object, size, expected, desired, old);
  const Site site = scheduler.Record(self, before, base::HashText({object, size}), writes);
  races_.OnAtomicAccess(self.id, call.Outcome(1, writes), site);
  KeepLoopProvable(self);
  return writes;
}

void Memory::Fence(VirtualThread& self, MemoryOrder order) {
  // Under sequential consistency no other thread can tell when a fence ran, so it is no step.
  scheduler.Note(self, StepKind::kFence, 0, 0, 0);
  races_.OnFence(self.id, order);
}

void Memory::Plain(VirtualThread& self, Address address, size_t size, bool writes, Address pc) {
  if (++self.plain_accesses == kLongComputation) scheduler.InterruptComputation(self);
  const StepKind kind = writes ? StepKind::kWrite : StepKind::kRead;
  Check(address, size, kind);
  if (writes && !self.stack.Has(address)) self.spin.Forget();
  if (races_.level() == RaceLevel::kOff) return;
  races_.OnPlainAccess(self.id, address, size, writes,
                       scheduler.Note(self, kind, address, size, pc));
  KeepLoopProvable(self);
}

void Memory::Volatile(VirtualThread& self, Address address, uint8_t size, bool writes, Address pc) {
  // A delay loop counts on its own stack, where a step would only lengthen the schedule.
  if (writes && self.stack.Has(address)) return Plain(self, address, size, writes, pc);
  const StepKind kind = writes ? StepKind::kVolatileWrite : StepKind::kVolatileRead;
  scheduler.Step(self, {address, static_cast<uint32_t>(pc), kind, size});
  Check(address, size, kind);
  __uint128_t value = 0;
  std::memcpy(&value, PointerTo(address), size);
  // The hook does not learn what is written, so a write counts as a change.
  const Site site =
      scheduler.Record(self, Fold(value), writes ? ~Fold(value) : Fold(value), writes);
  races_.OnPlainAccess(self.id, address, size, writes, site);
  KeepLoopProvable(self);
}

void* Memory::Allocate(VirtualThread& self, size_t size, size_t alignment, Address pc) {
  scheduler.Touch(Footprint::kHeap);
  bool reused = false;
  const Site site = scheduler.Note(self, StepKind::kAllocate, 0, size, pc);
  const Heap::Block* const block = heap_.Allocate(size, alignment, site, reused);
  if (block == nullptr) FailAllocation(size);
  if (reused) Forget({block->begin, block->capacity});
  return PointerTo(block->begin);
}

void Memory::Free(VirtualThread& self, Address address, Address pc) {
  Heap::Block* const block = heap_.Find(address);
  if (block == nullptr || block->begin != address || !block->live) FailFree(block, address);
  scheduler.Touch(Footprint::kHeap);
  const Site site = scheduler.Note(self, StepKind::kFree, address, block->size, pc);
  // A library may order its own frees by atomics that we cannot see.
  if (loaded_code.program.Has(pc)) races_.OnFree(self.id, {address, block->size}, site);
  heap_.Free(*block, site);
}

void Memory::FailOnLeak() {
  if (!heap_.has_live_blocks()) return;
  if (const Heap::Block* const block = heap_.FindLeak(globals_.touched())) {
    scheduler.Fail({.ending = Ending::kLeak,
                    .message = absl::StrFormat("%d bytes", block->size),
                    .site = block->allocated});
  }
}

[[gnu::noinline]] void Memory::CheckOutsideBlocks(Address address, size_t size, StepKind kind) {
  if (address < kHeap.begin) return globals_.Touch(address, size);
  // What lies past the last block is left from earlier executions, or is not mapped at all.
  scheduler.Fail({.ending = Ending::kOutOfBounds,
                  .message = absl::StrFormat("it %s %d bytes of the heap, past all its blocks",
                                             VerbOf(kind), size)});
}

void Memory::FailAccess(const Heap::Block& block, Address address, size_t size, StepKind kind) {
  scheduler.Fail(
      {.ending = block.live ? Ending::kOutOfBounds : Ending::kUseAfterFree,
       .message = absl::StrFormat("it %s %d bytes at offset %d of a %sblock of %d bytes",
                                  VerbOf(kind), size, static_cast<int64_t>(address - block.begin),
                                  block.live ? "" : "freed ", block.size),
       .allocated = block.allocated,
       .freed = block.live ? kNoSite : block.freed});
}

}  // namespace qqc::internal
