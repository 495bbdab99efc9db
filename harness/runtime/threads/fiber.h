// Switching between fibers, with Boost.Context.
//
// The processor predicts returns from one stack of return addresses, which all fibers share. It
// stays in step only if a switch is no call and a fiber that ends leaves no call open. So the
// switch is inlined wherever it is used, and is entered by a jump.
#ifndef QQC_HARNESS_RUNTIME_THREADS_FIBER_H_
#define QQC_HARNESS_RUNTIME_THREADS_FIBER_H_

#include <cxxabi.h>

#include <cerrno>

#include "harness/runtime/threads/virtual_thread.h"

// Moves a fiber's first function from FirstFrameOf() to its thread's stack: from here on it calls
// from `depth` bytes below the top.
//
// Which write wakes a spinning thread depends on addresses, and so a stored schedule does. They
// must not move with the size of our own frames, so the depths are fixed.
#define QQC_CALL_FROM_DEPTH(thread, depth) \
  asm volatile(""                          \
               :                           \
               : "r"(__builtin_alloca(threads::StackPointer() - (thread).stack.end() + (depth))))

namespace qqc::runtime::threads {

// As they came out in qqc 0.1.0, whose stored schedules must keep working.
inline constexpr size_t kDepthOfStartedThread = 32;
inline constexpr size_t kDepthOfTest = 48;
inline constexpr size_t kDepthOfScenarioThread = 288;
inline constexpr size_t kDepthOfScenarioMain = 336;

[[gnu::always_inline]] inline Address StackPointer() {
  Address pointer = 0;
  asm volatile("mov %%rsp, %0" : "=r"(pointer));
  return pointer;
}

// Resumes `context`. Once this fiber is resumed in turn, returns the context of the one that left.
[[gnu::always_inline]] inline void* JumpTo(void* context) {
  void* left = nullptr;
  asm volatile(
      "lea 1f(%%rip), %%rax\n"
      "push %%rax\n"
      "jmp *jump_fcontext@GOTPCREL(%%rip)\n"
      "1:"
      : "=a"(left), "+D"(context)
      :
      : "rcx", "rdx", "rsi", "r8", "r9", "r10", "r11", "xmm0", "xmm1", "xmm2", "xmm3", "xmm4",
        "xmm5", "xmm6", "xmm7", "xmm8", "xmm9", "xmm10", "xmm11", "xmm12", "xmm13", "xmm14",
        "xmm15", "cc", "memory");
  return left;
}

class Fibers {
 public:
  // The fiber's thread, or null outside an execution.
  VirtualThread* running() const { return running_; }

  // From now on `prepare` is called before each switch, with the thread that runs next, or with
  // null for the harness.
  void BeforeEachSwitch(void (*prepare)(VirtualThread* next)) { prepare_ = prepare; }

  // From the harness. Returns once a fiber calls Leave(nullptr).
  [[gnu::always_inline]] void Enter(VirtualThread& first) {
    if (errno_ == nullptr) {
      errno_ = &errno;
      exceptions_ = reinterpret_cast<ExceptionState*>(abi::__cxa_get_globals());
    }
    Switch(harness_context_, first);
  }
  // Returns once another fiber switches back to `own_context`.
  [[gnu::always_inline]] void Switch(void*& own_context, VirtualThread& next) {
    if (prepare_ != nullptr) [[unlikely]]
      prepare_(&next);
    const ExceptionState exceptions = *exceptions_;
    const int error_number = *errno_;
    running_ = &next;
    switched_from_ = &own_context;
    Arrive(JumpTo(next.context), exceptions, error_number);
  }
  // A new fiber calls this first, with the context that it was given.
  void Begin(void* left) { Arrive(left, {}, 0); }
  // Ends the running fiber, and goes on in `next`, or in the harness.
  [[noreturn, gnu::always_inline]] void Leave(VirtualThread* next) {
    if (prepare_ != nullptr) [[unlikely]]
      prepare_(next);
    switched_from_ = &running_->context;
    running_ = next;
    JumpTo(next != nullptr ? next->context : harness_context_);
    __builtin_unreachable();
  }

 private:
  // What the C++ library keeps for each real thread. Each fiber has its own, as it has of errno.
  struct ExceptionState {
    void* caught;
    unsigned uncaught;
  };

  [[gnu::always_inline]] void Arrive(void* left, ExceptionState exceptions, int error_number) {
    *switched_from_ = left;
    *exceptions_ = exceptions;
    *errno_ = error_number;
  }

  VirtualThread* running_ = nullptr;
  void (*prepare_)(VirtualThread* next) = nullptr;
  void* harness_context_ = nullptr;
  void** switched_from_ = nullptr;  // Where the fiber that is resumed stores the one that left.
  ExceptionState* exceptions_ = nullptr;
  int* errno_ = nullptr;
};

}  // namespace qqc::runtime::threads

#endif  // QQC_HARNESS_RUNTIME_THREADS_FIBER_H_
