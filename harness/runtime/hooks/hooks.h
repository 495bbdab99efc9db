// What the rest of the runtime asks of the hooks.
#ifndef QQC_HARNESS_RUNTIME_HOOKS_HOOKS_H_
#define QQC_HARNESS_RUNTIME_HOOKS_HOOKS_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "harness/runtime/core/random.h"
#include "harness/runtime/threads/virtual_thread.h"

namespace qqc::runtime::hooks {

// The state of the C library that belongs to one execution.
struct LibraryState {
  void Reset() {
    at_exit.clear();
    key_destructors.clear();
    random.reset();
  }

  std::vector<threads::Cleanup> at_exit;  // Destructors of function-local statics.
  std::vector<void (*)(void*)> key_destructors;
  std::optional<Random> random;
};

extern LibraryState library_state;

// main() calls this first. It ends the time in which globals are constructed.
void FinishStartUp();
// Whether the constructor of a global started a real thread, which nothing here can schedule.
bool StartedThreadAtStartUp();
// From the first instrumented constructor until FinishStartUp().
extern constinit bool starting_up;

void CatchUncaughtExceptions();

// A real thread yields before one access in this many, or never if it is 0. Threads that share few
// processors would otherwise seldom meet.
extern constinit uint32_t real_yield_odds;
[[gnu::cold]] void JostleRealThread();

}  // namespace qqc::runtime::hooks

#endif  // QQC_HARNESS_RUNTIME_HOOKS_HOOKS_H_
