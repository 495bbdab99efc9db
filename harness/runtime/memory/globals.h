// Gives every execution the globals that main() began with.
//
// That covers the program's data, function-local statics and their guards among it, and whatever
// the constructors of globals allocated. A part that is small is put back
// whole, since a library may write to it unseen. Of a large one only the touched chunks are.
#ifndef QQC_HARNESS_RUNTIME_MEMORY_GLOBALS_H_
#define QQC_HARNESS_RUNTIME_MEMORY_GLOBALS_H_

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "harness/runtime/core/address_space.h"

namespace qqc::runtime::memory {

class Globals {
 public:
  // For the constructors of globals. The memory is never freed. Null if there is none left.
  void* AllocateAtStartUp(size_t size, size_t alignment);
  static size_t SizeOfStartUpBlock(const void* block) {
    return static_cast<const size_t*>(block)[-1];
  }

  void TakeSnapshot();
  void Restore();

  // A read counts too, since code that we cannot see may write near it.
  void Touch(Address address, size_t size);

  std::span<const AddressRange> touched() const { return touched_; }

 private:
  static constexpr size_t kChunk = 512;

  struct Region {
    AddressRange range;
    std::vector<char> snapshot;
    std::vector<uint8_t> is_touched;
  };

  void TouchChunk(Region& region, size_t chunk);
  void KeepWholeIfSmall(Region& region, AddressRange part);

  std::array<Region, 2> regions_;
  std::vector<AddressRange> touched_;
  size_t whole_parts_ = 0;  // These come first in `touched_`, and stay.
  size_t start_up_used_ = 0;
  size_t start_up_mapped_ = 0;
};

}  // namespace qqc::runtime::memory

#endif  // QQC_HARNESS_RUNTIME_MEMORY_GLOBALS_H_
