// A target, as its QQC_TARGET or QQC_TEST defines it.
#ifndef QQC_HARNESS_RUNTIME_WORKLOAD_TARGET_H_
#define QQC_HARNESS_RUNTIME_WORKLOAD_TARGET_H_

#include <qqc/internal/definition.h>

#include <array>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "checkers/spec.h"
#include "harness/protocol/messages.h"
#include "harness/protocol/property.h"

namespace qqc::internal {

// The target or the request cannot be run. It ends the job, with exit status 2.
class UnusableError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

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
  Invoker invoke = nullptr;
  Invoker invoke_specification = nullptr;
};

// A set of a target's methods, by their indices.
using MethodSet = uint32_t;
inline constexpr size_t kMaxMethods = 32;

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
  InvariantDefinition definition;
};

class TargetDefinition {
 public:
  bool is_test() const { return test_body != nullptr; }
  // Whether additions and removals change its size by one.
  bool is_collection() const;
  std::optional<uint8_t> FindMethod(std::string_view method_name) const;
  protocol::TargetInfo Describe() const;

  std::string name;
  std::string summary;
  void (*test_body)() = nullptr;
  Spec spec;
  ClassDefinition structure;
  ClassDefinition specification;
  std::vector<TargetMethod> methods;
  std::vector<Claim> claims;
  std::vector<Role> roles;
  std::vector<TargetInvariant> invariants;
  std::vector<std::string> allowed_races;
  bool allows_leaks = false;
  bool blocking = false;
  bool may_wait_forever = false;
  std::string mistake;  // The first thing that is wrong with the definition.
};
using Target = TargetDefinition;

// In the order of their definitions.
std::vector<Target> DefinedTargets();

}  // namespace qqc::internal

#endif  // QQC_HARNESS_RUNTIME_WORKLOAD_TARGET_H_
