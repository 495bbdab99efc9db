#include "harness/runtime/core/run_context.h"

#include <catch2/catch.hpp>

namespace qqc::runtime::inline core {
namespace {

TEST_CASE("effort counts an execution as four steps") {
  const Effort effort = {.executions = 2, .progress = 30, .burst_steps = 400, .checking = 5000};
  CHECK(effort.running() == 438);
  CHECK(effort.total() == 5438);
}

TEST_CASE("loops or checks dominate once they cost more than the rest") {
  CHECK_FALSE(Effort{.progress = 10, .burst_steps = 10}.loops_dominate());
  CHECK(Effort{.progress = 10, .burst_steps = 11}.loops_dominate());
  CHECK_FALSE(Effort{.progress = 10, .burst_steps = 5, .checking = 15}.checks_dominate());
  CHECK(Effort{.progress = 10, .burst_steps = 5, .checking = 16}.checks_dominate());
}

}  // namespace
}  // namespace qqc::runtime::inline core
