// The runtime's side of QQC_TARGET, QQC_TEST and their settings.
#include <algorithm>
#include <deque>

#include "harness/runtime/workload/workload.h"

class qqc::internal::TargetDefinition : public runtime::workload::Target {
 public:
  void (*test_body)() = nullptr;
};

namespace qqc::runtime::workload {
namespace {

// Few enough that operations meet on one key or value.
constexpr ArgumentRange kKeys = {1, 3};
constexpr ArgumentRange kSetElements = {1, 4};
constexpr ArgumentRange kPriorities = {1, 250};

std::deque<internal::TargetDefinition>& Registry() {
  static std::deque<internal::TargetDefinition> targets;
  return targets;
}

void NoteMistake(Target* target, const std::string& mistake) {
  if (target->mistake.empty()) target->mistake = mistake;
}

void SetBuiltInMeaning(Target& target, const internal::MethodDefinition& definition,
                       TargetMethod& method) {
  const SpecKind kind = target.spec.kind;
  method.method = support::FindBuiltInMethod(kind, method.name).value_or(method.method);
  if (kind == SpecKind::kSet) {
    method.ranges[0] = kSetElements;
  } else if (kind == SpecKind::kKeyValue) {
    method.ranges[0] = kKeys;
    if (method.method == Method::kWrite) method.fresh_argument = 1;
  } else if (kind == SpecKind::kRegister) {
    method.ranges = {method.method == Method::kCompareAndSet ? ArgumentRange{0, kKeys.max} : kKeys,
                     kKeys};
  } else if (method.method == Method::kAdd && kind == SpecKind::kPriorityQueue) {
    method.ranges[0] = kPriorities;
  } else if (method.method == Method::kAdd) {
    method.fresh_argument = 0;
  }
  if (definition.can_return_nothing) return;
  if (method.method == Method::kRead) target.spec.initial = Value::Int(0);
  if (method.method == Method::kRemove && target.is_collection()) target.blocking = true;
}

MethodSet MethodsThat(const Target& target, bool add) {
  MethodSet set = 0;
  for (size_t i = 0; i < target.methods.size(); ++i) {
    const Method method = target.methods[i].method;
    const bool adds = method == Method::kAdd || method == Method::kIncrement ||
                      method == Method::kWrite || method == Method::kCompareAndSet ||
                      method == Method::kErase ||
                      (method == Method::kRemove && target.spec.kind == SpecKind::kSet);
    if (adds == add) set |= MethodSet{1} << i;
  }
  return set;
}

}  // namespace

std::vector<std::unique_ptr<Workload>> DefinedWorkloads() {
  std::vector<std::unique_ptr<Workload>> workloads;
  for (internal::TargetDefinition& target : Registry()) {
    if (target.test_body != nullptr) {
      workloads.push_back(MakeTestWorkload(target, target.test_body));
      continue;
    }
    if (target.claims.empty())
      target.claims.push_back({protocol::AsProperty(Condition::kLinearizable), {}});
    if (!target.has_operations())
      NoteMistake(&target, "it needs a specification such as qqc::Queue, or an Operation");
    workloads.push_back(MakeStructureWorkload(target));
  }
  return workloads;
}

}  // namespace qqc::runtime::workload

