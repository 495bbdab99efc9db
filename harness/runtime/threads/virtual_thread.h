#ifndef QQC_HARNESS_RUNTIME_THREADS_VIRTUAL_THREAD_H_
#define QQC_HARNESS_RUNTIME_THREADS_VIRTUAL_THREAD_H_

#include <cstdint>
#include <vector>

#include "harness/runtime/core/execution.h"
#include "harness/runtime/threads/round_watch.h"
#include "harness/runtime/threads/spin_detector.h"

namespace qqc::runtime::threads {

struct Cleanup {
  void (*function)(void*) = nullptr;
  void* argument = nullptr;
};

// One thread's copy of a thread_local, or its value for a pthread key.
struct ThreadLocalSlot {
  Address variable = 0;
  void* value = nullptr;
};

// A spinning thread's chance to go round its loop alone. See bursts.h.
struct Burst {
  uint64_t length = 0;
  uint64_t left = 0;
  uint64_t anchor = 0;  // The step of the loop at which it ends.
  uint64_t steps_since_anchor = 0;
  bool is_endless = false;  // Proved, unless another thread writes.
  bool stops_early = false;
};

// A thread of the code under test: a fiber.
struct VirtualThread {
  enum class State : uint8_t {
    kReady,
    kSpinning,  // Looping; it runs if it is picked.
    kParked,    // Looping, and letting it run did not help; it waits for a write.
    kBlocked,
    kFinished,
  };

  bool WaitsFor(WaitReason reason) const {
    return state == State::kBlocked && wait.reason == reason;
  }

  void* context = nullptr;
  ThreadId id = 0;
  State state = State::kFinished;
  bool holds_turn = false;   // It was just picked, so its next step needs no new turn.
  bool at_boundary = false;  // Switching away from it here is no preemption.
  bool timed_out = false;
  bool detached = false;
  bool joined = false;
  int32_t operation = -1;       // The call that it has open.
  uint32_t plain_accesses = 0;  // Since its last step.
  uint32_t indivisible_depth = 0;
  uint64_t indivisible_since = 0;
  Action pending;
  Guard guard;
  Address step_frame = 0;
  AddressRange stack;
  Wait wait;
  Site stopped_at;  // Where it last blocked or began to spin.
  Burst burst;
  uint64_t parked_at = 0;  // Effort::progress then.

  void (*entry)(VirtualThread& self) = nullptr;  // It ends in Scheduler::Finish().
  void* (*body)(void*) = nullptr;                // Of a thread that the code under test starts.
  void* argument = nullptr;
  void* result = nullptr;
  Instant finished_at = 0;
  std::vector<ThreadLocalSlot> locals;
  std::vector<Cleanup> cleanups;  // Run in reverse when it ends.

  SpinDetector spin;
  RoundWatch rounds;
};

// The virtual thread whose code is running on this real thread. It is null in the harness's own
// code, and then every hook does what the real function would.
inline constinit thread_local VirtualThread* thread_under_test
    __attribute__((tls_model("initial-exec"))) = nullptr;

// Turns the hooks off for a scope.
class HarnessScope {
 public:
  HarnessScope() : thread_(thread_under_test) { Set(nullptr); }
  HarnessScope(const HarnessScope&) = delete;
  HarnessScope& operator=(const HarnessScope&) = delete;
  ~HarnessScope() { Set(thread_); }

  // The compiler takes malloc and its kin not to read our variables, so it needs the fences.
  static void Set(VirtualThread* thread) {
    __atomic_signal_fence(__ATOMIC_SEQ_CST);
    thread_under_test = thread;
    __atomic_signal_fence(__ATOMIC_SEQ_CST);
  }

 private:
  VirtualThread* thread_;
};

}  // namespace qqc::runtime::threads

#endif  // QQC_HARNESS_RUNTIME_THREADS_VIRTUAL_THREAD_H_
