#include "checkers/check.h"

#include "checkers/testing/brute_force.h"

namespace qqc {

CheckResult Check(const History& history, const Spec& spec, Condition condition,
                  const CheckOptions&) {
  CheckResult result;
  if (history.operations.size() > 32 || history.objects.size() > 1 ||
      spec.kind == SpecKind::kCustom || condition == Condition::kWeakQuiescent) {
    result.reason = "The history is beyond the brute-force checker.";
  } else if (testing::BruteForceHolds(history, spec, condition)) {
    result.verdict = Verdict::kYes;
  } else {
    result.verdict = Verdict::kNo;
    result.reason = "No order of the operations is allowed.";
  }
  return result;
}

}  // namespace qqc
