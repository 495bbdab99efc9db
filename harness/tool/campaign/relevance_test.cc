#include "harness/tool/campaign/relevance.h"

#include <catch2/catch.hpp>

#include "harness/tool/store/testing/sample_counterexample.h"

namespace qqc::tool::campaign {
namespace {

TEST_CASE("The present campaign's claims give a stored file its severity") {
  const auto severity = [](const char* kind, const char* assuming, const char* condition,
                           const char* assume) {
    const protocol::TargetInfo target{
        "t", "stack", "", {{"qqc", "", true}, {"qqc", "no-overtaking", false}}};
    protocol::Counterexample stored = store::SampleCounterexample("t", kind, 3);
    stored.assuming = assuming;
    protocol::Request search;
    search.condition = condition;
    search.assume = assume;
    return SeverityInSearch(stored, target, search);
  };
  CHECK(severity("qqc", "", "", "") == protocol::Severity::kExpected);
  CHECK(severity("qqc", "", "qqc", "") == protocol::Severity::kViolation);
  CHECK(severity("qqc", "no-overtaking", "", "") == protocol::Severity::kViolation);
  CHECK(severity("qqc", "properly-popped", "", "properly-popped") == protocol::Severity::kExpected);
  CHECK(severity("deadlock", "", "qc", "no-overtaking") == protocol::Severity::kViolation);
  CHECK_FALSE(severity("lin", "", "", ""));
  CHECK_FALSE(severity("qqc", "", "qc", ""));
  CHECK_FALSE(severity("qqc", "", "qqc", "no-overtaking"));
  CHECK_FALSE(severity("qqc", "", "", "no-overtaking"));
}

TEST_CASE("A stored file larger than the fixed size is left out") {
  protocol::Request search;
  search.ops = 2;
  CHECK(FitsSearch(store::SampleCounterexample("t", "lin", 2), search));
  CHECK_FALSE(FitsSearch(store::SampleCounterexample("t", "lin", 3), search));
}

}  // namespace
}  // namespace qqc::tool::campaign
