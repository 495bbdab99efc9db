#include "harness/runtime/search/random/scenario_generator.h"

#include <algorithm>
#include <bit>
#include <bitset>

#include "absl/strings/str_cat.h"
#include "harness/runtime/search/random/environments.h"

namespace qqc::runtime::search::random {
namespace {

// Each is drawn from evenly, so a number that stands twice is twice as likely.
constexpr std::array<uint8_t, 16> kThreadCounts = {2, 2, 2, 2, 2, 2, 3, 3, 3, 3, 3, 3, 4, 4, 4, 6};
constexpr std::array<uint8_t, 8> kLongestThreads = {2, 2, 3, 3, 4, 4, 6, 10};
constexpr std::array<uint8_t, 8> kPrefixLengths = {0, 0, 0, 1, 2, 3, 4, 8};
// Half of the scenarios are large. Step for step they show most faults far sooner, as they build
// more state and hold more threads mid-way. But a fault that shows in a small one shrinks faster.
constexpr std::array<uint8_t, 8> kLargeThreadCounts = {2, 3, 4, 5, 6, 6, 7, 7};
constexpr uint32_t kLargeFactor = 3;
constexpr uint64_t kSmallAtFirst = 4;
// Now and then the prefix is long enough to cross a block or wrap a ring.
constexpr uint32_t kOddsOfLongPrefix = 128;
constexpr uint32_t kLongestPrefix = 72;
constexpr uint32_t kMostThreadCalls = 48;
// Checking against a user's specification tries every order of the calls that overlap.
constexpr uint32_t kMostCustomThreadCalls = 9;

void FitArguments(const workload::TargetMethod& method, Call& call) {
  for (size_t i = 0; i < call.arguments.size(); ++i) {
    const workload::ArgumentRange range = method.ranges[i];
    int32_t& argument = call.arguments[i];
    if (argument >= range.min && argument <= range.max) continue;
    argument = static_cast<int32_t>(
        range.min + static_cast<int64_t>(static_cast<uint32_t>(argument) % range.size()));
  }
}

}  // namespace

ScenarioGenerator::ScenarioGenerator(const workload::Target& target, const ScenarioShape& shape,
                                     const RunContext& context, Random& random)
    : target_(target), shape_(shape), context_(context), random_(random) {
  if (!target.has_operations()) return;
  for (size_t i = 0; i < target.methods.size(); ++i) {
    const workload::MethodSet bit = workload::MethodSet{1} << i;
    const Method method = target.methods[i].method;
    all_methods_ |= bit;
    if (method == Method::kAdd) adders_ |= bit;
    if (method != Method::kAdd && method != Method::kWrite) observers_ |= bit;
  }
  for (const std::string& name : shape.methods) {
    const std::optional<uint8_t> method = target.FindMethod(name);
    if (!method) throw UnusableError(absl::StrCat(target.name, " has no operation ", name));
    fixed_methods_.push_back(*method);
  }
  const uint32_t allowed_threads = workload::AllowedThreads(target, shape.threads);
  max_threads_ = shape.threads != 0 ? shape.threads : std::min(allowed_threads, kMostVariedThreads);
  const uint64_t fixed_calls = uint64_t{max_threads_} * shape.calls_per_thread;
  if (fixed_calls > kMaxCalls / 2) {
    throw UnusableError(
        absl::StrCat("the threads may have at most ", kMaxCalls / 2, " operations in all"));
  }
  max_thread_calls_ =
      std::max({target.spec.kind == SpecKind::kCustom ? kMostCustomThreadCalls : kMostThreadCalls,
                2 * shape.threads, static_cast<uint32_t>(fixed_calls)});
}

Call ScenarioGenerator::RandomCall(Lane lane, workload::MethodSet methods) {
  Call call = {lane, workload::NthMethod(
                         methods, std::has_single_bit(methods) ? 0 : random_.Below(1 << 20))};
  const workload::TargetMethod& method = target_.methods[call.method];
  for (size_t i = 0; i < method.arity; ++i) {
    const workload::ArgumentRange range = method.ranges[i];
    if (range.size() > 1)
      call.arguments[i] = static_cast<int32_t>(range.min + int64_t{random_.Below(range.size())});
    if (range.size() == 1) call.arguments[i] = range.min;
  }
  return call;
}

workload::MethodSet ScenarioGenerator::DrawRole(std::vector<workload::Role>& roles) {
  if (target_.roles.empty()) {
    // A thread that only adds, or only removes, drives a structure to its edges.
    const bool is_one_sided = !std::has_single_bit(all_methods_) && random_.OneIn(4);
    return is_one_sided
               ? workload::MethodSet{1} << workload::NthMethod(all_methods_, random_.Below(1 << 20))
               : all_methods_;
  }
  const auto role = roles.begin() + random_.Below(roles.size());
  const workload::MethodSet methods = role->methods;
  if (--role->max_threads == 0) roles.erase(role);
  return methods;
}

void ScenarioGenerator::AddCalls(Scenario& scenario, Lane lane, workload::MethodSet methods,
                                 int64_t count) {
  for (; count > 0; --count) scenario.calls.push_back(RandomCall(lane, methods));
}

void ScenarioGenerator::AddDrain(Scenario& scenario) {
  if (!has_main_lanes()) return;
  int64_t length = target_.blocking ? 0 : random_.Between(1, 2);
  for (size_t i = 0; target_.is_collection() && i < scenario.calls.size(); ++i) {
    length += (adders_ >> scenario.calls[i].method & 1) != 0 ? 1 : -1;
  }
  AddCalls(scenario, kDrainLane, observers_, std::max<int64_t>(length, target_.blocking ? 0 : 1));
}

void ScenarioGenerator::DrawRestAnew(const Scenario& parent, std::span<const uint16_t> begun,
                                     Scenario& scenario) {
  scenario.calls.clear();
  scenario.environment = parent.environment;
  scenario.threads = parent.threads;
  if (shape_.threads == 0 && target_.roles.empty() && scenario.threads < max_threads_ &&
      random_.OneIn(4)) {
    ++scenario.threads;
  }
  uint32_t room = max_thread_calls_;
  for (uint32_t lane = 1; lane <= scenario.threads; ++lane)
    room -= std::min<uint32_t>(room, std::max<uint32_t>(begun[lane], 1));
  const uint32_t longest = 1U << random_.Below(5);
  auto call = parent.calls.begin();
  for (; call != parent.calls.end() && call->lane == kPrefixLane; ++call)
    scenario.calls.push_back(*call);
  for (uint32_t thread = 1; thread <= scenario.threads; ++thread) {
    const auto lane = static_cast<Lane>(thread);
    workload::MethodSet methods = 0;
    for (uint32_t place = 0; call != parent.calls.end() && call->lane == lane; ++call, ++place) {
      if (place < begun[lane]) scenario.calls.push_back(*call);
      methods |= workload::MethodSet{1} << call->method;
    }
    if (target_.roles.empty()) methods = DrawRole(free_roles_);
    const uint32_t optional = std::min(random_.Between(0, longest), room);
    room -= optional;
    AddCalls(scenario, lane, methods,
             shape_.calls_per_thread != 0 ? int64_t{shape_.calls_per_thread} - begun[lane]
                                          : optional + (begun[lane] == 0 ? 1 : 0));
  }
  if (random_.OneIn(2)) AddDrain(scenario);
  FixMethods(scenario);
  MakePrioritiesDistinct(scenario);
}

void ScenarioGenerator::Generate(Scenario& scenario) {
  scenario.calls.clear();
  DrawEnvironment(context_, random_, scenario.environment);
  if (!target_.has_operations()) return;
  const auto draw = [&](const auto& numbers) -> uint32_t {
    return numbers[random_.Below(numbers.size())];
  };
  if (has_main_lanes()) {
    const bool is_long = target_.spec.kind != SpecKind::kCustom && random_.OneIn(kOddsOfLongPrefix);
    const bool only_adds = adders_ != 0 && (target_.blocking || !random_.OneIn(3));
    uint32_t length = is_long ? random_.Between(1, kLongestPrefix) : draw(kPrefixLengths);
    length = std::min(length, target_.spec.capacity.value_or(length));
    AddCalls(scenario, kPrefixLane, only_adds ? adders_ : all_methods_, length);
  }
  const bool is_large = target_.spec.kind != SpecKind::kCustom && ++generated_ > kSmallAtFirst &&
                        random_.OneIn(2) && !context_.effort.checks_dominate();
  scenario.threads =
      shape_.threads != 0
          ? shape_.threads
          : std::min(is_large ? draw(kLargeThreadCounts) : draw(kThreadCounts), max_threads_);
  const uint32_t longest =
      std::max(1U, std::min(draw(kLongestThreads) * (is_large ? kLargeFactor : 1),
                            max_thread_calls_ / scenario.threads));
  free_roles_ = target_.roles;
  for (uint32_t thread = 1; thread <= scenario.threads; ++thread) {
    AddCalls(scenario, static_cast<Lane>(thread), DrawRole(free_roles_),
             shape_.calls_per_thread != 0
                 ? shape_.calls_per_thread
                 : random_.Between(is_large ? (longest + 1) / 2 : 1, longest));
  }
  if (random_.OneIn(2)) AddDrain(scenario);
  FixMethods(scenario);
  MakePrioritiesDistinct(scenario);
}

void ScenarioGenerator::GenerateOfSize(uint32_t calls, Scenario& scenario) {
  scenario.calls.clear();
  scenario.threads = random_.Between(std::min(calls, 2U), std::min(calls, 4U));
  for (uint32_t i = 0; i < calls; ++i) {
    const uint32_t lane = i < scenario.threads ? i + 1 : random_.Between(1, scenario.threads);
    scenario.calls.push_back(RandomCall(static_cast<Lane>(lane), all_methods_));
  }
  workload::SortByLane(scenario.calls);
  MakePrioritiesDistinct(scenario);
}

void ScenarioGenerator::Mutate(Plan& plan) {
  Scenario& scenario = plan.scenario;
  std::vector<Call>& calls = scenario.calls;
  if (calls.empty() || random_.OneIn(12)) {
    if (random_.OneIn(2)) return DrawEnvironment(context_, random_, scenario.environment);
    scenario.environment.reuse_memory = !scenario.environment.reuse_memory;
    return;
  }
  const auto chosen = calls.begin() + random_.Below(calls.size());
  const auto any_thread = static_cast<Lane>(random_.Between(1, scenario.threads));
  switch (random_.Below(8)) {
    case 0:
      *chosen = RandomCall(chosen->lane, all_methods_);
      break;
    case 1:
      calls.erase(chosen);
      break;
    case 2:
      calls.insert(chosen, RandomCall(chosen->lane, all_methods_));
      break;
    case 3:
      chosen->lane = any_thread;
      break;
    // The rest add at an end, which leaves the schedule so far as it was.
    case 4:
      calls.push_back(RandomCall(static_cast<Lane>(scenario.threads + 1), all_methods_));
      break;
    case 5:
      calls.push_back(RandomCall(kDrainLane, observers_));
      break;
    default:
      calls.push_back(RandomCall(any_thread, all_methods_));
  }
  Repair(plan);
}

void ScenarioGenerator::Repair(Plan& plan) const {
  Scenario& scenario = plan.scenario;
  if (!target_.has_operations()) {
    scenario.calls.clear();
    scenario.threads = 0;
    return;
  }
  for (Call& call : scenario.calls) {
    call.method = static_cast<uint8_t>(call.method % target_.methods.size());
    const bool is_valid = call.is_on_main() ? has_main_lanes() : call.lane <= max_threads_;
    if (!is_valid) call.lane = static_cast<Lane>(call.lane % max_threads_ + 1);
  }
  RepairSizes(scenario);
  scenario.threads = max_threads_;
  workload::Tidy(plan);
  FixMethods(scenario);
  if (!workload::FitsRoles(target_, scenario)) RepairRoles(scenario);
  for (Call& call : scenario.calls) FitArguments(target_.methods[call.method], call);
  MakePrioritiesDistinct(scenario);
}

void ScenarioGenerator::FixMethods(Scenario& scenario) const {
  for (size_t i = 0; !fixed_methods_.empty() && i < scenario.calls.size(); ++i) {
    scenario.calls[i].method = fixed_methods_[i % fixed_methods_.size()];
  }
}

void ScenarioGenerator::RepairSizes(Scenario& scenario) const {
  std::array<uint16_t, 256> lengths{};
  uint32_t thread_calls = 0;
  std::erase_if(scenario.calls, [&](const Call& call) {
    uint16_t& length = lengths[call.lane];
    if (call.is_on_main())
      return ++length > kLongestPrefix + (call.lane == kDrainLane ? kMostThreadCalls : 0);
    if (shape_.calls_per_thread != 0 ? length == shape_.calls_per_thread
                                     : thread_calls == max_thread_calls_) {
      return true;
    }
    ++length;
    ++thread_calls;
    return false;
  });
  for (uint32_t thread = 1; thread <= max_threads_; ++thread) {
    const bool is_needed =
        shape_.threads != 0 || lengths[thread] > 0 || (thread == 1 && thread_calls == 0);
    for (uint32_t length = lengths[thread];
         is_needed && length < std::max(shape_.calls_per_thread, 1U); ++length) {
      scenario.calls.push_back({static_cast<Lane>(thread),
                                static_cast<uint8_t>((thread + length) % target_.methods.size())});
    }
  }
}

// Each thread takes the first free role that has its first call, and its calls are made to fit.
void ScenarioGenerator::RepairRoles(Scenario& scenario) const {
  std::vector<workload::Role> roles = target_.roles;
  Lane lane = kPrefixLane;
  workload::MethodSet methods = 0;
  for (Call& call : scenario.calls) {
    if (std::exchange(lane, call.lane) != call.lane) {
      auto role = std::ranges::find_if(roles, [&](const workload::Role& free) {
        return (free.methods >> call.method & 1) != 0;
      });
      if (role == roles.end()) role = roles.begin();
      methods = role->methods;
      if (--role->max_threads == 0) roles.erase(role);
    }
    if ((methods >> call.method & 1) == 0) call.method = workload::NthMethod(methods, call.method);
  }
}

void ScenarioGenerator::MakePrioritiesDistinct(Scenario& scenario) const {
  if (target_.spec.kind != SpecKind::kPriorityQueue) return;
  std::bitset<2 * kMaxCalls> used;
  for (Call& call : scenario.calls) {
    if ((adders_ >> call.method & 1) == 0) continue;
    while (used[static_cast<size_t>(call.arguments[0])]) ++call.arguments[0];
    used[static_cast<size_t>(call.arguments[0])] = true;
  }
}

}  // namespace qqc::runtime::search::random
