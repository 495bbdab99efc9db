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

Action StepOn(AddressRange range, EventKind kind, Address pc, bool is_number) {
  return {range.begin, static_cast<uint32_t>(pc),
          static_cast<uint16_t>(std::min<size_t>(range.size, UINT16_MAX)), kind, is_number};
}

// Only a detailed execution knows.
std::optional<Site> FindEndOfLife(Address address) {
  const Execution& execution = scheduler.execution();
  for (auto id = static_cast<EventId>(execution.details.size()); id-- > 0;) {
    const Event& event = execution.events[id];
    const bool frees = event.kind == EventKind::kFree || event.kind == EventKind::kRacingFree;
    if (frees && address - event.address < event.size) return Site{event.pc, id};
  }
  return std::nullopt;
}

const char* VerbOf(EventKind kind) {
  return kind == EventKind::kRead || !MayWrite(kind) ? "reads" : "writes";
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
  AddSources(execution.racing_sources, races_.racing_sources());
  for (StuckThread& stuck : execution.stuck_threads) {
    if (stuck.wait) stuck.lock_owner = SyncObjectAt(stuck.wait->address).owner;
  }
  if (!execution.options.detailed) return;
  for (const Heap::Block& block : heap_.blocks())
    execution.blocks.push_back({block.begin, block.capacity});
}

bool Memory::AtomicBytes(VirtualThread& self, const AtomicCall& call, size_t size,
                         const void* expected, const void* desired, void* old) {
  const Action step = StepOn({call.address, size}, call.kind, call.pc, false);
  scheduler.Step(self, step);
  Check(call.address, size, call.kind);
  char* const object = PointerTo<char>(call.address);
  const uint64_t before = base::HashText({object, size});
  if (old != nullptr && self.rounds.is_on()) self.rounds.NoteWrite({AddressOf(old), size}, false);
  const bool writes = UpdateBytes(object, size, expected, desired, old);
  RecordAtomic(self, call, step, before, base::HashText({object, size}), writes);
  return writes;
}

void Memory::Fence(VirtualThread& self, MemoryOrder order) {
  // Under sequential consistency no other thread can tell when a fence ran, so it is no step.
  scheduler.Note(self, {.kind = EventKind::kFence, .order = order});
  races_.OnFence(self.id, order);
}

void Memory::SetSwitchPoints(const std::vector<SourceId>& points) {
  for (const SourceId source : switch_points_) is_switch_point_[source] = false;
  switch_points_ = points;
  for (const SourceId source : switch_points_) is_switch_point_[source] = true;
}

void Memory::Plain(VirtualThread& self, const PlainCall& call) {
  const auto [range, writes, source, pc] = call;
  if (range.size == 0) return;
  if (SwitchesAt(source))
    return PlainStep(self, call, writes ? EventKind::kRacingWrite : EventKind::kRacingRead);
  if (++self.plain_accesses == kLongComputation) scheduler.InterruptComputation(self);
  const EventKind kind = writes ? EventKind::kWrite : EventKind::kRead;
  Check(range.begin, range.size, kind);
  if (!writes && kHeap.Has(range.begin)) NoteRead(range);
  if (writes && !self.stack.Has(range.begin)) self.spin.Forget();
  if (writes && self.rounds.is_on()) self.rounds.NoteWrite(range, true);
  if (races_.level() == RaceLevel::kOff) {
    if (writes && scheduler.recorder().detailed()) scheduler.recorder().NoteUnseenWrite(range);
    return;
  }
  races_.OnPlainAccess(self.id, range.begin, range.size, writes, NoteAccess(self, kind, range, pc),
                       source);
}

void Memory::WriteInHook(const VirtualThread& self, AddressRange range) {
  Check(range.begin, range.size, EventKind::kWrite);
  if (races_.level() == RaceLevel::kOff) return;
  races_.OnPlainAccess(self.id, range.begin, range.size, true,
                       NoteAccess(self, EventKind::kWrite, range, 0));
}

void Memory::Volatile(VirtualThread& self, const PlainCall& call, std::optional<uint64_t> stored) {
  if (scheduler.execution().options.volatile_is_atomic)
    return PlainStep(self, call, call.writes ? EventKind::kStore : EventKind::kLoad, stored);
  // A delay loop counts on its own stack, where a step would only lengthen the schedule.
  if (call.writes && self.stack.Has(call.range.begin) && !SwitchesAt(call.source))
    return Plain(self, call);
  PlainStep(self, call, call.writes ? EventKind::kVolatileWrite : EventKind::kVolatileRead, stored);
}

