// malloc and operator new. The code under test allocates from the execution's heap, and its
// globals' constructors from the start-up heap. The C library keeps its own, for buffers that
// outlive an execution.
#include <malloc.h>
#include <sys/mman.h>
#include <sys/single_threaded.h>

#include <cerrno>
#include <climits>
#include <cstring>
#include <locale>
#include <new>

#include "harness/runtime/hooks/hook.h"
#include "harness/runtime/hooks/hooks.h"

extern "C" {
void* __libc_memalign(size_t alignment, size_t size);
void* __libc_calloc(size_t count, size_t size);
void* __libc_realloc(void* block, size_t size);
void __libc_free(void* block);
}

namespace qqc::runtime::hooks {

constinit bool starting_up = false;
constinit bool finished_start_up = false;
LibraryState library_state;

namespace {

constexpr size_t kMallocAlignment = 16;

bool UsesOurHeaps(Address pc) {
  return (thread_under_test != nullptr || starting_up) && !loaded_code.KeepsAllocations(pc);
}

// libFuzzer starts by clearing tens of megabytes, which small pages make slow.
void* AllocateForHarness(size_t size, size_t alignment) {
  constexpr size_t kHugePageBytes = size_t{2} << 20;
  if (size < 8 * kHugePageBytes) return __libc_memalign(alignment, size);
  void* const block = __libc_memalign(std::max(alignment, kHugePageBytes), size);
  if (block != nullptr) madvise(block, size, MADV_HUGEPAGE);
  return block;
}

void* AllocateFor(Address pc, size_t size, size_t alignment = kMallocAlignment) {
  if (!UsesOurHeaps(pc)) return AllocateForHarness(size, alignment);
  alignment = std::bit_ceil(std::max(alignment, kMallocAlignment));
  VirtualThread* const self = thread_under_test;
  if (self == nullptr) return memory.globals().AllocateAtStartUp(size, alignment);
  const HarnessScope scope;
  return memory.Allocate(*self, size, alignment, pc);
}

void* AllocateOrThrow(Address pc, size_t size, size_t alignment = kMallocAlignment) {
  void* const block = AllocateFor(pc, size, alignment);
  if (block == nullptr) throw std::bad_alloc();
  return block;
}

size_t SizeOfBlock(void* block) {
  if (kStartUpHeap.Has(AddressOf(block))) return memory::Globals::SizeOfStartUpBlock(block);
  if (const memory::Heap::Block* const ours = memory.heap().Find(AddressOf(block)))
    return ours->size;
  return QQC_REAL(malloc_usable_size)(block);
}

void FreeFor(Address pc, void* block) {
  const Address address = AddressOf(block);
  if (block == nullptr || kStartUpHeap.Has(address)) return;
  VirtualThread* const self = thread_under_test;
  if (self == nullptr) {
    if (!kHeap.Has(address)) __libc_free(block);
    return;
  }
  const HarnessScope scope;
  if (kHeap.Has(address) || kStacks.Has(address) || loaded_code.program.Has(address)) {
    return memory.Free(*self, address, pc);
  }
  memory.Forget({address, SizeOfBlock(block)});
  __libc_free(block);
}

}  // namespace

// Every instrumented file calls this before any of its constructors.
QQC_HOOK void __qqc_start(const char* instrumented, const char* end_of_instrumented) {
  if (loaded_code.program.size != 0) return;
  FindLoadedCode();
  loaded_code.instrumented = {AddressOf(instrumented),
                              AddressOf(end_of_instrumented) - AddressOf(instrumented)};
  // Otherwise std::shared_ptr, seeing one real thread, would skip its atomics.
  __libc_single_threaded = 0;
  starting_up = true;
}

void FinishStartUp() {
  __qqc_start(nullptr, nullptr);
  starting_up = false;
  finished_start_up = true;
  KeepStartUpMappings();
  FindPrebuiltThreadLocals();
  // Inline code of libstdc++, as in std::regex, fills this table on first use and without a lock.
  const auto& characters = std::use_facet<std::ctype<char>>(std::locale::classic());
  for (int c = CHAR_MIN; c <= CHAR_MAX; ++c)
    characters.narrow(characters.widen(static_cast<char>(c)), 0);
  memory.globals().TakeSnapshot();
}

QQC_HOOK void* malloc(size_t size) noexcept { return AllocateFor(QQC_CALLER, size); }
QQC_HOOK void free(void* block) noexcept { FreeFor(QQC_CALLER, block); }
QQC_HOOK size_t malloc_usable_size(void* block) noexcept { return SizeOfBlock(block); }

QQC_HOOK void* calloc(size_t count, size_t size) noexcept {
  size_t bytes = 0;
  if (!UsesOurHeaps(QQC_CALLER) || __builtin_mul_overflow(count, size, &bytes)) {
    return __libc_calloc(count, size);
  }
  void* const block = AllocateFor(QQC_CALLER, bytes);
  return block == nullptr ? nullptr : std::memset(block, 0, bytes);
}

QQC_HOOK void* realloc(void* block, size_t size) noexcept {
  if (block == nullptr) return AllocateFor(QQC_CALLER, size);
  if (!kHeap.Has(AddressOf(block)) && !kStartUpHeap.Has(AddressOf(block))) {
    return __libc_realloc(block, size);
  }
  void* const moved = size == 0 ? nullptr : AllocateFor(QQC_CALLER, size);
  if (moved != nullptr) std::memcpy(moved, block, std::min(size, SizeOfBlock(block)));
  FreeFor(QQC_CALLER, block);
  return moved;
}

QQC_HOOK void* aligned_alloc(size_t alignment, size_t size) noexcept {
  return AllocateFor(QQC_CALLER, size, alignment);
}

QQC_HOOK void* memalign(size_t alignment, size_t size) noexcept {
  return AllocateFor(QQC_CALLER, size, alignment);
}

QQC_HOOK int posix_memalign(void** block, size_t alignment, size_t size) noexcept {
  if (!std::has_single_bit(alignment) || alignment < sizeof(void*)) return EINVAL;
  *block = AllocateFor(QQC_CALLER, size, alignment);
  return *block == nullptr ? ENOMEM : 0;
}

QQC_HOOK char* strdup(const char* text) noexcept {
  const size_t size = std::strlen(text) + 1;
  void* const copy = AllocateFor(QQC_CALLER, size);
  return copy == nullptr ? nullptr : static_cast<char*>(std::memcpy(copy, text, size));
}

}  // namespace qqc::runtime::hooks

