#include "harness/scheduler/journal.h"

#include <unwind.h>

#include "harness/scheduler/address_space.h"

namespace qqc::internal {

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

}  // namespace qqc::internal
