#include "harness/memory/heap.h"

#include <sys/mman.h>

#include <algorithm>
#include <cstring>

namespace qqc::internal {
namespace {

constexpr size_t kHeapChunk = size_t{1} << 20;
// Past this size freed blocks are always reused, and memory is given back after the execution.
constexpr size_t kLargeHeap = size_t{128} << 20;

constexpr size_t RoundUp(size_t value, size_t power_of_two) {
  return (value + power_of_two - 1) & ~(power_of_two - 1);
}

}  // namespace

void Heap::Reset(bool reuse) {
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
  could_have_reused_ = false;
}

bool Heap::Grow(size_t bytes) {
  const size_t size = RoundUp(bytes, kHeapChunk);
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
  const size_t list = FreeListOf(capacity);
  if ((filled_lists_ >> list & 1) == 0) return nullptr;
  for (uint32_t* link = &free_lists_[list]; *link != 0; link = &blocks_[*link - 1].next_free) {
    Block& block = blocks_[*link - 1];
    if (block.capacity != capacity || block.begin % alignment != 0) continue;
    *link = block.next_free;
    return &block;
  }
  return nullptr;
}

Heap::Block* Heap::Allocate(size_t size, size_t alignment, Site site, bool& reused) {
  if (size > kHeap.size || alignment > kHeap.size) return nullptr;
  // One more granule catches an access just past the end.
  const size_t capacity = RoundUp(size, kGranule) + kGranule;
  Block* block = reuse_ || used_ > kLargeHeap ? TakeFreeBlock(capacity, alignment) : nullptr;
  reused = block != nullptr;
  if (!reused) {
    if ((filled_lists_ >> FreeListOf(capacity) & 1) != 0) could_have_reused_ = true;
    const size_t offset = RoundUp(used_, alignment);
    const size_t end = offset + capacity;
    const size_t dirty_end = std::min(end, mapped_);
    largest_ = std::max(largest_, capacity);
    if (end - largest_ > kMostBesideLargest || (end > mapped_ && !Grow(end))) return nullptr;
    std::fill(&owners_[used_ / kGranule], owners_.data() + end / kGranule,
              static_cast<uint32_t>(blocks_.size()));
    if (offset < dirty_end) std::memset(PointerTo(kHeap.begin + offset), 0, dirty_end - offset);
    used_ = end;
    block = &blocks_.emplace_back();
    block->begin = kHeap.begin + offset;
    block->capacity = static_cast<uint32_t>(capacity);
  }
  block->size = static_cast<uint32_t>(size);
  block->allocated = site;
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
const Heap::Block* Heap::FindLeak(std::span<const AddressRange> roots) {
  constexpr Address kPointerBits = (Address{1} << 48) - 1;
  reached_.assign(blocks_.size(), false);
  to_scan_.assign(roots.begin(), roots.end());
  const auto reach = [this](const Block& block) {
    const size_t index = IndexOf(block);
    if (!block.live || reached_[index]) return;
    reached_[index] = true;
    to_scan_.push_back({block.begin, block.size});
  };
  for (const Block& block : blocks_) {
    if (block.is_root) reach(block);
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
    if (blocks_[i].live && !reached_[i]) return &blocks_[i];
  }
  return nullptr;
}

}  // namespace qqc::internal
