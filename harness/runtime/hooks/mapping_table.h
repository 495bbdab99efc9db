// What the code under test has done to its pages, so that each execution begins with the same.
#ifndef QQC_HARNESS_RUNTIME_HOOKS_MAPPING_TABLE_H_
#define QQC_HARNESS_RUNTIME_HOOKS_MAPPING_TABLE_H_

#include <sys/types.h>

#include <array>
#include <vector>

#include "harness/runtime/core/address_space.h"

namespace qqc::runtime::hooks {

// Pages outside the heap that were mapped alike.
struct Mapping {
  AddressRange range;
  int protection = 0;
  ino_t file = 0;  // 0 for anonymous memory.
  bool is_shared = false;
};

// Call it with the hooks off. All ranges are whole pages.
class MappingTable {
 public:
  // A place in kMappings that this execution has not used, if any is left.
  std::optional<Address> Reserve(size_t bytes);
  // It takes the place of whatever was there.
  void Add(const Mapping& mapping);
  // Returns the parts that were in the range.
  std::vector<Mapping> Remove(AddressRange range);
  // These pages of the heap, a stack or the globals are no longer plain writable memory.
  void NoteAltered(AddressRange range);
  // The next execution would not find a file that was mapped at start-up, were it unmapped.
  bool MustStayMapped(AddressRange range) const;

  const Mapping* Find(Address address) const;
  bool Covers(AddressRange range) const;
  bool IsAltered(AddressRange range) const;
  bool SharesFile(ino_t file) const;

  void KeepAsStart();
  void Reset();
  // Adds the pages that may hold pointers, and makes the altered ones readable.
  void AddRoots(std::vector<AddressRange>& roots) const;

 private:
  struct SavedPage {
    Address address = 0;
    std::array<char, kPageBytes> bytes{};
  };

  Address next_ = kMappings.begin;
  std::vector<Mapping> mappings_;
  std::vector<AddressRange> altered_;
  Address next_at_start_ = kMappings.begin;
  std::vector<Mapping> at_start_;
  std::vector<SavedPage> saved_pages_;
};

extern constinit MappingTable mapping_table;

// Puts fresh anonymous memory in the place of whatever is there.
void MapAfresh(AddressRange range, int protection);

}  // namespace qqc::runtime::hooks

#endif  // QQC_HARNESS_RUNTIME_HOOKS_MAPPING_TABLE_H_
