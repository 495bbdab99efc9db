#include <algorithm>
#include <catch2/catch.hpp>
#include <memory>
#include <optional>
#include <random>
#include <vector>

#include "structures/instrumented_stack.h"
#include "structures/n_stack.h"
#include "structures/on_threads_test.h"
#include "structures/ordered_stack.h"
#include "structures/prism_tree_stack.h"
#include "structures/tree_stack.h"
#include "structures/treiber_stack.h"

namespace qqc {
namespace {

using Box = std::unique_ptr<int>;  // Can only be moved.
constexpr int kNothing = -1;

int Unbox(const std::optional<Box>& box) { return box ? **box : kNothing; }

TEMPLATE_TEST_CASE("A stack keeps every value", "", (NStack<Box, 3>), (WaitingNStack<Box, 3>),
                   (TreeStack<Box, 3, 2>), (InstrumentedTreeStack<Box, 2, 2>),
                   (OrderedNStack<Box, 3>), (OrderedTreeStack<Box, 2, 3>),
                   (PrismTreeStack<Box, 2, 2>), (PrismTreeStack<Box, 3, 1>), TreiberStack<Box>) {
  TestType stack;
  constexpr bool kWaits = std::is_same_v<decltype(stack.Pop()), Box>;

  SECTION("last in, first out, on one thread") {
    std::mt19937 random(1);
    std::vector<int> model;
    for (int value = 0; value < 500; ++value) {
      if (random() % 2 == 0 || (kWaits && model.empty())) {
        stack.Push(std::make_unique<int>(value));
        model.push_back(value);
      } else if (model.empty()) {
        REQUIRE(Unbox(stack.Pop()) == kNothing);
      } else {
        REQUIRE(Unbox(stack.Pop()) == model.back());
        model.pop_back();
      }
    }
  }

  SECTION("on real threads") {
    std::vector<int> popped = SortedResultsOnThreads([&](int value) {
      stack.Push(std::make_unique<int>(value));
      return Unbox(stack.Pop());
    });
    // A pop that overtook its push found nothing, and left the value in some leaf.
    const size_t missed = std::erase(popped, kNothing);
    constexpr size_t kMostLeaves = 9;
    for (size_t i = 0; i < missed * kMostLeaves; ++i) popped.push_back(Unbox(stack.Pop()));
    std::erase(popped, kNothing);
    std::sort(popped.begin(), popped.end());
    CHECK(popped == EveryCallNumber());
  }
}

TEMPLATE_TEST_CASE("An ordered stack's pop never misses an earlier push", "",
                   (OrderedNStack<int, 2>), (OrderedTreeStack<int, 2, 2>)) {
  TestType stack;
  CHECK(SortedResultsOnThreads([&](int value) {
          stack.Push(value);
          return stack.Pop().value_or(kNothing);
        }) == EveryCallNumber());
}

struct ListeningProbe : NoProbe {
  static int Operation() { return operations++; }
  static void Emit(int operation) { emitted.push_back(operation); }

  static inline int operations = 0;
  static inline std::vector<int> emitted;
};

TEST_CASE("The emitter prints a sequential run as it happens") {
  InstrumentedNStack<int, 3, ListeningProbe> stack;
  stack.Push(1);
  stack.Push(2);
  for (int i = 0; i < 3; ++i) stack.Pop();
  CHECK(ListeningProbe::emitted == std::vector{0, 1, 2, 3, 4});
  CHECK(stack.Unemitted() == 0);
}

}  // namespace
}  // namespace qqc
