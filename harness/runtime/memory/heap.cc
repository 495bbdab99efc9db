#include "harness/runtime/memory/heap.h"

#include <sys/mman.h>

#include <algorithm>
#include <cstring>

namespace qqc::runtime::memory {
namespace {

// A small heap grows in small chunks, so that a short job clears few pages for it.
constexpr size_t kSmallHeapChunk = size_t{16} << 10;
constexpr size_t kHeapChunk = size_t{1} << 20;
constexpr size_t kSmallBlock = 64;
// glibc maps a larger one afresh, and so it is always zeroed.
constexpr size_t kLargestDirtyBlock = size_t{32} << 20;
// Past this size freed blocks are always reused, and memory is given back after the execution.
constexpr size_t kLargeHeap = size_t{128} << 20;

constexpr size_t RoundUp(size_t value, size_t power_of_two) {
  return (value + power_of_two - 1) & ~(power_of_two - 1);
}

}  // namespace

void Heap::Reset(bool reuse, bool dirty) {
  if (mapped_ > kLargeHeap) {
    munmap(PointerTo(kHeap.begin), mapped_);
    mapped_ = 0;
    owners_ = std::vector<uint32_t>();
    blocks_ = std::vector<Block>();
  }
  blocks_.clear();
  used_ = 0;
  largest_ = 0;
  live_blocks_ = 0;
  filled_lists_ = 0;
  reuse_ = reuse;
  filling_ = dirty ? kDirt : 0;
  could_have_reused_ = false;
}

[[gnu::noinline]] bool Heap::Grow(size_t bytes) {
  const size_t size = RoundUp(bytes, bytes < kHeapChunk ? kSmallHeapChunk : kHeapChunk);
  if (size > kHeap.size || !MapFixed({kHeap.begin + mapped_, size - mapped_})) return false;
  try {
    owners_.resize(size / kGranule);
  } catch (const std::bad_alloc&) {
    munmap(PointerTo(kHeap.begin + mapped_), size - mapped_);
    return false;
  }
  mapped_ = size;
  return true;
}

Heap::Block* Heap::TakeFreeBlock(size_t capacity, size_t alignment) {
  for (uint32_t* link = &free_lists_[FreeListOf(capacity)]; *link != 0;
       link = &blocks_[*link - 1].next_free) {
    Block& block = blocks_[*link - 1];
    if (block.capacity != capacity || (block.begin & (alignment - 1)) != 0) continue;
    *link = block.next_free;
    return &block;
  }
  return nullptr;
}

[[gnu::always_inline]] inline Heap::Block* Heap::MakeBlock(size_t capacity, size_t alignment) {
  const size_t offset = RoundUp(used_, alignment);
  const size_t end = offset + capacity;
  const size_t dirty_end = std::min(end, mapped_);
  largest_ = std::max(largest_, capacity);
  if (end - largest_ > kMostBesideLargest || (end > mapped_ && !Grow(end))) return nullptr;
  const auto index = static_cast<uint32_t>(blocks_.size());
  uint32_t* const owners = owners_.data();
  if (end - used_ <= kSmallBlock && used_ + kSmallBlock <= mapped_) {
    // A fixed size takes no loop and no call. What lies past `end` is not yet in use.
    std::fill_n(owners + used_ / kGranule, kSmallBlock / kGranule, index);
    std::memset(PointerTo(kHeap.begin + used_), filling_, kSmallBlock);
  } else {
    std::fill(owners + used_ / kGranule, owners + end / kGranule, index);
    if (filling_ != 0 && capacity <= kLargestDirtyBlock) {
      std::memset(PointerTo(kHeap.begin + offset), filling_, capacity);
    } else if (offset < dirty_end)
      std::memset(PointerTo(kHeap.begin + offset), 0, dirty_end - offset);
  }
  used_ = end;
  Block& block = blocks_.emplace_back();
  block.begin = kHeap.begin + offset;
  block.capacity = static_cast<uint32_t>(capacity);
  return &block;
}

[[gnu::always_inline]] Heap::Block* Heap::Allocate(size_t size, size_t alignment, bool& reused) {
  if (size > kHeap.size || alignment > kHeap.size) return nullptr;
  // One more granule catches an access just past the end.
  const size_t capacity = RoundUp(size, kGranule) + kGranule;
  Block* block = nullptr;
  if ((filled_lists_ >> FreeListOf(capacity) & 1) != 0) {
    if (reuse_ || used_ > kLargeHeap) block = TakeFreeBlock(capacity, alignment);
    if (block == nullptr) could_have_reused_ = true;
  }
  reused = block != nullptr;
  if (!reused) block = MakeBlock(capacity, alignment);
  if (block == nullptr) return nullptr;
  block->size = static_cast<uint32_t>(size);
  block->live = true;
  block->is_root = false;
  ++live_blocks_;
  return block;
}

void Heap::Free(Block& block, Site site) {
  block.live = false;
  block.freed = site;
  --live_blocks_;
  const size_t list = FreeListOf(block.capacity);
  block.next_free = (filled_lists_ >> list & 1) != 0 ? free_lists_[list] : 0;
  free_lists_[list] = static_cast<uint32_t>(IndexOf(block)) + 1;
  filled_lists_ |= uint64_t{1} << list;
}

// Any aligned word that points into a block keeps it, whatever tag its top 16 bits hold.
const Heap::Block* Heap::FindLeak(std::span<const AddressRange> roots,
                                  std::span<const AddressRange> more_roots) {
  constexpr Address kPointerBits = (Address{1} << 48) - 1;
  reached_.assign(blocks_.size(), 0);
  to_scan_.assign(roots.begin(), roots.end());
  to_scan_.insert(to_scan_.end(), more_roots.begin(), more_roots.end());
  const auto reach = [this](const Block& block) {
    const size_t index = IndexOf(block);
    if (!block.live || reached_[index] != 0) return;
    reached_[index] = 1;
    to_scan_.push_back({block.begin, block.size});
  };
  for (const Block& block : blocks_) {
    if (!block.is_root) continue;
    reached_[IndexOf(block)] = 1;
    to_scan_.push_back({block.begin, block.size});
  }
  while (!to_scan_.empty()) {
    const AddressRange range = to_scan_.back();
    to_scan_.pop_back();
    for (Address at = RoundUp(range.begin, sizeof at); at + sizeof at <= range.end();
         at += sizeof at) {
      if (const Block* block = Find(*PointerTo<Address>(at) & kPointerBits)) reach(*block);
    }
  }
  for (size_t i = 0; i < blocks_.size(); ++i) {
    if (blocks_[i].live && reached_[i] == 0) return &blocks_[i];
  }
  return nullptr;
}

}  // namespace qqc::runtime::memory
