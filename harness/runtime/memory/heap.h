// The heap of one execution. It starts empty each time, so its addresses repeat.
//
// An execution either reuses a freed block at once, which exposes ABA, or never does, which exposes
// every use after free. What it knows of its blocks is kept outside them, safe from stray writes.
#ifndef QQC_HARNESS_RUNTIME_MEMORY_HEAP_H_
#define QQC_HARNESS_RUNTIME_MEMORY_HEAP_H_

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "harness/runtime/core/event.h"

namespace qqc::runtime::memory {

class Heap {
 public:
  struct Block {
    bool Holds(Address address, size_t bytes) const {
      // An address before the block gives an offset past any size.
      const uint32_t offset = static_cast<uint32_t>(address - begin);
      return live && bytes <= size && offset <= size - bytes;
    }
    size_t cost() const { return capacity + sizeof(Block); }

    Address begin = 0;
    uint32_t size = 0;
    uint32_t capacity = 0;
    Site allocated;
    Site freed;
    uint32_t next_free = 0;  // One more than a block's index, or 0.
    bool live = false;
    bool is_root : 1 = false;        // It holds a thread_local, and so is no leak.
    bool is_given_back : 1 = false;  // It is free, and the system has its pages.
    uint16_t call = 0;               // Equal for the blocks that one call or one thread allocated.
  };

  // What new blocks hold if they are dirty. As a pointer it is invalid, as a number it is large
  // and positive, and as a bool it is true.
  static constexpr uint8_t kDirt = 0x5b;

  void Reset(bool reuse, bool dirty = false);
  // That of the process. The heap is full well before that, so that we can still say why.
  void SetMemoryLimit(size_t bytes) { memory_limit_ = bytes; }
  // It is full once its blocks and its tables take this much.
  size_t budget() const { return memory_limit() / 8 * 5; }

  // Null if the heap is full. A new block is zeroed or dirty; a reused one keeps what it held,
  // unless it was given back.
  Block* Allocate(size_t size, size_t alignment, bool& reused);
  void Free(Block& block, Site site);
  // Ends the life of a root. It is never reused, and what it points to is still no leak.
  void Retire(Block& root, Site site) {
    root.live = false;
    root.freed = site;
    --live_blocks_;
  }

  // The block that `address` is in or just past, if any.
  Block* Find(Address address) {
    if (address - kHeap.begin >= used_) return nullptr;
    return &blocks_[owners_[(address - kHeap.begin) / kGranule]];
  }

  // A live block that nothing in either list points to, even indirectly.
  const Block* FindLeak(std::span<const AddressRange> roots,
                        std::span<const AddressRange> more_roots = {});
  // The cost of all such blocks.
  size_t CostOfLeaks(std::span<const AddressRange> roots, std::span<const AddressRange> more_roots);
  std::span<const Block> blocks() const { return blocks_; }
  // Whether the execution would have had other addresses with reuse.
  bool could_have_reused() const { return could_have_reused_; }
  bool has_live_blocks() const { return live_blocks_ > 0; }

 private:
  static constexpr size_t kGranule = 16;
  // Larger blocks share the last free list.
  static constexpr size_t kFreeLists = 64;

  static size_t FreeListOf(size_t capacity) {
    return std::min(capacity / kGranule, kFreeLists - 1);
  }
  size_t IndexOf(const Block& block) const { return static_cast<size_t>(&block - blocks_.data()); }
  Block* TakeFreeBlock(size_t capacity, size_t alignment);
  Block* MakeBlock(size_t capacity, size_t alignment);
  size_t memory_limit() const;
  bool HasRoomFor(size_t capacity) const;
  bool Grow(size_t bytes);
  void MarkReachable(std::span<const AddressRange> roots, std::span<const AddressRange> more_roots);
  bool IsLeak(const Block& block) const { return block.live && reached_[IndexOf(block)] == 0; }

  size_t memory_limit_ = 0;  // 0 for the default.
  size_t given_back_ = 0;    // Of `used_`, to the system.
  size_t used_ = 0;
  size_t mapped_ = 0;
  uint32_t live_blocks_ = 0;
  bool reuse_ = false;
  uint8_t filling_ = 0;
  bool could_have_reused_ = false;
  uint64_t filled_lists_ = 0;  // The other entries of free_lists_ are stale.
  std::array<uint32_t, kFreeLists> free_lists_{};
  std::vector<Block> blocks_;
  std::vector<uint32_t> owners_;  // For each granule, its block.
  std::vector<uint8_t> reached_;
  std::vector<AddressRange> to_scan_;
};

}  // namespace qqc::runtime::memory

#endif  // QQC_HARNESS_RUNTIME_MEMORY_HEAP_H_
