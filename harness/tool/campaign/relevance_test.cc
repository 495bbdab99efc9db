#include "harness/tool/campaign/relevance.h"

#include <catch2/catch.hpp>

#include "harness/tool/store/testing.h"

namespace qqc::internal {
namespace {

TEST_CASE("The present campaign's claims give a stored file its severity") {
  const auto severity = [](const char* kind, const char* assuming, const char* condition,
                           const char* assume) {
    const TargetInfo target{"t", "stack", "", {{"qqc", "", true}, {"qqc", "no-overtaking", false}}};
    Counterexample stored = SampleCounterexample("t", kind, 3);
    stored.assuming = assuming;
    Request search;
    search.condition = condition;
    search.assume = assume;
    return SeverityInSearch(stored, target, search);
  };
  CHECK(severity("qqc", "", "", "") == Severity::kExpected);
  CHECK(severity("qqc", "", "qqc", "") == Severity::kViolation);
  CHECK(severity("qqc", "no-overtaking", "", "") == Severity::kViolation);
  CHECK(severity("qqc", "properly-popped", "", "properly-popped") == Severity::kExpected);
  CHECK(severity("deadlock", "", "qc", "no-overtaking") == Severity::kViolation);
  CHECK_FALSE(severity("lin", "", "", ""));
  CHECK_FALSE(severity("qqc", "", "qc", ""));
  CHECK_FALSE(severity("qqc", "", "qqc", "no-overtaking"));
  CHECK_FALSE(severity("qqc", "", "", "no-overtaking"));
}

TEST_CASE("A stored file larger than the fixed size is left out") {
  Request search;
  search.ops = 2;
  CHECK(FitsSearch(SampleCounterexample("t", "lin", 2), search));
  CHECK_FALSE(FitsSearch(SampleCounterexample("t", "lin", 3), search));
}

}  // namespace
}  // namespace qqc::internal
