#include "harness/runtime/core/address_space.h"

#include <gnu/libc-version.h>

#include <catch2/catch.hpp>
#include <utility>

namespace qqc::runtime::inline core {
namespace {

TEST_CASE("a range has its first byte and its last, and no others") {
  constexpr AddressRange kRange = {100, 8};
  CHECK_FALSE(kRange.Has(99));
  CHECK(kRange.Has(100));
  CHECK(kRange.Has(107));
  CHECK_FALSE(kRange.Has(108));
  CHECK_FALSE(AddressRange{100, 0}.Has(100));
}

TEST_CASE("a stack, the gap below it and its handle all name their thread") {
  Address previous_end = kStacks.begin;
  for (ThreadId id = 0; id < kMaxThreads; ++id) {
    const AddressRange stack = StackOf(id, kLargestStackBytes);
    REQUIRE(stack.end() == StackOf(id).end());
    REQUIRE(stack.begin - previous_end >= kLargestStackBytes);
    REQUIRE(stack.end() % 16 == 0);
    REQUIRE(ThreadOfStack(stack.begin - 1) == id);
    REQUIRE(ThreadOfStack(stack.end() - 1) == id);
    REQUIRE(ThreadOfHandle(HandleOf(id)) == id);
    previous_end = stack.end();
  }
  CHECK_FALSE(ThreadOfStack(kStacks.begin - 1));
  CHECK_FALSE(ThreadOfStack(kStacks.end()));
  CHECK_FALSE(ThreadOfHandle(0));
}

// Stored schedules depend on them.
TEST_CASE("the fixed addresses stay where they are") {
  CHECK(kStartUpHeap.begin == 0x1000'0000'0000);
  CHECK(kHeap.begin == 0x1001'0000'0000);
  CHECK(HandleOf(0) % kPageBytes == 0);
  CHECK(HandleOf(1) % kPageBytes == 0xac0);
  CHECK_FALSE(BelongsToLibrary(HandleOf(kMaxThreads - 1)));
  CHECK_FALSE(BelongsToLibrary(kMappings.begin));
  CHECK(BelongsToLibrary(0x7f00'0000'0000));
}

TEST_CASE("MapFixed gives zeroed memory, and never takes what is mapped") {
  constexpr AddressRange kPage = {kHeap.begin, 4096};
  REQUIRE(MapFixed(kPage));
  char& last = *PointerTo<char>(kPage.end() - 1);
  CHECK(last == 0);
  last = 1;
  CHECK_FALSE(MapFixed(kPage));
  CHECK(last == 1);
  Unmap(kPage);
}

TEST_CASE("the program's code and data are found") {
  static int variable = 0;
  static const int kConstant = 1;
  FindLoadedCode();
  const LoadedCode found = std::exchange(loaded_code, {});
  CHECK(found.program.Has(reinterpret_cast<Address>(&FindLoadedCode)));
  CHECK(found.program_data.Has(AddressOf(&variable)));
  CHECK_FALSE(found.program_data.Has(AddressOf(&kConstant)));
  CHECK(found.c_library.Has(AddressOf(gnu_get_libc_release())));
  CHECK_FALSE(found.program.Has(found.c_library.begin));
}

}  // namespace
}  // namespace qqc::runtime::inline core
