#include "harness/tool/campaign/relevance.h"

#include <algorithm>

#include "harness/protocol/failure_kind.h"
#include "harness/protocol/property.h"

namespace qqc::tool::campaign {
namespace {

const protocol::ClaimInfo* FindClaim(const protocol::TargetInfo& target,
                                     const std::string& property, const std::string& assuming) {
  const auto claim = std::ranges::find_if(target.claims, [&](const protocol::ClaimInfo& candidate) {
    return candidate.property == property && candidate.assuming == assuming;
  });
  return claim == target.claims.end() ? nullptr : &*claim;
}

}  // namespace

std::optional<protocol::Severity> SeverityInSearch(const protocol::Counterexample& counterexample,
                                                   const protocol::TargetInfo& target,
                                                   const protocol::Request& search) {
  const std::string& kind = counterexample.kind;
  if (kind == protocol::NameOf(protocol::FailureKind::kRace) && !search.races) return std::nullopt;
  if (!protocol::ParseProperty(kind)) return counterexample.severity;

  const bool same_assumption = counterexample.assuming == search.assume;
  if (!search.condition.empty()) {
    if (kind == search.condition && same_assumption) return protocol::Severity::kViolation;
    return std::nullopt;
  }
  if (!search.assume.empty() && !same_assumption) return std::nullopt;
  const protocol::ClaimInfo* claim = FindClaim(target, kind, counterexample.assuming);
  if (claim == nullptr && same_assumption) claim = FindClaim(target, kind, "");
  if (claim == nullptr) return std::nullopt;
  return claim->known_to_break ? protocol::Severity::kExpected : protocol::Severity::kViolation;
}

bool FitsSearch(const protocol::Counterexample& counterexample, const protocol::Request& search) {
  const std::vector<std::vector<protocol::NamedCall>>& threads = counterexample.scenario.threads;
  const auto fits = [&](const auto& calls) {
    return search.ops == 0 || calls.size() <= search.ops;
  };
  return (search.threads == 0 || threads.size() <= search.threads) &&
         std::ranges::all_of(threads, fits);
}

}  // namespace qqc::tool::campaign
