#include "harness/runtime/memory/dead_locals.h"

#include <catch2/catch.hpp>
#include <set>

#include "harness/runtime/core/random.h"

namespace qqc::runtime::memory {
namespace {

TEST_CASE("exactly the bytes of the locals that ended last are dead") {
  constexpr uint32_t kDepth = 40;
  Random random(1);
  DeadLocals dead;
  std::set<Address> plain;
  for (int i = 0; i < 2000; ++i) {
    const Address top = StackOf(random.Below(2)).end();
    const uint32_t depth = random.Between(1, kDepth);
    const AddressRange local = {top - depth, random.Between(1, depth)};
    const bool ends = random.OneIn(2);
    ends ? dead.Add(local) : dead.Remove(local);
    for (Address at = local.begin; at < local.end(); ++at)
      ends ? void(plain.insert(at)) : void(plain.erase(at));
    if (random.OneIn(20)) dead.Reset(), plain.clear();
    for (Address at = top - 2 * size_t{kDepth}; at < top; ++at) {
      if (dead.Has(at) != plain.contains(at)) FAIL("in round " << i);
    }
  }
  CHECK(!plain.empty());
}

}  // namespace

}  // namespace qqc::runtime::memory
