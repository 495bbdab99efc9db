// What a QQC_TARGET or a QQC_TEST declares.
#ifndef QQC_HARNESS_RUNTIME_WORKLOAD_TARGET_H_
#define QQC_HARNESS_RUNTIME_WORKLOAD_TARGET_H_

#include <qqc/internal/definition.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "checkers/spec.h"
#include "checkers/support/spec_kinds.h"
#include "harness/protocol/property.h"

namespace qqc::runtime::workload {

// The values that one argument may take.
struct ArgumentRange {
  int32_t min = 0;
  int32_t max = 0;
  uint64_t size() const { return static_cast<uint64_t>(int64_t{max} - min + 1); }
};

// As an argument that may be fresh: the next of 1, 2, 3, ..., in the order of the calls.
inline constexpr int32_t kFreshValue = 0;

struct TargetMethod {
  std::string name;
  Method method = Method::kCustom;
  size_t arity = 0;
  std::array<ArgumentRange, 2> ranges{};
  int fresh_argument = -1;
  bool can_refuse = false;  // It returns an optional or a bool.
  internal::Invoker invoke = nullptr;
  internal::Invoker invoke_specification = nullptr;
};

// A set of a target's methods, by their indices.
using MethodSet = uint32_t;
inline constexpr size_t kMaxMethods = 32;

// The n-th member of a set that is not empty, going round.
inline uint8_t NthMethod(MethodSet methods, uint32_t n) {
  for (n %= static_cast<uint32_t>(std::popcount(methods)); n > 0; --n) methods &= methods - 1;
  return static_cast<uint8_t>(std::countr_zero(methods));
}

struct Claim {
  protocol::PropertyId property{};
  std::optional<protocol::PropertyId> assuming;
  bool known_to_break = false;
};

struct Role {
  uint32_t max_threads = 0;
  MethodSet methods = 0;
};

struct TargetInvariant {
  std::string name;
  internal::InvariantDefinition definition;
};

struct Target {
  // Without any, it has no scenario and no history.
  bool has_operations() const { return !methods.empty(); }
  // Whether additions and removals change its size by one.
  bool is_collection() const { return support::IsCollection(spec.kind); }
  // Whether a call may wait for another, or for ever.
  bool may_wait() const { return blocking || may_wait_forever || spec.capacity.has_value(); }
  // The same, of one method of a collection. Each waits only if it has no way to refuse.
  bool MayWaitIn(Method method) const {
    const std::optional<uint8_t> index = FindMethod(method, &TargetMethod::method);
    return declared_blocking || !index || !methods[*index].can_refuse;
  }
  // By its name or by its meaning.
  template <class Key, class Field>
  std::optional<uint8_t> FindMethod(const Key& key, Field TargetMethod::* field) const {
    const auto found = std::ranges::find(methods, key, field);
    if (found == methods.end()) return std::nullopt;
    return static_cast<uint8_t>(found - methods.begin());
  }
  std::optional<uint8_t> FindMethod(const std::string& key) const {
    return FindMethod(key, &TargetMethod::name);
  }

  std::string name;
  std::string summary;
  Spec spec;
  internal::ClassDefinition structure;
  internal::ClassDefinition specification;
  std::vector<TargetMethod> methods;
  std::vector<Claim> claims;
  std::vector<Role> roles;
  std::vector<TargetInvariant> invariants;
  std::vector<std::string> allowed_races;
  bool allows_leaks = false;
  bool volatile_is_atomic = false;
  bool blocking = false;  // As declared, or because a removal cannot refuse.
  bool declared_blocking = false;
  bool may_wait_forever = false;
  std::string mistake;  // The first thing that is wrong with the definition.
};

}  // namespace qqc::runtime::workload

#endif  // QQC_HARNESS_RUNTIME_WORKLOAD_TARGET_H_
