// Where the code under test lives. The addresses are fixed, so that every process sees the same.
#ifndef QQC_HARNESS_RUNTIME_CORE_ADDRESS_SPACE_H_
#define QQC_HARNESS_RUNTIME_CORE_ADDRESS_SPACE_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include "harness/runtime/core/thread_set.h"

namespace qqc::runtime::inline core {

using Address = uintptr_t;

template <class T>
Address AddressOf(const volatile T* pointer) {
  return reinterpret_cast<Address>(pointer);
}

template <class T = void>
T* PointerTo(Address address) {
  return reinterpret_cast<T*>(address);  // NOLINT(performance-no-int-to-ptr)
}

struct AddressRange {
  Address begin = 0;
  size_t size = 0;

  constexpr Address end() const { return begin + size; }
  constexpr bool Has(Address address) const { return address - begin < size; }
};

// What constructors of globals allocate.
inline constexpr AddressRange kStartUpHeap = {0x1000'0000'0000, size_t{1} << 30};
// What one execution allocates.
inline constexpr AddressRange kHeap = {0x1001'0000'0000, size_t{15} << 28};
// What the code under test maps, unless it fits in the heap.
inline constexpr AddressRange kMappings = {0x3000'0000'0000, size_t{1} << 45};

inline constexpr size_t kPageBytes = 4096;

// Unless a thread asks for another size, as on real threads.
inline constexpr size_t kStackBytes = size_t{8} << 20;
inline constexpr size_t kLargestStackBytes = size_t{4} << 30;
// Each stack has this much more, for the frames of the hooks.
inline constexpr size_t kStackForHooks = 32 << 10;
// A stack is at the top of its slot, and the rest is not mapped. The odd 16 MiB keep the stacks
// apart in tables that are indexed by address.
inline constexpr size_t kStackSlotBytes = 2 * kLargestStackBytes + (size_t{16} << 20);
inline constexpr AddressRange kStacks = {0x1002'0000'0000, kStackSlotBytes* kMaxThreads};

// An odd number of cache lines, so that the stacks' tops fall in different sets of the cache.
inline constexpr size_t kStagger = 21 * size_t{64};

constexpr AddressRange StackOf(ThreadId id, size_t bytes = kStackBytes) {
  const Address top = kStacks.begin + (id + 1) * kStackSlotBytes - id * kStagger;
  return {top - bytes - kStackForHooks, bytes + kStackForHooks};
}

// The whole pages that hold the range.
constexpr AddressRange PagesOf(AddressRange range) {
  const Address begin = range.begin / kPageBytes * kPageBytes;
  return {begin, (range.end() - begin + kPageBytes - 1) / kPageBytes * kPageBytes};
}

// Where a fiber's first function has its frame. It is far from every stack, so that an overrun past
// the top of one finds no memory there.
constexpr AddressRange FirstFrameOf(ThreadId id) {
  return {kStacks.end() + kStackBytes + id * size_t{64 << 10}, (32 << 10) - id % 8 * kStagger};
}

// Whose stack the address is in or just below, if anyone's.
constexpr std::optional<ThreadId> ThreadOfStack(Address address) {
  if (!kStacks.Has(address)) return std::nullopt;
  return static_cast<ThreadId>((address - kStacks.begin) / kStackSlotBytes);
}

// A thread's pthread_t is the top of its stack.
constexpr Address HandleOf(ThreadId id) { return StackOf(id).end(); }
constexpr std::optional<ThreadId> ThreadOfHandle(Address handle) {
  return ThreadOfStack(handle - 1);
}

// Maps zeroed memory at exactly `range`. Returns false if the system refuses.
bool MapFixed(AddressRange range);
void Unmap(AddressRange range);

// The parts of the process that matter to the hooks.
struct LoadedCode {
  AddressRange program;       // The code under test.
  AddressRange program_data;  // Its globals.
  AddressRange instrumented;  // Its functions that the compiler pass has seen.
  AddressRange runtime;
  AddressRange c_library;
  AddressRange cxx_library;
  AddressRange loader;

  // Whether memory that `pc` allocates may be kept for the life of the process.
  bool KeepsAllocations(Address pc) const {
    return c_library.Has(pc) || loader.Has(pc) || runtime.Has(pc);
  }
};

extern constinit LoadedCode loaded_code;
void FindLoadedCode();
// Of the program under test. Empty if it has none of that name.
AddressRange FindWritableSection(std::string_view name);

// Whether `address` belongs to a shared library, whose state outlives an execution.
inline bool BelongsToLibrary(Address address) {
  return address >= kStacks.end() && !kMappings.Has(address);
}

}  // namespace qqc::runtime::inline core

#endif  // QQC_HARNESS_RUNTIME_CORE_ADDRESS_SPACE_H_
