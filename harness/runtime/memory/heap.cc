#include "harness/runtime/memory/heap.h"

#include <sys/mman.h>

#include <algorithm>
#include <cstring>

#include "harness/protocol/messages.h"

namespace qqc::runtime::memory {
namespace {

// A small heap grows in small chunks, so that a short job clears few pages for it.
constexpr size_t kSmallHeapChunk = size_t{16} << 10;
constexpr size_t kHeapChunk = size_t{2} << 20;
constexpr size_t kSmallBlock = 64;
// glibc maps a larger one afresh, and so it is always zeroed.
constexpr size_t kLargestDirtyBlock = size_t{32} << 20;
// Past this size freed blocks are always reused, and memory is given back after the execution.
constexpr size_t kLargeHeap = size_t{128} << 20;
// No memory limit is too low for this much.
constexpr size_t kSmallHeap = size_t{16} << 20;
// It may be a pool, of which little is ever touched.
constexpr size_t kHugeBlock = size_t{16} << 20;
constexpr size_t kSmallestToGiveBack = size_t{1} << 20;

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
  given_back_ = 0;
  live_blocks_ = 0;
  filled_lists_ = 0;
  reuse_ = reuse;
  filling_ = dirty ? kDirt : 0;
  could_have_reused_ = false;
}

size_t Heap::memory_limit() const {
  return memory_limit_ != 0 ? memory_limit_ : protocol::kDefaultMemoryMegabytes << 20;
}

// A block may take it past its budget, as a container needs when it doubles for the last time.
[[gnu::noinline]] bool Heap::HasRoomFor(size_t capacity) const {
  const size_t held = used_ - given_back_;
  const size_t tables = used_ / kGranule * sizeof(owners_[0]) + blocks_.size() * sizeof(Block);
  return held + tables <= budget() && held + capacity <= memory_limit() / 16 * 13;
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
  // Most of the time that it takes to fill the heap would otherwise go to page faults.
  if (size > kSmallHeap && size - mapped_ < kHugeBlock)
    madvise(PointerTo(kHeap.begin + mapped_), size - mapped_, MADV_HUGEPAGE);
  mapped_ = size;
  return true;
}

Heap::Block* Heap::TakeFreeBlock(size_t capacity, size_t alignment) {
  for (uint32_t* link = &free_lists_[FreeListOf(capacity)]; *link != 0;
       link = &blocks_[*link - 1].next_free) {
    Block& block = blocks_[*link - 1];
    if (block.capacity != capacity || (block.begin & (alignment - 1)) != 0) continue;
    *link = block.next_free;
    if (block.is_given_back) given_back_ -= capacity;
    block.is_given_back = false;
    return &block;
  }
  return nullptr;
}

[[gnu::always_inline]] inline Heap::Block* Heap::MakeBlock(size_t capacity, size_t alignment) {
  const size_t offset = RoundUp(used_, alignment);
  const size_t end = offset + capacity;
  const size_t dirty_end = std::min(end, mapped_);
  if ((end > kSmallHeap && !HasRoomFor(end - used_)) || (end > mapped_ && !Grow(end)))
    return nullptr;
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
  // A container that grows never asks for its earlier sizes again.
  if (block.capacity >= kSmallestToGiveBack && used_ > memory_limit() / 16) [[unlikely]] {
    const Address first_page = RoundUp(block.begin, kPageBytes);
    madvise(PointerTo(first_page), (block.begin + block.capacity - first_page) & ~(kPageBytes - 1),
            MADV_DONTNEED);
    given_back_ += block.capacity;
    block.is_given_back = true;
  }
  const size_t list = FreeListOf(block.capacity);
  block.next_free = (filled_lists_ >> list & 1) != 0 ? free_lists_[list] : 0;
  free_lists_[list] = static_cast<uint32_t>(IndexOf(block)) + 1;
  filled_lists_ |= uint64_t{1} << list;
}

// Any aligned word that points into a block keeps it, whatever tag its top 16 bits hold.
void Heap::MarkReachable(std::span<const AddressRange> roots,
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
}

const Heap::Block* Heap::FindLeak(std::span<const AddressRange> roots,
                                  std::span<const AddressRange> more_roots) {
  MarkReachable(roots, more_roots);
  const auto leak =
      std::ranges::find_if(blocks_, [&](const Block& block) { return IsLeak(block); });
  return leak == blocks_.end() ? nullptr : &*leak;
}

size_t Heap::CostOfLeaks(std::span<const AddressRange> roots,
                         std::span<const AddressRange> more_roots) {
  MarkReachable(roots, more_roots);
  size_t cost = 0;
  for (const Block& block : blocks_) cost += IsLeak(block) ? block.cost() : 0;
  return cost;
}

}  // namespace qqc::runtime::memory
