// Switching between fibers, with Boost.Context.
//
// The processor predicts returns from one stack of return addresses, which all fibers share. It
// stays in step only if a switch is no call and a fiber that ends leaves no call open. So the
// switch is inlined wherever it is used, and is entered by a jump.
#ifndef QQC_HARNESS_RUNTIME_THREADS_FIBER_H_
#define QQC_HARNESS_RUNTIME_THREADS_FIBER_H_

namespace qqc::internal {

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

// What the C++ library keeps for each real thread.
struct ExceptionState {
  void* caught = nullptr;
  unsigned uncaught = 0;
};

}  // namespace qqc::internal

#endif  // QQC_HARNESS_RUNTIME_THREADS_FIBER_H_
