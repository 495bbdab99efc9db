#include "harness/runtime/judge/causes.h"

#include <catch2/catch.hpp>

#include "harness/runtime/judge/testing/toy.h"

namespace qqc::runtime::judge {
namespace {

using protocol::Severity;

constexpr auto kLinClaim = protocol::AsProperty(Condition::kLinearizable);
constexpr auto kQqcClaim = protocol::AsProperty(Condition::kQqc);
constexpr auto kNoOvertakingClaim = protocol::AsProperty(Condition::kNoOvertaking);

std::vector<std::string> NamesOfClaims(const std::vector<workload::Claim>& claims) {
  std::vector<std::string> names;
  for (const workload::Claim& claim : claims)
    names.push_back(Cause::Of(claim).name + (claim.known_to_break ? " (known)" : ""));
  return names;
}

TEST_CASE("a claim's cause is a violation unless the target is known to break it") {
  const Cause plain = Cause::Of(workload::Claim{kLinClaim, {}});
  CHECK(plain.name == "lin");
  CHECK(plain.severity == Severity::kViolation);
  CHECK_FALSE(plain.failure.has_value());

  protocol::Counterexample described;
  Cause::Of(workload::Claim{kQqcClaim, kNoOvertakingClaim, true}).Describe(described);
  CHECK(described.cause == "qqc assuming no-overtaking");
  CHECK(described.kind == "qqc");
  CHECK(described.assuming == "no-overtaking");
  CHECK(described.severity == Severity::kExpected);
}

TEST_CASE("a failure's cause is a violation unless it is a limit") {
  const Cause leak = Cause::Of(FailureKind::kLeak, " queue.h:12");
  CHECK(leak.name == "leak queue.h:12");
  CHECK(leak.kind == "leak");
  CHECK(leak.failure == FailureKind::kLeak);
  CHECK(leak.severity == Severity::kViolation);
  CHECK(Cause::Of(FailureKind::kStepLimit).severity == Severity::kUndecided);
  CHECK(Cause::Of(FailureKind::kCheckLimit).severity == Severity::kUndecided);
}

TEST_CASE("the table has one id for each name") {
  CauseTable table;
  CHECK(table.Add(Cause::Of(FailureKind::kLeak, " a.h:1")) == 0);
  CHECK(table.Add(Cause::Of(FailureKind::kLeak, " a.h:2")) == 1);
  CHECK(table.Add(Cause::Of(FailureKind::kLeak, " a.h:1")) == 0);
  CHECK(table[1].name == "leak a.h:2");
}

TEST_CASE("a request replaces the claims, or adds its assumption to them") {
  workload::Target target = CounterTarget();
  target.claims = {
      {kLinClaim, {}, true}, {kQqcClaim, {}, true}, {kQqcClaim, kNoOvertakingClaim, false}};
  protocol::Request request;
  std::vector<std::string> expected;
  SECTION("as they are") {
    expected = {"lin (known)", "qqc (known)", "qqc assuming no-overtaking"};
  }
  SECTION("a condition must hold, even if it is known to break") {
    request.condition = "lin";
    expected = {"lin"};
  }
  SECTION("a condition with an assumption") {
    request.condition = "sc";
    request.assume = "qc";
    expected = {"sc assuming qc"};
  }
  SECTION("of two claims that become one, the stricter counts") {
    request.assume = "no-overtaking";
    expected = {"lin assuming no-overtaking (known)", "qqc assuming no-overtaking"};
  }
  CHECK(NamesOfClaims(ClaimsToJudge(target, request)) == expected);
}

TEST_CASE("a condition that is unknown, or is asked of a test, is refused") {
  protocol::Request request;
  std::string& field = GENERATE(false, true) ? request.condition : request.assume;
  field = "fast";
  CHECK_THROWS_WITH(ClaimsToJudge(CounterTarget(), request),
                    Catch::StartsWith("there is no condition 'fast'; there are lin, "));
  field = "lin";
  CHECK_THROWS_WITH(ClaimsToJudge(Toy({{Load(0)}}).target(), request),
                    "toy is a QQC_TEST, and has no history to judge by lin");
}

}  // namespace
}  // namespace qqc::runtime::judge
