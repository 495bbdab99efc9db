#ifndef QQC_HARNESS_RUNTIME_MEMORY_MEMORY_ORDER_H_
#define QQC_HARNESS_RUNTIME_MEMORY_MEMORY_ORDER_H_

#include <cstdint>

#include "harness/runtime/core/event.h"

namespace qqc::internal {

// Numbered as the compiler passes them.
enum class MemoryOrder : uint8_t { kRelaxed, kConsume, kAcquire, kRelease, kAcqRel, kSeqCst };

constexpr bool Acquires(MemoryOrder order) {
  return order != MemoryOrder::kRelaxed && order != MemoryOrder::kRelease;
}
constexpr bool Releases(MemoryOrder order) { return order >= MemoryOrder::kRelease; }

// What an atomic operation did. A read-modify-write both reads and writes.
struct AtomicAccess {
  Address address = 0;
  uint8_t size = 0;
  bool reads = false;
  bool writes = false;
  MemoryOrder order = MemoryOrder::kRelaxed;
};

}  // namespace qqc::internal

#endif  // QQC_HARNESS_RUNTIME_MEMORY_MEMORY_ORDER_H_