namespace qqc::internal {

namespace workload = runtime::workload;

TargetDefinition* DefineTarget(const char* name, const char* spec, const ClassDefinition& structure,
                               const ClassDefinition& specification) {
  TargetDefinition& target = workload::Registry().emplace_back();
  target.name = name;
  target.spec.kind = ParseSpecKind(spec).value_or(SpecKind::kCustom);
  target.structure = structure;
  target.specification = specification;
  return &target;
}

TargetDefinition* DefineTest(const char* name, void (*body)()) {
  TargetDefinition* const target = DefineTarget(name, "custom", {}, {});
  target->test_body = body;
  return target;
}

void AddMethod(TargetDefinition* target, const MethodDefinition& definition) {
  workload::TargetMethod method = {
      .name = definition.name,
      .arity = static_cast<size_t>(definition.arity),
      .can_refuse = definition.can_return_nothing || definition.returns_bool,
      .invoke = definition.invoke,
      .invoke_specification = definition.invoke_specification};
  if (target->FindMethod(method.name))
    return workload::NoteMistake(target, "two operations have one name");
  if (target->methods.size() == workload::kMaxMethods) {
    return workload::NoteMistake(
        target, "it has more than " + std::to_string(workload::kMaxMethods) + " operations");
  }
  if (definition.min_argument > definition.max_argument) {
    return workload::NoteMistake(target, "the range of arguments of " + method.name + " is empty");
  }
  if (target->spec.kind == SpecKind::kCustom) {
    method.method =
        static_cast<Method>(static_cast<size_t>(Method::kCustom) + target->methods.size());
    method.ranges.fill({static_cast<int32_t>(definition.min_argument),
                        static_cast<int32_t>(definition.max_argument)});
  } else {
    workload::SetBuiltInMeaning(*target, definition, method);
  }
  for (size_t i = method.arity; i < method.ranges.size(); ++i) method.ranges[i] = {};
  target->methods.push_back(std::move(method));
}

void AddInvariant(TargetDefinition* target, const InvariantDefinition& invariant) {
  target->invariants.push_back({invariant.name, invariant});
}

void AddClaim(TargetDefinition* target, const char* property, const char* assumption,
              bool known_to_break) {
  const std::optional<protocol::PropertyId> id = protocol::ParseProperty(property);
  if (!id)
    return workload::NoteMistake(target, std::string("it claims the unknown property ") + property);
  target->claims.push_back({*id, protocol::ParseProperty(assumption), known_to_break});
}

void AddRole(TargetDefinition* target, int max_threads, const char* const* methods,
             int method_count) {
  workload::Role role = {
      static_cast<uint32_t>(std::clamp<int>(max_threads, 0, runtime::kMaxThreads))};
  for (int i = 0; i < method_count; ++i) {
    const std::optional<uint8_t> index = target->FindMethod(methods[i]);
    if (!index)
      return workload::NoteMistake(target, std::string("a role names no operation: ") + methods[i]);
    role.methods |= workload::MethodSet{1} << *index;
  }
  if (role.methods == 0 || max_threads < 1) return workload::NoteMistake(target, "a role is empty");
  target->roles.push_back(role);
}

void LimitRole(TargetDefinition* target, bool producers, int max_threads) {
  const workload::MethodSet methods = workload::MethodsThat(*target, producers);
  const workload::MethodSet others = workload::MethodsThat(*target, !producers);
  if (methods == 0 || others == 0 || max_threads < 1) {
    return workload::NoteMistake(target, "it cannot have those producers and consumers; use Role");
  }
  if (target->roles.empty())
    target->roles = {{runtime::kMaxThreads, methods}, {runtime::kMaxThreads, others}};
  for (workload::Role& role : target->roles) {
    if (role.methods == methods)
      role.max_threads =
          std::min<uint32_t>(static_cast<uint32_t>(max_threads), runtime::kMaxThreads);
  }
}

void SetCapacity(TargetDefinition* target, int capacity) {
  if (capacity < 1 || !target->is_collection()) {
    return workload::NoteMistake(target, "Capacity needs a stack, queue or pool, and at least 1");
  }
  target->spec.capacity = static_cast<uint32_t>(capacity);
}

void SetSummary(TargetDefinition* target, const char* summary) { target->summary = summary; }
void SetBlocking(TargetDefinition* target) { target->blocking = target->declared_blocking = true; }
void SetVolatileIsAtomic(TargetDefinition* target) { target->volatile_is_atomic = true; }
void SetMayWaitForever(TargetDefinition* target) { target->may_wait_forever = true; }
void AllowLeaks(TargetDefinition* target) { target->allows_leaks = true; }

void AllowRace(TargetDefinition* target, const char* location) {
  target->allowed_races.emplace_back(location);
}

}  // namespace qqc::internal