void Memory::PlainStep(VirtualThread& self, const PlainCall& call, EventKind kind,
                       std::optional<uint64_t> stored) {
  const auto [range, writes, source, pc] = call;
  const bool is_atomic = kind == EventKind::kLoad || kind == EventKind::kStore;
  const bool hides_value = writes && !stored;
  __uint128_t value = 0;
  const bool is_number = range.size <= sizeof value && !hides_value;
  const Action step = StepOn(range, hides_value ? EventKind::kRacingWrite : kind, pc, is_number);
  scheduler.Step(self, step);
  Check(range.begin, range.size, kind);
  if (!writes && kHeap.Has(range.begin)) NoteRead(range);
  if (hides_value && self.rounds.is_on()) self.rounds.NoteWrite(range, true);
  if (is_number) std::memcpy(&value, PointerTo(range.begin), range.size);
  const uint64_t before =
      is_number ? Fold(value) : base::HashText({PointerTo<char>(range.begin), range.size});
  const MemoryOrder order = !is_atomic ? MemoryOrder::kRelaxed
                            : writes   ? MemoryOrder::kRelease
                                       : MemoryOrder::kAcquire;
  // A write of an unknown value counts as a change.
  const Site site =
      scheduler.Record(self, {before, writes ? stored.value_or(~before) : before, writes, order});
  if (is_atomic) {
    races_.OnAtomicAccess(self.id, {range.begin, step.size, !writes, writes, order}, site);
  } else {
    races_.OnPlainAccess(self.id, range.begin, range.size, writes, site);
  }
}

std::optional<Site> Memory::StepToFree(VirtualThread& self, AddressRange range, Address pc) {
  if (!SwitchesAt(protocol::kSourceOfFrees) || !loaded_code.program.Has(pc)) return std::nullopt;
  scheduler.Step(self, StepOn(range, EventKind::kRacingFree, pc, false));
  return scheduler.Record(self, {0, 1, true});
}

void Memory::EndLife(VirtualThread& self, AddressRange local, Address pc) {
  if (local.size == 0 || !kStacks.Has(local.begin)) return;
  const std::optional<Site> step = StepToFree(self, local, pc);
  // An atomic access does not race with it, and so the search must know that they conflict.
  scheduler.Touch(Footprint::Bits(local));
  races_.OnEndOfLife(self.id, local, step ? *step : NoteAccess(self, EventKind::kFree, local, pc),
                     step ? protocol::kNoSource : protocol::kSourceOfFrees);
  Forget(local);
  dead_locals_.Add(local);
}

void* Memory::Allocate(VirtualThread& self, size_t size, size_t alignment, Address pc) {
  scheduler.Touch(Footprint::kHeap);
  bool reused = false;
  Heap::Block* const block = heap_.Allocate(size, alignment, reused);
  if (block == nullptr) FailAllocation(self, size, pc);
  block->call = CallOf(self);
  if (!reused) scheduler.NoteGrowth();
  block->allocated = NoteAccess(self, EventKind::kAllocate, {block->begin, size}, pc);
  if (self.rounds.is_on()) self.rounds.NoteAllocation({block->begin, size});
  if (reused) Forget({block->begin, block->capacity});
  return PointerTo(block->begin);
}

void Memory::Free(VirtualThread& self, Address address, Address pc) {
  Heap::Block* block = heap_.Find(address);
  const std::optional<Site> step =
      StepToFree(self, {address, block != nullptr ? block->size : 0}, pc);
  if (step) block = heap_.Find(address);  // Others have run, and may have moved it.
  if (block == nullptr || block->begin != address || !block->live) FailFree(block, address);
  scheduler.Touch(Footprint::kHeap);
  if (self.rounds.is_on()) self.rounds.NoteFree(address);
  const Site site = step ? *step : NoteAccess(self, EventKind::kFree, {address, block->size}, pc);
  // A library may order its own frees by atomics that we cannot see.
  if (loaded_code.program.Has(pc))
    races_.OnFree(self.id, {address, block->size}, site,
                  step ? protocol::kNoSource : protocol::kSourceOfFrees);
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
  if (kStacks.Has(address)) {
    // A library may have called back, with a buffer in its own frame.
    if (scheduler.running()->stack.Has(address) && !IsInKnownFrame(address))
      return dead_locals_.Remove(
          {address, std::min(size, scheduler.running()->stack.end() - address)});
    scheduler.Fail(
        {.kind = FailureKind::kUseAfterFree,
         .message = absl::StrFormat("it %s %d bytes of a local variable whose life has ended",
                                    VerbOf(kind), size),
         .freed = FindEndOfLife(address).value_or(Site{})});
  }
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
