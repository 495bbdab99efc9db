#include "harness/runtime/judge/causes.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "harness/runtime/core/run_context.h"

namespace qqc::runtime::judge {
namespace {

std::optional<protocol::PropertyId> RequestedProperty(const workload::Target& target,
                                                      const std::string& name) {
  if (name.empty()) return std::nullopt;
  const std::optional<protocol::PropertyId> property = protocol::ParseProperty(name);
  if (!property) {
    std::string names;
    for (uint8_t i = 0; i < protocol::kPropertyCount; ++i) {
      absl::StrAppend(&names, i == 0 ? "" : ", ", std::string(NameOf(protocol::PropertyId{i})));
    }
    throw UnusableError(absl::StrCat("there is no condition '", name, "'; there are ", names));
  }
  if (!target.has_operations()) {
    throw UnusableError(
        absl::StrCat(target.name, " is a QQC_TEST, and has no history to judge by ", name));
  }
  return property;
}

}  // namespace

Cause Cause::Of(const workload::Claim& claim) {
  const std::string kind(NameOf(claim.property));
  const std::string assuming(claim.assuming ? NameOf(*claim.assuming) : "");
  return {assuming.empty() ? kind : absl::StrCat(kind, " assuming ", assuming), kind, assuming,
          claim.known_to_break ? protocol::Severity::kExpected : protocol::Severity::kViolation};
}

Cause Cause::Of(FailureKind kind, const std::string& place) {
  const std::string name(NameOf(kind));
  return {name + place, name, "",
          IsLimit(kind) ? protocol::Severity::kUndecided : protocol::Severity::kViolation, kind};
}

Cause Cause::AtLimit(FailureKind kind) {
  Cause cause = Of(kind, protocol::kAtLimit);
  cause.severity = protocol::Severity::kUndecided;
  return cause;
}

void Cause::Describe(protocol::Counterexample& counterexample) const {
  counterexample.cause = name;
  counterexample.kind = kind;
  counterexample.assuming = assuming;
  counterexample.severity = severity;
}

CauseId CauseTable::Add(Cause cause) {
  const auto id =
      static_cast<CauseId>(std::ranges::find(causes_, cause.name, &Cause::name) - causes_.begin());
  if (id == causes_.size()) causes_.push_back(std::move(cause));
  return id;
}

std::vector<workload::Claim> ClaimsToJudge(const workload::Target& target,
                                           const protocol::Request& request) {
  const std::optional<protocol::PropertyId> condition =
      RequestedProperty(target, request.condition);
  const std::optional<protocol::PropertyId> assumed = RequestedProperty(target, request.assume);
  std::vector<workload::Claim> claims;
  if (condition) claims.push_back({*condition, assumed});
  if (condition && !request.keeps_claims) return claims;
  for (workload::Claim claim : target.claims) {
    if (request.keeps_claims && claim.known_to_break) continue;
    if (!request.keeps_claims && !claim.assuming) claim.assuming = assumed;
    const auto twin = std::ranges::find_if(claims, [&](const workload::Claim& other) {
      return other.property == claim.property && other.assuming == claim.assuming;
    });
    if (twin == claims.end()) {
      claims.push_back(claim);
    } else {
      twin->known_to_break = twin->known_to_break && claim.known_to_break;
    }
  }
  return claims;
}

}  // namespace qqc::runtime::judge
