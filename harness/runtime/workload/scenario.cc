#include "harness/runtime/workload/scenario.h"

#include <algorithm>
#include <span>

#include "absl/container/inlined_vector.h"
#include "harness/runtime/core/run_context.h"

namespace qqc::runtime::workload {
namespace {

bool AssignRoles(std::span<const MethodSet> needs, std::span<Role> roles) {
  if (needs.empty()) return true;
  for (Role& role : roles) {
    if (role.max_threads == 0 || (needs[0] & ~role.methods) != 0) continue;
    --role.max_threads;
    if (AssignRoles(needs.subspan(1), roles)) return true;
    ++role.max_threads;
  }
  return false;
}

}  // namespace

bool FitsRoles(const Target& target, const Scenario& scenario) {
  if (target.roles.empty()) return true;
  absl::InlinedVector<MethodSet, 8> needs(scenario.threads);
  for (const Call& call : scenario.calls) {
    if (call.is_on_main()) return false;
    needs[call.lane - 1] |= MethodSet{1} << call.method;
  }
  absl::InlinedVector<Role, 4> roles(target.roles.begin(), target.roles.end());
  return AssignRoles(needs, roles);
}

uint32_t AllowedThreads(const Target& target, uint32_t wanted) {
  uint32_t allowed = target.roles.empty() ? kMaxScenarioThreads : 0;
  for (const Role& role : target.roles) allowed += role.max_threads;
  allowed = std::min(allowed, kMaxScenarioThreads);
  if (wanted <= allowed) return allowed;
  throw UnusableError(target.name + " can have at most " + std::to_string(allowed) + " threads");
}

// An insertion sort is stable, needs no memory, and has little to do here.
void SortByLane(std::vector<Call>& calls) {
  for (auto call = calls.begin(); call != calls.end(); ++call) {
    if (call == calls.begin() || call[-1].lane <= call->lane) continue;
    std::rotate(std::ranges::upper_bound(calls.begin(), call, call->lane, {}, &Call::lane), call,
                call + 1);
  }
}

void Tidy(Plan& plan) {
  Scenario& scenario = plan.scenario;
  SortByLane(scenario.calls);
  for (uint32_t thread = scenario.threads; thread > 0; --thread) {
    if (std::ranges::binary_search(scenario.calls, thread, {}, &Call::lane)) continue;
    for (Call& call : scenario.calls) {
      if (call.lane > thread && call.lane != kDrainLane) --call.lane;
    }
    std::erase_if(plan.slices, [&](const Slice& slice) { return slice.thread == thread; });
    for (Slice& slice : plan.slices) {
      if (slice.thread > thread) --slice.thread;
    }
    --scenario.threads;
  }
}

protocol::Counterexample Outline(const Target& target, const Plan& plan) {
  protocol::Counterexample outline;
  outline.target = target.name;
  if (target.has_operations()) outline.spec = target.spec.kind;
  outline.schedule = {plan.slices, {}, plan.scenario.environment};
  for (const Choice choice : plan.choices) outline.schedule.choices.push_back(choice.value);
  protocol::NamedScenario& named = outline.scenario;
  named.threads.resize(plan.scenario.threads);
  for (const Call& call : plan.scenario.calls) {
    const TargetMethod& method = target.methods[call.method];
    std::vector<protocol::NamedCall>& lane = call.lane == kPrefixLane ? named.prefix
                                             : call.lane == kDrainLane
                                                 ? named.drain
                                                 : named.threads[call.lane - 1];
    lane.push_back({method.name, {call.arguments.begin(), call.arguments.begin() + method.arity}});
  }
  return outline;
}

Plan PlanOf(const Target& target, const protocol::Counterexample& counterexample) {
  const protocol::NamedScenario& named = counterexample.scenario;
  if (named.threads.size() > kMaxScenarioThreads) {
    throw UnusableError("a scenario may have at most " + std::to_string(kMaxScenarioThreads) +
                        " threads");
  }
  Plan plan = {{}, counterexample.schedule.slices};
  for (const uint32_t value : counterexample.schedule.choices) plan.choices.push_back({value});
  plan.scenario.threads = static_cast<uint32_t>(named.threads.size());
  plan.scenario.environment = counterexample.schedule.environment;
  const auto add_lane = [&](size_t lane, const std::vector<protocol::NamedCall>& calls) {
    for (const protocol::NamedCall& named_call : calls) {
      const std::optional<uint8_t> method = target.FindMethod(named_call.method);
      if (!method || target.methods[*method].arity != named_call.arguments.size()) {
        throw UnusableError("the scenario calls " + named_call.method + " with " +
                            std::to_string(named_call.arguments.size()) + " arguments, and " +
                            target.name + " has no such operation");
      }
      Call& call = plan.scenario.calls.emplace_back(Call{static_cast<Lane>(lane), *method});
      std::ranges::transform(named_call.arguments, call.arguments.begin(),
                             [](int64_t argument) { return static_cast<int32_t>(argument); });
    }
  };
  add_lane(kPrefixLane, named.prefix);
  for (size_t i = 0; i < named.threads.size(); ++i) add_lane(i + 1, named.threads[i]);
  add_lane(kDrainLane, named.drain);
  if (plan.scenario.calls.size() != counterexample.size.operations ||
      plan.scenario.calls.size() < counterexample.history.operations.size()) {
    throw UnusableError(
        "the file is damaged: its scenario, size and history have different numbers of operations");
  }
  if (plan.scenario.calls.size() > kMaxCalls) {
    throw UnusableError("a scenario may have at most " + std::to_string(kMaxCalls) + " calls");
  }
  return plan;
}

History EmptyHistory(const Target& target) {
  History history;
  for (const TargetMethod& method : target.methods) {
    if (target.spec.kind == SpecKind::kCustom) history.custom_methods.push_back(method.name);
  }
  return history;
}

}  // namespace qqc::runtime::workload
