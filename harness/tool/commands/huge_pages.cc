// Asks for huge pages under every large allocation of the `qqc` command. A history of a million
// operations and its checker's tables are a few such blocks, and with small pages the faults take
// as long as the reading and the check together.
#include <sys/mman.h>

#include <cstdint>
#include <cstdlib>
#include <new>

void* operator new(std::size_t size) {
  constexpr std::size_t kLargeBlock = std::size_t{4} << 20;
  constexpr std::uintptr_t kPage = 4096;
  void* const block = std::malloc(size == 0 ? 1 : size);
  if (block == nullptr) throw std::bad_alloc();
  if (size >= kLargeBlock) {
    const std::uintptr_t offset = reinterpret_cast<std::uintptr_t>(block) % kPage;
    madvise(static_cast<char*>(block) - offset, size + offset, MADV_HUGEPAGE);  // Only a hint.
  }
  return block;
}

void operator delete(void* block) noexcept { std::free(block); }
void operator delete(void* block, std::size_t /*size*/) noexcept { std::free(block); }