// Weak in effect: a program that has its own operator new keeps it, and comes to malloc.
#define QQC_ALLOCATION_OPERATORS(New, Delete)                                                      \
  void* operator New(size_t size) {                                                                \
    return qqc::runtime::hooks::AllocateOrThrow(QQC_CALLER, size);                                 \
  }                                                                                                \
  void* operator New(size_t size, std::align_val_t alignment) {                                    \
    return qqc::runtime::hooks::AllocateOrThrow(QQC_CALLER, size, static_cast<size_t>(alignment)); \
  }                                                                                                \
  void operator Delete(void* block) noexcept { qqc::runtime::hooks::FreeFor(QQC_CALLER, block); }  \
  void operator Delete(void* block, size_t) noexcept {                                             \
    qqc::runtime::hooks::FreeFor(QQC_CALLER, block);                                               \
  }                                                                                                \
  void operator Delete(void* block, std::align_val_t) noexcept {                                   \
    qqc::runtime::hooks::FreeFor(QQC_CALLER, block);                                               \
  }                                                                                                \
  void operator Delete(void* block, size_t, std::align_val_t) noexcept {                           \
    qqc::runtime::hooks::FreeFor(QQC_CALLER, block);                                               \
  }

QQC_ALLOCATION_OPERATORS(new, delete)
QQC_ALLOCATION_OPERATORS(new[], delete[])
