// Everything that an execution did, with call stacks. It is slow, so it is kept only when a failing
// execution is run again to be explained.
#ifndef QQC_HARNESS_RUNTIME_CORE_CALL_STACK_H_
#define QQC_HARNESS_RUNTIME_CORE_CALL_STACK_H_

#include <array>
#include <cstdint>

#include "harness/runtime/core/event.h"
#include "harness/runtime/core/thread_set.h"

namespace qqc::internal {

// Where something happened: an index into the journal if one is kept, and else a program counter.
using Site = uint32_t;

// Return addresses in the code under test, innermost first, then zeros.
using CallStack = std::array<uint32_t, 16>;
CallStack CaptureCallStack();
// Of the innermost few, by frame pointers. It is far quicker than capturing them.
uint64_t HashCallers();

struct JournalEntry {
  StepKind kind = StepKind::kUnknown;
  ThreadId thread = 0;
  int32_t operation = -1;
  uint32_t events_before = 0;
  uint32_t decision = 0;  // How many decisions had been made.
  uint32_t pc = 0;        // What its Site would be without a journal.
  Address address = 0;
  uint64_t size = 0;
  uint64_t before = 0;
  uint64_t after = 0;
  bool succeeded = true;
  CallStack stack{};
};

}  // namespace qqc::internal

#endif  // QQC_HARNESS_RUNTIME_CORE_CALL_STACK_H_
