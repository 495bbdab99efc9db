#include "harness/runtime/hooks/mapping_table.h"

#include <sys/mman.h>

#include <algorithm>
#include <cstring>

#include "harness/runtime/hooks/hook.h"
#include "harness/runtime/hooks/hooks.h"

namespace qqc::runtime::hooks {
namespace {

AddressRange Overlap(AddressRange a, AddressRange b) {
  const Address begin = std::max(a.begin, b.begin);
  return {begin, std::max(std::min(a.end(), b.end()), begin) - begin};
}

// Calls `visit` with each page that has been touched. A reservation may be huge, and have few.
template <class Visitor>
void ForEachUsedPage(AddressRange range, Visitor visit) {
  constexpr size_t kChunkBytes = size_t{256} << 20;
  std::vector<unsigned char> is_resident(std::min(range.size, kChunkBytes) / kPageBytes);
  for (Address begin = range.begin; begin < range.end(); begin += kChunkBytes) {
    const size_t pages = std::min(range.end() - begin, kChunkBytes) / kPageBytes;
    if (mincore(PointerTo(begin), pages * kPageBytes, is_resident.data()) != 0) continue;
    const unsigned char* const first = is_resident.data();
    for (const void* next = first;
         (next = std::memchr(next, 1, pages - (AddressOf(next) - AddressOf(first))));) {
      visit(begin + (AddressOf(next) - AddressOf(first)) * kPageBytes);
      next = static_cast<const unsigned char*>(next) + 1;
    }
  }
}

void Protect(AddressRange range, int protection) {
  mprotect(PointerTo(range.begin), range.size, protection);
}

}  // namespace

constinit MappingTable mapping_table;

void MapAfresh(AddressRange range, int protection) {
  mmap(PointerTo(range.begin), range.size, protection,
       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED, -1, 0);
}

std::optional<Address> MappingTable::Reserve(size_t bytes) {
  // One page stays unmapped, to catch an access past the end.
  if (next_ + bytes + kPageBytes > kMappings.end()) return std::nullopt;
  library_state.has_mappings = true;
  return std::exchange(next_, next_ + bytes + kPageBytes);
}

void MappingTable::Add(const Mapping& mapping) {
  library_state.has_mappings = true;
  if (kMappings.Has(mapping.range.begin)) next_ = std::max(next_, mapping.range.end() + kPageBytes);
  Remove(mapping.range);
  mappings_.push_back(mapping);
}

std::vector<Mapping> MappingTable::Remove(AddressRange range) {
  std::vector<Mapping> removed;
  for (size_t i = mappings_.size(); i-- > 0;) {
    const AddressRange whole = mappings_[i].range;
    const AddressRange inside = Overlap(whole, range);
    if (inside.size == 0) continue;
    Mapping part = std::exchange(mappings_[i], mappings_.back());
    mappings_.pop_back();
    for (const AddressRange rest : {AddressRange{whole.begin, inside.begin - whole.begin},
                                    AddressRange{inside.end(), whole.end() - inside.end()}}) {
      part.range = rest;
      if (rest.size > 0) mappings_.push_back(part);
    }
    part.range = inside;
    removed.push_back(part);
  }
  return removed;
}

void MappingTable::NoteAltered(AddressRange range) {
  library_state.has_mappings = true;
  altered_.push_back(range);
}

bool MappingTable::MustStayMapped(AddressRange range) const {
  return std::ranges::any_of(at_start_, [&](const Mapping& mapping) {
    return mapping.file != 0 && Overlap(mapping.range, range).size > 0;
  });
}

const Mapping* MappingTable::Find(Address address) const {
  const auto found = std::ranges::find_if(
      mappings_, [&](const Mapping& mapping) { return mapping.range.Has(address); });
  return found == mappings_.end() ? nullptr : &*found;
}

bool MappingTable::Covers(AddressRange range) const {
  size_t covered = 0;
  for (const Mapping& mapping : mappings_) covered += Overlap(mapping.range, range).size;
  return covered == range.size;
}

bool MappingTable::IsAltered(AddressRange range) const {
  return std::ranges::any_of(altered_,
                             [&](AddressRange other) { return Overlap(other, range).size > 0; });
}

bool MappingTable::SharesFile(ino_t file) const {
  return std::ranges::any_of(
      mappings_, [&](const Mapping& mapping) { return mapping.is_shared && mapping.file == file; });
}

void MappingTable::KeepAsStart() {
  // All the pages of a file are compared before each execution, so a large one is left as it is.
  constexpr size_t kLargestSavedFile = size_t{16} << 20;
  static constexpr std::array<char, kPageBytes> kZeros{};
  next_at_start_ = next_;
  at_start_ = mappings_;
  for (const Mapping& mapping : at_start_) {
    const auto save = [&](Address page) {
      if (mapping.file == 0 && std::memcmp(PointerTo(page), kZeros.data(), kPageBytes) == 0) return;
      std::memcpy(saved_pages_.emplace_back(SavedPage{page}).bytes.data(), PointerTo(page),
                  kPageBytes);
    };
    if (mapping.file == 0) {
      Protect(mapping.range, PROT_READ);
      ForEachUsedPage(mapping.range, save);
      Protect(mapping.range, mapping.protection);
    } else if ((mapping.protection & PROT_WRITE) != 0 && mapping.range.size <= kLargestSavedFile) {
      // It fails at the end of the file.
      for (Address page = mapping.range.begin; page < mapping.range.end(); page += kPageBytes) {
        if (madvise(PointerTo(page), kPageBytes, MADV_POPULATE_READ) == 0) save(page);
      }
    }
  }
}

void MappingTable::Reset() {
  constexpr int kWritable = PROT_READ | PROT_WRITE;
  for (const AddressRange range : altered_)
    kHeap.Has(range.begin) ? MapAfresh(range, kWritable) : Protect(range, kWritable);
  for (const Mapping& mapping : mappings_) {
    if (!MustStayMapped(mapping.range)) Unmap(mapping.range);
  }
  for (const Mapping& mapping : at_start_)
    mapping.file == 0 ? MapAfresh(mapping.range, mapping.protection)
                      : Protect(mapping.range, mapping.protection);
  altered_.clear();
  mappings_ = at_start_;
  next_ = next_at_start_;
  for (const SavedPage& page : saved_pages_) {
    const int protection = Find(page.address)->protection;
    const bool is_locked = (protection & PROT_WRITE) == 0;
    if (is_locked) Protect({page.address, kPageBytes}, kWritable);
    if (std::memcmp(PointerTo(page.address), page.bytes.data(), kPageBytes) != 0)
      std::ranges::copy(page.bytes, PointerTo<char>(page.address));
    if (is_locked) Protect({page.address, kPageBytes}, protection);
  }
  library_state.has_mappings = !at_start_.empty();
}

void MappingTable::AddRoots(std::vector<AddressRange>& roots) const {
  for (const AddressRange range : altered_)
    Protect(range, kHeap.Has(range.begin) ? PROT_READ : PROT_READ | PROT_WRITE);
  for (const Mapping& mapping : mappings_) {
    if (mapping.protection == PROT_NONE ||
        (mapping.file != 0 && (mapping.protection & PROT_WRITE) == 0))
      continue;
    ForEachUsedPage(mapping.range, [&](Address page) { roots.push_back({page, kPageBytes}); });
  }
}

void KeepStartUpMappings() { mapping_table.KeepAsStart(); }
void ResetMappings() { mapping_table.Reset(); }
void AddMappedRoots(std::vector<AddressRange>& roots) {
  if (memory.heap().has_live_blocks()) mapping_table.AddRoots(roots);
}

}  // namespace qqc::runtime::hooks
