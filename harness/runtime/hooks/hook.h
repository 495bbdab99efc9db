// What every hook needs. A hook takes the place of a function of ThreadSanitizer's runtime, or of
// the C or C++ library: the runtime is loaded first, so every library finds ours.
#ifndef QQC_HARNESS_RUNTIME_HOOKS_HOOK_H_
#define QQC_HARNESS_RUNTIME_HOOKS_HOOK_H_

#include <dlfcn.h>

#include <atomic>
#include <ctime>
#include <utility>

#include "harness/runtime/memory/memory.h"
#include "harness/runtime/threads/scheduler.h"

#define QQC_HOOK extern "C" __attribute__((visibility("default")))
#define QQC_CALLER ::qqc::runtime::AddressOf(__builtin_return_address(0))

// The function that a hook replaces.
#define QQC_REAL_NAMED(function, symbol)                                                  \
  reinterpret_cast<decltype(&(function))>([] {                                            \
    static constinit std::atomic<void*> real = nullptr;                                   \
    if (real.load(std::memory_order_relaxed) == nullptr) real = dlsym(RTLD_NEXT, symbol); \
    return real.load(std::memory_order_relaxed);                                          \
  }())
#define QQC_REAL(function) QQC_REAL_NAMED(function, #function)

// Outside the code under test, returns what the real function does. Inside, declares `caller`.
#define QQC_ENTER(function, ...)                                            \
  if (thread_under_test == nullptr) return QQC_REAL(function)(__VA_ARGS__); \
  [[maybe_unused]] const Caller caller(QQC_CALLER)

namespace qqc::runtime::hooks {

using memory::memory;
using threads::HarnessScope;
using threads::scheduler;
using threads::thread_under_test;
using threads::VirtualThread;

// The thread that called a hook. While this lives, the hooks are off.
class Caller {
 public:
  explicit Caller(Address pc)
      : thread_(*thread_under_test),
        // A library is loaded at another page each time.
        pc_(loaded_code.program.Has(pc) ? pc : pc % 4096) {}

  VirtualThread& thread() const { return thread_; }
  Address pc() const { return pc_; }

  // Begins a step on a mutex or the like.
  void Step(EventKind kind, const volatile void* object) const {
    StepUnchecked(kind, object);
    if (object != nullptr) memory.Check(AddressOf(object), 1, kind);
  }
  // The same, for an object that may be gone.
  [[gnu::always_inline]] void StepUnchecked(EventKind kind, const volatile void* object) const {
    scheduler.Step(thread_,
                   {.address = AddressOf(object), .pc = static_cast<uint32_t>(pc_), .kind = kind});
  }
  // Ends it, with a number for the object's state before and after.
  void Record(int64_t before, int64_t after) const {
    scheduler.Record(
        thread_, {static_cast<uint64_t>(before), static_cast<uint64_t>(after), before != after});
  }

  // Begins a step at a moment when `possible` holds. Returns false if the deadline came first.
  template <class Predicate>
  bool StepWhen(EventKind kind, const volatile void* object, WaitReason reason, Instant deadline,
                Predicate possible) const {
    while (true) {
      if (possible()) Step(kind, object);
      if (possible()) return true;
      memory.Check(AddressOf(object), 1, kind);
      if (!scheduler.Block(thread_, {reason, AddressOf(object), deadline})) {
        Step(kind, object);
        if (possible()) return true;
        Record(-1, -1);
        return false;
      }
    }
  }

 private:
  VirtualThread& thread_;
  Address pc_;
  HarnessScope scope_;
};

inline memory::SyncObject& StateOf(const volatile void* object) {
  return memory.SyncObjectAt(AddressOf(object));
}

inline constexpr Instant kNanosecondsPerSecond = 1'000'000'000;

// Times too far off to count become kForever.
inline Instant ToInstant(const timespec& time, Instant from = 0) {
  if (time.tv_sec < 0) return from;
  if (time.tv_sec >= (kForever - from) / kNanosecondsPerSecond - 1) return kForever;
  return from + time.tv_sec * kNanosecondsPerSecond + time.tv_nsec;
}

// In mutexes.cc, for condition variables.
int LockMutex(const Caller& caller, pthread_mutex_t* mutex, Instant deadline);
int UnlockMutex(const Caller& caller, pthread_mutex_t* mutex);

}  // namespace qqc::runtime::hooks

#endif  // QQC_HARNESS_RUNTIME_HOOKS_HOOK_H_
