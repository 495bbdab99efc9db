// Where the code under test lives. The addresses are fixed, so that every process sees the same.
#ifndef QQC_HARNESS_RUNTIME_CORE_ADDRESS_SPACE_H_
#define QQC_HARNESS_RUNTIME_CORE_ADDRESS_SPACE_H_

#include <cstddef>

#include "harness/runtime/core/event.h"
#include "harness/runtime/core/thread_set.h"

namespace qqc::internal {

struct AddressRange {
  Address begin = 0;
  size_t size = 0;

  constexpr Address end() const { return begin + size; }
  constexpr bool Has(Address address) const { return address - begin < size; }
};

// What constructors of globals allocate.
inline constexpr AddressRange kStartUpHeap = {0x1000'0000'0000, size_t{1} << 30};
// What one execution allocates.
inline constexpr AddressRange kHeap = {0x1001'0000'0000, size_t{1} << 30};

// As on real threads. Each stack has unmapped memory below it.
inline constexpr size_t kStackBytes = size_t{8} << 20;
inline constexpr AddressRange kStacks = {0x1002'0000'0000, 2 * kStackBytes* kMaxThreads};

constexpr AddressRange StackOf(ThreadId id) {
  // The tops are staggered, so that they do not compete for the same sets of the cache.
  return {kStacks.begin + (2 * id + 1) * kStackBytes, kStackBytes - id * size_t{1344}};
}

// For an address in kStacks.
constexpr ThreadId OwnerOfStack(Address address) {
  return static_cast<ThreadId>((address - kStacks.begin) / (2 * kStackBytes));
}

// Maps zeroed memory at exactly `range`. Returns false if the system refuses.
bool MapFixed(AddressRange range);

// The parts of the process that matter to the hooks.
struct LoadedCode {
  AddressRange program;       // The code under test.
  AddressRange program_data;  // Its globals.
  AddressRange runtime;
  AddressRange c_library;
  AddressRange loader;

  // Whether memory that `pc` allocates may be kept for the life of the process.
  bool KeepsAllocations(Address pc) const {
    return c_library.Has(pc) || loader.Has(pc) || runtime.Has(pc);
  }
};

extern constinit LoadedCode loaded_code;
void FindLoadedCode();

// Whether `address` belongs to a shared library, whose state outlives an execution.
inline bool BelongsToLibrary(Address address) { return address >= kStacks.end(); }

}  // namespace qqc::internal

#endif  // QQC_HARNESS_RUNTIME_CORE_ADDRESS_SPACE_H_
