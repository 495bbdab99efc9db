#include <catch2/catch.hpp>
#include <cstdint>
#include <vector>

#include "structures/counting_network.h"
#include "structures/inc_dec_counter.h"
#include "structures/n_counter.h"
#include "structures/on_threads_test.h"
#include "structures/tree_counter.h"

namespace qqc {
namespace {

template <class Counter>
int64_t IncrementAt(Counter& counter, size_t input) {
  if constexpr (requires { counter.Increment(input); }) {
    return counter.Increment(input);
  } else {
    return counter.Increment();
  }
}

TEMPLATE_TEST_CASE("A counter gives out every number once", "", NCounter<1>, NCounter<3>,
                   IncDecCounter<3>, (TreeCounter<2, 3>), (TreeCounter<3, 2>), BitonicCounter<2>,
                   BitonicCounter<16>, PeriodicCounter<16>) {
  TestType counter;

  SECTION("in order, on one thread") {
    for (size_t i = 0; i < 200; ++i) {
      REQUIRE(IncrementAt(counter, i * i / 7) == static_cast<int64_t>(i));
      REQUIRE(counter.HasStepProperty());
    }
  }

  SECTION("on real threads") {
    const std::vector<int> values = SortedResultsOnThreads([&](int call) {
      return static_cast<int>(IncrementAt(counter, static_cast<size_t>(call)));
    });
    CHECK(values == EveryCallNumber());
    CHECK(counter.HasStepProperty());
  }
}

TEST_CASE("The step property tells a step from other shapes") {
  // Cell i holds i + 3 * uses.
  CHECK(internal::HasStepProperty<3>({3, 4, 2}));
  CHECK(internal::HasStepProperty<3>({0, 1, -1}));
  CHECK_FALSE(internal::HasStepProperty<3>({0, 4, 2}));
  CHECK_FALSE(internal::HasStepProperty<3>({6, 4, 2}));
}

TEST_CASE("Decrements undo increments") {
  IncDecCounter<3> counter;
  for (int64_t value = -1; value >= -7; --value) CHECK(counter.Decrement() == value);
  SortedResultsOnThreads([&](int call) {
    return static_cast<int>(call % 2 == 0 ? counter.Increment() : counter.Decrement());
  });
  CHECK(counter.HasStepProperty());
  CHECK(counter.Increment() == -7);
}

}  // namespace
}  // namespace qqc
