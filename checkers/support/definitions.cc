#include "checkers/support/definitions.h"

#include <utility>
#include <vector>

#include "checkers/internal/cuts.h"
#include "checkers/internal/parts.h"

namespace qqc::support {

bool HoldsByCuts(const History& history, const Spec& spec, Condition condition) {
  return internal::HoldsByDefinition(history, internal::CutTrace::Of(history), spec, condition,
                                     internal::Characterization::kCuts, /*most_added=*/0);
}

std::optional<Witness> MergedWitness(const History& history, const Spec& spec,
                                     Condition condition) {
  internal::ObjectParts parts(history);
  std::vector<Witness> witnesses;
  for (uint32_t object = 0; object < parts.size(); ++object) {
    CheckResult result = Check(parts.Select(object), spec, condition);
    if (result.verdict == Verdict::kNo) return std::nullopt;
    parts.Translate(result);
    witnesses.push_back(std::move(result.witness));
  }
  return internal::MergeWitnesses(std::move(witnesses));
}

}  // namespace qqc::support
