// Decides whose fault it is when the heap has no room for a block.
//
// The size of the heap is our limit, and a correct program may need more: for one large block, for
// what it sets up, or over many calls. That is undecided. It is a violation only if the allocation
// has *run away*: one place in the code keeps asking, and half of the heap has gone either to one
// call that has not returned, or to blocks that nothing points to.
#include <algorithm>

#include "absl/strings/str_format.h"
#include "harness/runtime/memory/memory.h"

namespace qqc::runtime::memory {
namespace {

// Far fewer than a container makes that doubles until the heap is full.
constexpr uint64_t kRequestsOfRunaway = 8;
// No x86-64 process has more addresses, so such a size has been miscalculated.
constexpr size_t kImpossibleSize = size_t{1} << 47;

// What the threads can reach without going through a global.
std::vector<AddressRange> RootsOfThreads(const VirtualThread& self, Address own_frame) {
  std::vector<AddressRange> roots = {{AddressOf(&scheduler.execution().object), sizeof(Address)}};
  for (ThreadId id = 0; id < scheduler.threads().count(); ++id) {
    const VirtualThread& thread = scheduler.threads()[id];
    roots.push_back({AddressOf(&thread.argument), sizeof(Address)});
    roots.push_back({AddressOf(&thread.result), sizeof(Address)});
    const Address bottom = id == self.id ? own_frame : AddressOf(thread.context);
    if (thread.state != VirtualThread::State::kFinished && thread.stack.Has(bottom))
      roots.push_back({bottom, thread.stack.end() - bottom});
  }
  return roots;
}

}  // namespace

void Memory::FailAllocation(const VirtualThread& self, size_t size, Address pc) {
  __builtin_unwind_init();  // Pointers in registers go on the stack.
  Failure failure = {.kind = FailureKind::kOutOfMemory};
  if (size >= kImpossibleSize) {
    failure.message = absl::StrFormat("it asks for %d bytes, which no process can have", size);
    scheduler.Fail(std::move(failure));
  }
  uint64_t requests = 0;
  size_t held = 0;
  for (const Heap::Block& block : heap_.blocks()) {
    if (block.call != CallOf(self)) continue;
    requests += block.allocated.pc == static_cast<uint32_t>(pc) ? 1 : 0;
    held += block.live ? block.cost() : 0;
  }
  const size_t half = heap_.budget() / 2;
  const bool is_in_call = self.id != 0 || self.operation >= 0;
  std::string sign;
  if (requests >= kRequestsOfRunaway && is_in_call && held >= half) {
    sign = absl::StrFormat("this one %s holds %d MiB", self.operation >= 0 ? "call" : "thread",
                           held >> 20);
  } else if (requests >= kRequestsOfRunaway) {
    const size_t lost =
        heap_.CostOfLeaks(globals_.touched(), RootsOfThreads(self, threads::StackPointer()));
    if (lost >= half) sign = absl::StrFormat("nothing points to %d MiB of it", lost >> 20);
  }
  failure.at_limit = sign.empty();
  failure.message = "it keeps allocating until the heap is full, and " + sign;
  if (failure.at_limit) {
    failure.message = absl::StrFormat(
        "it asks for %d bytes, for which qqc's heap has no room, so it is undecided", size);
  }
  scheduler.Fail(std::move(failure));
}

}  // namespace qqc::runtime::memory
