// What every workload does around its own part of an execution.
#ifndef QQC_HARNESS_RUNTIME_WORKLOAD_PROGRAM_H_
#define QQC_HARNESS_RUNTIME_WORKLOAD_PROGRAM_H_

#include "harness/runtime/hooks/hooks.h"
#include "harness/runtime/memory/memory.h"
#include "harness/runtime/workload/target.h"

namespace qqc::runtime::workload {

using memory::memory;
using threads::HarnessScope;
using threads::scheduler;
using threads::Scheduler;
using threads::VirtualThread;

// `main` finds `argument` in its thread, and ends with EndProgram() and Scheduler::Finish().
inline void RunProgram(Scheduler::Entry main, const void* argument, Strategy& strategy,
                       RunContext& context, Execution& execution) {
  hooks::library_state.Reset();
  memory.Begin(execution);
  scheduler.threads()[0].argument = const_cast<void*>(argument);
  scheduler.Run(main, strategy, context, execution);
  memory.End(execution);
}

// A workload's own code runs with the hooks off. This turns them on around the code under test.
template <class Function>
[[gnu::always_inline]] inline auto UnderTest(VirtualThread& self, Function function) {
  struct Scope {
    explicit Scope(VirtualThread& thread) { HarnessScope::Set(&thread); }
    ~Scope() { HarnessScope::Set(nullptr); }
  } const scope(self);
  return function();
}

// As when main() returns, but detached threads may first finish.
[[gnu::noinline]] inline void EndProgram(VirtualThread& self, const Target& target) {
  if (scheduler.threads().live() > 1) scheduler.Block(self, {WaitReason::kOtherThreads});
  // Only our waiting orders what follows after a detached thread, so it is no race.
  memory.races().StopWatching();
  Scheduler::RunCleanups(self, self.cleanups);
  Scheduler::RunCleanups(self, hooks::library_state.at_exit);
  if (!target.allows_leaks && scheduler.threads().live() == 1)
    memory.FailOnLeak(hooks::library_state.Roots());
}

}  // namespace qqc::runtime::workload

#endif  // QQC_HARNESS_RUNTIME_WORKLOAD_PROGRAM_H_
