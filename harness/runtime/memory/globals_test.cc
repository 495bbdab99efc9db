#include "harness/runtime/memory/globals.h"

#include <algorithm>
#include <catch2/catch.hpp>
#include <numeric>

#include "harness/runtime/core/random.h"

namespace qqc::runtime::memory {
namespace {

TEST_CASE("what is touched is put back, with the 64 bytes around it") {
  std::vector<uint8_t> data(GENERATE(40U, 2048U, 5000U));  // In place of the program's.
  std::iota(data.begin(), data.end(), uint8_t{1});
  const std::vector<uint8_t> original = data;
  Globals globals;
  loaded_code.program_data = {AddressOf(data.data()), data.size()};
  globals.TakeSnapshot();
  loaded_code = {};
  Random random(1);
  for (int execution = 0; execution < 200; ++execution) {
    for (int access = 0; access < 3; ++access) {
      const size_t offset = random.Below(data.size());
      const size_t size = random.Between(1, random.OneIn(4) ? 1200 : 8);
      globals.Touch(AddressOf(&data[offset]), size);
      std::fill(data.data() + std::max<size_t>(offset, 64) - 64,
                data.data() + std::min(offset + size + 64, data.size()), 0);
    }
    globals.Restore();
    REQUIRE(data == original);
    REQUIRE(globals.touched().empty());
  }
  globals.Touch(AddressOf(data.data()) + data.size(), 8);
  CHECK(globals.touched().empty());
}

// The start-up heap lies within ASan's shadow memory.
#if !__has_feature(address_sanitizer)
TEST_CASE("a small start-up heap is put back whole, touched or not") {
  Globals globals;
  auto* const number = static_cast<int*>(globals.AllocateAtStartUp(sizeof(int), 16));
  void* const aligned = globals.AllocateAtStartUp(100, 256);
  REQUIRE(AddressOf(number) == kStartUpHeap.begin + 16);
  REQUIRE(AddressOf(aligned) == kStartUpHeap.begin + 256);
  CHECK(Globals::SizeOfStartUpBlock(number) == sizeof(int));
  CHECK(Globals::SizeOfStartUpBlock(aligned) == 100);
  CHECK(globals.AllocateAtStartUp(kStartUpHeap.size, 16) == nullptr);
  *number = 5;
  globals.TakeSnapshot();
  for (int execution = 0; execution < 2; ++execution) {
    *number = 6;
    globals.Restore();
    CHECK(*number == 5);
  }
}
#endif

}  // namespace
}  // namespace qqc::runtime::memory
