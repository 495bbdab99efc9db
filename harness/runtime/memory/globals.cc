#include "harness/runtime/memory/globals.h"

#include <algorithm>
#include <cstring>

namespace qqc::runtime::memory {
namespace {

// An object that library code writes may reach this far out of a chunk that was touched.
constexpr size_t kChunkMargin = 64;

constexpr size_t kLargestWholePart = 16 << 10;

}  // namespace

void* Globals::AllocateAtStartUp(size_t size, size_t alignment) {
  constexpr size_t kMappingUnit = size_t{1} << 20;
  if (size > kStartUpHeap.size || alignment > kStartUpHeap.size) return nullptr;
  const size_t offset = (start_up_used_ + sizeof size + alignment - 1) / alignment * alignment;
  const size_t end = offset + std::max<size_t>(size, 1);
  if (end > start_up_mapped_) {
    const size_t mapped = (end / kMappingUnit + 1) * kMappingUnit;
    if (mapped > kStartUpHeap.size ||
        !MapFixed({kStartUpHeap.begin + start_up_mapped_, mapped - start_up_mapped_})) {
      return nullptr;
    }
    start_up_mapped_ = mapped;
  }
  start_up_used_ = end;
  auto* const block = PointerTo<size_t>(kStartUpHeap.begin + offset);
  block[-1] = size;
  return block;
}

void Globals::TakeSnapshot() {
  regions_[0].range = loaded_code.program_data;
  regions_[1].range = {kStartUpHeap.begin, start_up_used_};
  for (Region& region : regions_) {
    region.snapshot.assign(PointerTo<char>(region.range.begin),
                           PointerTo<char>(region.range.end()));
    region.is_touched.assign(region.range.size / kChunk + 1, 0);
  }
  // Between these lie libFuzzer's counters, which must not be put back.
  for (const char* name : {".data", ".bss"})
    KeepWholeIfSmall(regions_[0], FindWritableSection(name));
  KeepWholeIfSmall(regions_[1], regions_[1].range);
}

void Globals::KeepWholeIfSmall(Region& region, AddressRange part) {
  if (part.size == 0 || part.size > kLargestWholePart || !region.range.Has(part.begin)) return;
  touched_.push_back(part);
  ++whole_parts_;
}

void Globals::Touch(Address address, size_t size) {
  for (Region& region : regions_) {
    if (!region.range.Has(address)) continue;
    const size_t offset = address - region.range.begin;
    const size_t last = std::min(offset + size, region.range.size) - 1;
    for (size_t chunk = offset / kChunk; chunk <= last / kChunk; ++chunk) {
      if (region.is_touched[chunk] == 0) TouchChunk(region, chunk);
    }
  }
}

void Globals::TouchChunk(Region& region, size_t chunk) {
  region.is_touched[chunk] = 1;
  const size_t begin = std::max(chunk * kChunk, kChunkMargin) - kChunkMargin;
  const size_t end = std::min((chunk + 1) * kChunk + kChunkMargin, region.range.size);
  touched_.push_back({region.range.begin + begin, end - begin});
}

void Globals::Restore() {
  for (const AddressRange& range : touched_) {
    Region& region = regions_[regions_[0].range.Has(range.begin) ? 0 : 1];
    const size_t offset = range.begin - region.range.begin;
    std::memcpy(PointerTo(range.begin), &region.snapshot[offset], range.size);
    if (&range >= touched_.data() + whole_parts_)
      region.is_touched[(offset + kChunkMargin) / kChunk] = 0;
  }
  touched_.resize(whole_parts_);
}

}  // namespace qqc::runtime::memory
