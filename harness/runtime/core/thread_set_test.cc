#include "harness/runtime/core/thread_set.h"

#include <algorithm>
#include <catch2/catch.hpp>
#include <iterator>
#include <set>
#include <vector>

#include "harness/runtime/core/random.h"

namespace qqc::runtime::inline core {
namespace {

using Ids = std::vector<ThreadId>;

Ids MembersOf(ThreadSet set) {
  Ids ids;
  for (const ThreadId id : set) ids.push_back(id);
  return ids;
}

struct TwinSets {
  TwinSets(Random& random, ThreadId limit) {
    for (uint32_t edits = random.Below(24); edits > 0; --edits) {
      const ThreadId id = random.Below(limit);
      if (random.OneIn(3)) {
        fast.Remove(id);
        plain.erase(id);
      } else {
        fast.Add(id);
        plain.insert(id);
      }
    }
  }

  ThreadSet fast;
  std::set<ThreadId> plain;
};

TEST_CASE("a ThreadSet answers as a std::set does") {
  // Nth() has a table for the first 8 threads, and the second word begins at 64.
  const ThreadId limit = GENERATE(8U, 9U, 66U, kMaxThreads);
  Random random(limit);
  for (int round = 0; round < 100; ++round) {
    const auto [fast, plain] = TwinSets(random, limit);
    const Ids ids(plain.begin(), plain.end());
    REQUIRE(MembersOf(fast) == ids);
    REQUIRE(fast.size() == ids.size());
    REQUIRE(fast.empty() == ids.empty());
    for (uint32_t n = 0; n < ids.size(); ++n) REQUIRE(fast.Nth(n) == ids[n]);
    for (ThreadId id = 0; id < limit && !ids.empty(); ++id) {
      REQUIRE(fast.Has(id) == plain.contains(id));
      REQUIRE(fast.After(id) == (id < ids.back() ? *plain.upper_bound(id) : ids.front()));
    }
  }
}

TEST_CASE("ThreadSets combine as std::sets do") {
  Random random(1);
  for (int round = 0; round < 300; ++round) {
    const TwinSets a(random, kMaxThreads);
    const TwinSets b(random, kMaxThreads);
    Ids either;
    Ids both;
    Ids only_a;
    std::ranges::set_union(a.plain, b.plain, std::back_inserter(either));
    std::ranges::set_intersection(a.plain, b.plain, std::back_inserter(both));
    std::ranges::set_difference(a.plain, b.plain, std::back_inserter(only_a));
    REQUIRE(MembersOf(a.fast | b.fast) == either);
    REQUIRE(MembersOf(a.fast & b.fast) == both);
    REQUIRE(MembersOf(a.fast - b.fast) == only_a);
  }
}

TEST_CASE("Only and Below hold for every thread, and no set has kNoThread") {
  Ids below;
  for (ThreadId id = 0; id < kMaxThreads; ++id) {
    REQUIRE(MembersOf(ThreadSet::Only(id)) == Ids{id});
    REQUIRE(MembersOf(ThreadSet::Below(id)) == below);
    below.push_back(id);
  }
  CHECK(MembersOf(ThreadSet::Below(kMaxThreads)) == below);
  CHECK_FALSE(ThreadSet::Below(kMaxThreads).Has(kNoThread));
}

}  // namespace
}  // namespace qqc::runtime::inline core
