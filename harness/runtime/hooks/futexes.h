// The futex system call. atomic::wait, std::latch, std::barrier, std::counting_semaphore and
// futures are made of atomics and futexes.
#ifndef QQC_HARNESS_RUNTIME_HOOKS_FUTEXES_H_
#define QQC_HARNESS_RUNTIME_HOOKS_FUTEXES_H_

#include "harness/runtime/hooks/hook.h"

namespace qqc::runtime::hooks {

struct FutexCall {
  uint32_t* word;
  int operation;
  uint32_t value;
  Address time_or_count;
  uint32_t* second_word;
  uint32_t third_value;
};

// Returns what the kernel would, with an error in errno.
long Futex(const Caller& caller, const FutexCall& call);

}  // namespace qqc::runtime::hooks

#endif  // QQC_HARNESS_RUNTIME_HOOKS_FUTEXES_H_
