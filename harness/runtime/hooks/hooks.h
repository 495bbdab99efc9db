// What the rest of the runtime asks of the hooks.
#ifndef QQC_HARNESS_RUNTIME_HOOKS_HOOKS_H_
#define QQC_HARNESS_RUNTIME_HOOKS_HOOKS_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "harness/runtime/core/random.h"
#include "harness/runtime/threads/virtual_thread.h"

namespace qqc::runtime::hooks {

// In mapping_table.cc and prebuilt_thread_locals.cc. FinishStartUp() calls the first of each three.
void KeepStartUpMappings();
void ResetMappings();
void AddMappedRoots(std::vector<AddressRange>& roots);
void FindPrebuiltThreadLocals();
void ResetPrebuiltThreadLocals();
void AddPrebuiltRoots(std::vector<AddressRange>& roots);

// The state of the C library that belongs to one execution.
struct LibraryState {
  void Reset() {
    at_exit.clear();
    random.reset();
    end_main = nullptr;
    if (has_mappings) ResetMappings();
    if (has_prebuilt_thread_locals) ResetPrebuiltThreadLocals();
  }
  // Where else than in globals and the heap the code under test may keep pointers. Once this is
  // called, none of that code may run.
  std::vector<AddressRange> Roots() const {
    std::vector<AddressRange> roots;
    if (has_mappings) AddMappedRoots(roots);
    if (has_prebuilt_thread_locals) AddPrebuiltRoots(roots);
    return roots;
  }

  std::vector<threads::Cleanup> at_exit;  // Destructors of function-local statics.
  std::optional<Random> random;
  // What ends the execution after the main thread's pthread_exit, if the workload allows one.
  void (*end_main)(threads::VirtualThread& main) = nullptr;
  bool has_mappings = false;
  bool has_prebuilt_thread_locals = false;
};

extern LibraryState library_state;

// main() calls this first. It ends the time in which globals are constructed.
void FinishStartUp();
// Whether the constructor of a global started a real thread, which nothing here can schedule.
bool StartedThreadAtStartUp();
// From the first instrumented constructor until FinishStartUp().
extern constinit bool starting_up;
// Prebuilt libraries have constructors that run before that.
extern constinit bool finished_start_up;
// Whether the constructors of globals should see the clocks and the main thread of the executions.
// Not if the job is to run real threads.
inline constinit bool prepares_executions = true;
inline bool StartUpIsVirtual() { return starting_up && prepares_executions; }

void CatchUncaughtExceptions();

// Seeded bits, for a caller at `pc` in an execution or at start-up.
uint64_t DrawRandomBits(Address pc);

// A real thread yields before one access in this many, or never if it is 0. Threads that share few
// processors would otherwise seldom meet.
extern constinit uint32_t real_yield_odds;
[[gnu::cold]] void JostleRealThread();

}  // namespace qqc::runtime::hooks

#endif  // QQC_HARNESS_RUNTIME_HOOKS_HOOKS_H_
