#ifndef QQC_HARNESS_RUNTIME_WORKLOAD_TESTING_TARGETS_H_
#define QQC_HARNESS_RUNTIME_WORKLOAD_TESTING_TARGETS_H_

#include "harness/runtime/workload/target.h"

namespace qqc::runtime::workload {

inline constexpr uint8_t kEnq = 0;
inline constexpr uint8_t kDeq = 1;

// It has no code, so it cannot be run as it is.
inline Target QueueTarget() {
  Target target;
  target.name = "my_queue";
  target.spec.kind = SpecKind::kQueue;
  target.methods = {{.name = "enq", .method = Method::kAdd, .arity = 1, .fresh_argument = 0},
                    {.name = "deq", .method = Method::kRemove}};
  return target;
}

}  // namespace qqc::runtime::workload

#endif  // QQC_HARNESS_RUNTIME_WORKLOAD_TESTING_TARGETS_H_
