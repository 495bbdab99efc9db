#ifndef QQC_HARNESS_RUNTIME_CORE_CALL_STACK_H_
#define QQC_HARNESS_RUNTIME_CORE_CALL_STACK_H_

#include <array>
#include <cstdint>

namespace qqc::runtime::inline core {

// Return addresses in the code under test, innermost first, then zeros.
using CallStack = std::array<uint32_t, 16>;
CallStack CaptureCallStack();
// Of the innermost few, by frame pointers. It is far quicker than capturing them.
uint64_t HashCallers();
// Whether an address on the running stack is below all frames but the runtime's, or in the frame
// of an instrumented function. If not, it is in one of which we know nothing.
bool IsInKnownFrame(uintptr_t address);

}  // namespace qqc::runtime::inline core

#endif  // QQC_HARNESS_RUNTIME_CORE_CALL_STACK_H_
