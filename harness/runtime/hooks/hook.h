// What every hook needs. A hook is called by the compiler pass, or takes the place of a function
// of the C or C++ library: the runtime is loaded first, so every library finds ours.
#ifndef QQC_HARNESS_RUNTIME_HOOKS_HOOK_H_
#define QQC_HARNESS_RUNTIME_HOOKS_HOOK_H_

#include <dlfcn.h>

#include <atomic>
#include <cerrno>
#include <optional>
#include <type_traits>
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

// A second name for a hook of the same file, such as one that old binaries use.
#define QQC_ALIAS(name, hook) \
  asm(".globl " #name "\n.type " #name ", @function\n.set " #name ", " #hook)

namespace qqc::runtime::hooks {

using memory::memory;
using threads::HarnessScope;
using threads::scheduler;
using threads::thread_under_test;
using threads::VirtualThread;

// A library is loaded at another page each time.
inline Address RepeatablePc(Address pc) {
  return loaded_code.program.Has(pc) ? pc : pc % kPageBytes;
}

// The thread that called a hook. While this lives, the hooks are off.
class Caller {
 public:
  explicit Caller(Address pc) : thread_(*thread_under_test), pc_(RepeatablePc(pc)) {}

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
    if (deadline == kForever) {
      thread_.guard = {
          [](const void* erased) { return (*static_cast<const Predicate*>(erased))(); }, &possible};
    }
    while (true) {
      if (possible()) Step(kind, object);
      if (possible()) {
        thread_.guard.holds = nullptr;
        return true;
      }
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

// An atomic operation that a prebuilt library or the kernel would do unseen. Returns the old value.
template <class T, class Update>
T UpdateAtomically(const Caller& caller, EventKind kind, T* object, MemoryOrder order,
                   Update update) {
  return memory.Atomic<T>(caller.thread(),
                          {kind, AddressOf(object), order, MemoryOrder::kRelaxed, caller.pc()},
                          [&](T old) -> std::optional<T> { return update(old); });
}

// For the functions that report through errno.
inline int FailWith(int error) {
  errno = error;
  return -1;
}
inline int ThroughErrno(int error) { return error == 0 ? 0 : FailWith(error); }

// Gives `result` to the code under test.
template <class T>
void Output(T* place, const std::type_identity_t<T>& result) {
  const HarnessScope scope;
  if (const VirtualThread* const self = scheduler.running())
    memory.WriteInHook(*self, {AddressOf(place), sizeof result});
  *place = result;
}

// A value that each execution finds new. One that never asks for it pays nothing.
template <class T>
class PerExecution {
 public:
  T& operator*() {
    if (std::exchange(run_, scheduler.run_number()) != scheduler.run_number()) value_.emplace();
    return *value_;
  }
  T* operator->() { return &**this; }

 private:
  uint64_t run_ = ~uint64_t{0};
  std::optional<T> value_;
};

}  // namespace qqc::runtime::hooks

#endif  // QQC_HARNESS_RUNTIME_HOOKS_HOOK_H_
