#include "harness/runtime/workload/target.h"

#include <catch2/catch.hpp>

#include "harness/runtime/workload/testing/targets.h"

namespace qqc::runtime::workload {
namespace {

TEST_CASE("a method is found by its name or by its meaning") {
  const Target target = QueueTarget();
  CHECK(target.FindMethod("enq") == kEnq);
  CHECK(target.FindMethod(Method::kRemove, &TargetMethod::method) == kDeq);
  CHECK_FALSE(target.FindMethod("pop"));
  CHECK(target.has_operations());
  CHECK_FALSE(Target{}.has_operations());
}

TEST_CASE("NthMethod goes round its set") {
  constexpr MethodSet kMethods = 1U << 1 | 1U << 4 | 1U << 31;
  for (uint32_t n = 0; n < 7; ++n) CHECK(NthMethod(kMethods, n) == std::array{1, 4, 31}[n % 3]);
}

TEST_CASE("a range of arguments counts both its ends") {
  CHECK(ArgumentRange{3, 3}.size() == 1);
  CHECK(ArgumentRange{INT32_MIN, INT32_MAX}.size() == uint64_t{1} << 32);
}

TEST_CASE("a call may wait if the target says so, or is bounded") {
  Target target = QueueTarget();
  CHECK_FALSE(target.may_wait());
  SECTION("blocking") { target.blocking = true; }
  SECTION("for ever") { target.may_wait_forever = true; }
  SECTION("bounded") { target.spec.capacity = 2; }
  CHECK(target.may_wait());
}

}  // namespace
}  // namespace qqc::runtime::workload
