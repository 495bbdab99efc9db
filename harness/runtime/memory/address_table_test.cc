#include "harness/runtime/memory/address_table.h"

#include <algorithm>
#include <catch2/catch.hpp>
#include <map>
#include <memory>

#include "harness/runtime/core/random.h"

namespace qqc::runtime::memory {
namespace {

TEST_CASE("an AddressTable holds what a std::map does") {
  // Addresses this far apart share a slot, as do the bytes of a word.
  constexpr Address kCollision = Address{1} << 32;
  const auto table = std::make_unique<AddressTable<int>>();
  std::map<Address, int> plain;
  Random random(1);
  for (int value = 1; value < 20'000; ++value) {
    const Address word = kCollision * random.Below(3) + kWord * random.Below(6);
    // A long range is searched by entries, and a short one by slots.
    const AddressRange range = {word, random.OneIn(3) ? kCollision + 12 : random.Below(30)};
    const uint32_t action = random.Below(100);
    if (action < 2) {
      table->Clear();
      plain.clear();
    } else if (action < 10) {
      table->Forget(range);
      for (auto& [address, kept] : plain) kept = range.Has(address) ? 0 : kept;
    } else if (action < 30) {
      std::vector<int> visited;
      std::vector<int> expected;
      table->ForEach(range, [&](Address /*address*/, int found) { visited.push_back(found); });
      for (const auto& [address, kept] : plain) {
        if (range.Has(address)) expected.push_back(kept);
      }
      std::ranges::sort(visited);
      std::ranges::sort(expected);
      REQUIRE(visited == expected);
    } else {
      const Address address = word + random.Below(kWord);
      REQUIRE(table->At(address) == plain[address]);
      table->At(address) = plain[address] = value;
    }
  }
}

}  // namespace
}  // namespace qqc::runtime::memory
