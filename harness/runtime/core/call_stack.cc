#include "harness/runtime/core/call_stack.h"

#include <unwind.h>

#include "harness/base/stable_hash.h"
#include "harness/runtime/core/address_space.h"

namespace qqc::runtime::inline core {

CallStack CaptureCallStack() {
  struct Walk {
    CallStack stack{};
    size_t depth = 0;
  } walk;
  const auto visit = [](_Unwind_Context* context, void* argument) {
    Walk& state = *static_cast<Walk*>(argument);
    int is_faulting_instruction = 0;
    const Address pc = _Unwind_GetIPInfo(context, &is_faulting_instruction);
    if (loaded_code.program.Has(pc)) {
      // Readers step back from a return address into its call, so a fault is stored one ahead.
      state.stack[state.depth++] = static_cast<uint32_t>(pc) + (is_faulting_instruction ? 1 : 0);
    }
    return state.depth == state.stack.size() ? _URC_END_OF_STACK : _URC_NO_REASON;
  };
  _Unwind_Backtrace(visit, &walk);
  return walk.stack;
}

bool IsInKnownFrame(Address address) {
  struct Walk {
    Address address = 0;
    Address owner = 0;  // A pc of the outermost frame that begins at or below it.
  } walk = {address};
  const auto visit = [](_Unwind_Context* context, void* argument) {
    Walk& state = *static_cast<Walk*>(argument);
    // Here that is the frame's own stack pointer.
    if (_Unwind_GetCFA(context) > state.address) return _URC_END_OF_STACK;
    state.owner = _Unwind_GetIP(context);
    return _URC_NO_REASON;
  };
  _Unwind_Backtrace(visit, &walk);
  return walk.owner == 0 || loaded_code.instrumented.Has(walk.owner) ||
         loaded_code.runtime.Has(walk.owner);
}

uint64_t HashCallers() {
  constexpr int kCallers = 4;
  const auto* frame = static_cast<const Address*>(__builtin_frame_address(0));
  const std::optional<ThreadId> thread = ThreadOfStack(AddressOf(frame));
  if (!thread) return 0;
  const AddressRange stack = StackOf(*thread, kLargestStackBytes);
  uint64_t hash = 0;
  for (int callers = 0; callers < kCallers && stack.Has(AddressOf(frame + 1));) {
    if (loaded_code.program.Has(frame[1])) {
      hash = base::HashStep(hash, frame[1]);
      ++callers;
    }
    if (frame[0] <= AddressOf(frame)) break;
    frame = PointerTo<Address>(frame[0]);
  }
  return hash;
}

}  // namespace qqc::runtime::inline core
