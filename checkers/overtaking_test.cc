#include "checkers/overtaking.h"

#include <catch2/catch.hpp>
#include <vector>

namespace qqc {
namespace {

TEST_CASE("Overtaking depends on the wire, the direction and both times") {
  WirePassage slow = {.operation = 0, .into_leaf = true, .adds = true, .t1 = 0, .t2 = 3};
  WirePassage fast = {.operation = 1, .into_leaf = true, .adds = false, .t1 = 1, .t2 = 2};
  const auto check = [&](bool properly_popped, bool no_overtaking) {
    const std::vector passages = {slow, fast};
    CHECK(!FindOvertaking(passages, Condition::kProperlyPopped) == properly_popped);
    CHECK(!FindOvertaking(passages, Condition::kNoOvertaking) == no_overtaking);
  };
  SECTION("a pop passes a push") { check(false, false); }
  SECTION("which is still on the wire") {
    slow.t2 = WirePassage::kStillOnWire;
    check(false, false);
  }
  SECTION("neither has left") {
    slow.t2 = fast.t2 = WirePassage::kStillOnWire;
    check(true, true);
  }
  SECTION("a push passes a pop") {
    std::swap(slow.adds, fast.adds);
    check(true, false);
  }
  SECTION("between two balancers") {
    slow.into_leaf = fast.into_leaf = false;
    check(true, false);
  }
  SECTION("a push passes a push") {
    fast.adds = true;
    check(true, true);
  }
  SECTION("on different wires") {
    fast.wire = 1;
    check(true, true);
  }
  SECTION("they leave in order") {
    fast.t2 = 4;
    check(true, true);
  }
}

TEST_CASE("The overtaking that ends first is reported") {
  const std::vector<WirePassage> passages = {{.operation = 0, .adds = true, .t1 = 0, .t2 = 5},
                                             {.operation = 1, .t1 = 1, .t2 = 4},
                                             {.operation = 2, .t1 = 2, .t2 = 3}};
  const Overtaking found = FindOvertaking(passages, Condition::kNoOvertaking).value();
  CHECK(found.slow.operation == 0);
  CHECK(found.fast.operation == 2);
}

}  // namespace
}  // namespace qqc
