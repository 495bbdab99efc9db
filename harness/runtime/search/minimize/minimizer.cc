#include "harness/runtime/search/minimize/minimizer.h"

#include <algorithm>
#include <set>

#include "harness/base/stopwatch.h"
#include "harness/runtime/search/exhaustive/exhaustive_search.h"
#include "harness/runtime/search/random/scenario_generator.h"
#include "harness/runtime/search/random/schedule_edits.h"
#include "harness/runtime/search/random/walks.h"

namespace qqc::runtime::search::minimize {
namespace {

// Efforts, in steps.
constexpr uint64_t kForShortSearch = 2'000;
constexpr uint64_t kForLongSearch = 150'000;
constexpr uint64_t kForFreshScenarios = 4'000'000;
constexpr uint64_t kForOnePreemption = 100'000;      // It grows with their cube,
constexpr uint64_t kForAnyPreemptions = 16'000'000;  // up to this.
constexpr uint64_t kForHardChecks = 20'000'000;
constexpr uint64_t kStepsPerExecution = 20;  // What an execution costs beside its steps.
constexpr uint32_t kLargestForPairs = 12;
// For failures that take long each time, such as hangs.
constexpr double kMostSeconds = 20;
constexpr double kMostSecondsForSlowFailures = 2;

class Minimizer {
 public:
  Minimizer(judge::Judge& judge, judge::CauseId cause)
      : judge_(judge), cause_(cause), generator_(judge.target(), {}, judge.context(), random_) {
    using enum FailureKind;
    const std::optional<FailureKind> kind = judge.cause(cause).failure;
    is_slow_ =
        kind == kHang || kind == kOutOfMemory || kind == kCheckLimit || kind == kStackOverflow;
  }

  Plan Run(const Plan& plan) {
    best_ = plan;
    size_ = {~0U};
    if (!Follow(plan)) return plan;
    while (is_only_hard_ && (CutCalls(0) || CutPairs(0))) {
    }
    if (is_only_hard_) return plan;
    Plan renamed = best_;
    for (Call& call : renamed.scenario.calls) {
      const int fresh = judge_.target().methods[call.method].fresh_argument;
      if (fresh >= 0) call.arguments[static_cast<size_t>(fresh)] = workload::kFreshValue;
    }
    Follow(renamed, Accept::kIfNoLarger);
    SimplifyEnvironment();
    const auto cut_all = [&](uint64_t effort) { return CutCalls(effort) || JoinLanes(effort); };
    do {
      while (cut_all(0) || cut_all(kForShortSearch) || CutPairs(0)) {
      }
    } while (FindFreshScenario() || cut_all(kForLongSearch) || CutPairs(kForShortSearch) ||
             (SimplifySchedule() && cut_all(kForShortSearch)));
    MakeCanonical();
    return best_;
  }

 private:
  enum class Accept : uint8_t { kIfSmaller, kIfNoLarger, kIfNoMorePreemptions };

  bool OutOfTime() const {
    return StopRequested() || out_of_time_ ||
           (is_only_hard_ && judge_.effort().checking > last_hard_check_);
  }

  // Runs it, and makes it the best if it fails and is small enough.
  bool Try(const Scenario& scenario, Strategy& strategy, Accept accept = Accept::kIfSmaller) {
    judge_.Try(scenario, strategy, trial_);
    const Execution& execution = trial_.execution;
    const bool shows_cause = trial_.Shows(cause_);
    if (shows_cause && std::exchange(is_only_hard_, false)) size_ = {~0U};
    const bool fails =
        shows_cause || (is_only_hard_ && std::ranges::count(trial_.hard_claims, cause_) > 0);
    spent_ += kStepsPerExecution + std::max<uint64_t>(execution.steps, execution.events.size());
    if (fails || ++tries_ % 64 == 0)
      out_of_time_ = stopwatch_.Seconds() > (is_slow_ ? kMostSecondsForSlowFailures : kMostSeconds);
    if (!fails) return false;
    const protocol::Size size = judge_.workload().SizeOf(execution);
    protocol::Size limit = size_;
    if (accept == Accept::kIfNoMorePreemptions) limit.steps += limit.steps / 8 + 1;
    if (accept == Accept::kIfSmaller ? size >= limit : size > limit) return false;
    if (accept == Accept::kIfNoMorePreemptions) execution.CopyPlan(wandering_);
    if (size > size_) return false;
    execution.CopyPlan(best_);
    origins_ = execution.origins;
    return size < std::exchange(size_, size) || accept == Accept::kIfNoLarger;
  }

  bool Follow(const Plan& plan, Accept accept = Accept::kIfSmaller, Strategy* then = nullptr) {
    if (is_slow_ && OutOfTime()) return false;
    Follower follower(plan, then);
    return Try(plan.scenario, follower, accept);
  }

  // Calls `attempt` until it succeeds or the effort is spent.
  template <class Attempt>
  bool Persist(uint64_t effort, Attempt attempt) {
    for (const uint64_t end = spent_ + effort; spent_ < end && !OutOfTime();) {
      if (attempt()) return true;
    }
    return false;
  }

  // Returns whether it stopped at a schedule that it accepts.
  bool Exhaust(exhaustive::ExhaustiveSearch& search, uint64_t effort, Accept accept) {
    const bool stopped = Persist(effort, [&] {
      return Try(search.scenario(), search, accept) || !search.Advance(trial_.execution);
    });
    return stopped && !search.completeness().finished;
  }

  // Looks for any failing schedule of a smaller scenario. The plan's own is the hint.
  bool FindSchedule(const Plan& plan, uint64_t effort) {
    if (OutOfTime() || !workload::FitsRoles(judge_.target(), plan.scenario)) return false;
    if (exhausted_.contains(plan.scenario.calls)) return false;
    if (Follow(plan)) return true;
    Plan varied;
    const auto vary = [&] {
      varied = plan;
      for (uint32_t edits = random_.Between(1, 3); edits > 0; --edits)
        random::EditSchedule(varied.slices, random_);
      if (random_.OneIn(3))
        random::Truncate(varied.slices, random_.Below(random::CountSteps(varied.slices) + 1));
      return Follow(varied, Accept::kIfSmaller, &walks_.DrawEvenly());
    };
    if (Persist(effort / 4, vary)) return true;
    exhaustive::ExhaustiveSearch search(plan.scenario, {});
    if (Exhaust(search, effort / 2, Accept::kIfSmaller)) return true;
    if (search.completeness().covers_environment() && !search.completeness().missed_switches) {
      exhausted_.insert(plan.scenario.calls);
      return false;
    }
    return Persist(effort / 4, [&] { return Try(plan.scenario, walks_.DrawEvenly()); });
  }

  // The best plan without the calls that `is_cut` picks by index, and without their steps.
  template <class Predicate>
  Plan Without(Predicate is_cut) const {
    std::vector<ThreadId> picks;
    for (const Slice& slice : best_.slices) picks.insert(picks.end(), slice.steps, slice.thread);
    for (const OperationOrigin& origin : origins_) {
      const Lane lane = best_.scenario.calls[origin.call].lane;
      if (!is_cut(origin.call) || origin.first_turn == 0) continue;
      const size_t end = std::min<size_t>(origin.last_turn, picks.size());
      for (size_t i = origin.first_turn - 1; i < end; ++i) {
        if (picks[i] == lane) picks[i] = kNoThread;
      }
    }
    Plan plan = {{{}, best_.scenario.threads, best_.scenario.environment}, {}, best_.choices};
    for (size_t i = 0; i < best_.scenario.calls.size(); ++i) {
      if (!is_cut(i)) plan.scenario.calls.push_back(best_.scenario.calls[i]);
    }
    for (const ThreadId thread : picks) {
      if (thread != kNoThread) plan.AddTurn(thread);
    }
    workload::Tidy(plan);
    return plan;
  }

  bool CutCalls(uint64_t effort) {
    const protocol::Size before = size_;
    const std::vector<Call>& calls = best_.scenario.calls;
    for (size_t i = calls.size(); i-- > 0;) {
      if (i >= calls.size() || (i > 0 && calls[i - 1].lane == calls[i].lane)) continue;
      FindSchedule(Without([&, lane = calls[i].lane](size_t j) { return calls[j].lane == lane; }),
                   effort);
    }
    for (size_t i = calls.size(); i-- > 0;) {
      if (i < calls.size()) FindSchedule(Without([&](size_t j) { return j == i; }), effort);
    }
    return size_ < before;
  }

  // An addition and its removal can often go only together.
  bool CutPairs(uint64_t effort) {
    const size_t count = best_.scenario.calls.size();
    if (effort > 0 && count > kLargestForPairs) return false;
    for (size_t a = 0; a < count && !OutOfTime(); ++a) {
      for (size_t b = a + 1; b < count; ++b) {
        if (FindSchedule(Without([&](size_t j) { return j == a || j == b; }), effort)) return true;
      }
    }
    return false;
  }

  // Gives one lane's calls to another thread, in the order in which they were all called.
  bool JoinLanes(uint64_t effort) {
    if (size_.threads < 2) return false;
    const Plan plan = best_;
    const std::vector<Call>& calls = plan.scenario.calls;
    std::vector<size_t> order;
    for (const OperationOrigin& origin : origins_) order.push_back(origin.call);
    for (size_t i = 0; i < calls.size(); ++i) {
      if (std::ranges::count(order, i) == 0) order.push_back(i);
    }
    // Lane 0 stands for both the prefix and the drain.
    for (uint32_t from = 0; from <= plan.scenario.threads; ++from) {
      for (uint32_t to = 1; to <= (from == 0 ? plan.scenario.threads : from - 1); ++to) {
        Plan joined = plan;
        for (size_t i = 0; i < order.size(); ++i) {
          Call& call = joined.scenario.calls[i] = calls[order[i]];
          if (call.lane % kDrainLane == from) call.lane = static_cast<Lane>(to);
        }
        for (Slice& slice : joined.slices) {
          if (slice.thread == from) slice.thread = to;
        }
        workload::Tidy(joined);
        if (joined.scenario != plan.scenario && FindSchedule(joined, effort)) return true;
      }
    }
    return false;
  }

  // A call can often go only if another changes with it, such as to another key.
  bool TryNearbyScenario() {
    ++spent_;
    const size_t cut = random_.Below(best_.scenario.calls.size());
    Plan plan = Without([&](size_t j) { return j == cut; });
    do {
      generator_.Mutate(plan);
    } while (random_.OneIn(2));
    return plan.scenario.calls.size() < size_.operations &&
           Follow(plan, Accept::kIfSmaller, &walks_.DrawEvenly());
  }

  bool FindFreshScenario() {
    if (size_.operations < 2 || size_.operations > kLargestForPairs) return false;
    if (std::exchange(searched_below_, size_.operations) == size_.operations) return false;
    Scenario scenario;
    // Small ones are few, and need less.
    const uint64_t effort = std::min(kForFreshScenarios, uint64_t{1000} << (2 * size_.operations));
    const auto try_fresh = [&] {
      const uint32_t largest = size_.operations - 1;
      ++spent_;
      generator_.GenerateOfSize(random_.OneIn(4) ? random_.Between(1, largest) : largest, scenario);
      scenario.environment = best_.scenario.environment;
      return workload::FitsRoles(judge_.target(), scenario) && Try(scenario, walks_.DrawEvenly());
    };
    return Persist(effort, try_fresh) ||
           Persist(effort / 4, [this] { return TryNearbyScenario(); });
  }

  bool JoinSlices() {
    const protocol::Size before = size_;
    for (size_t i = best_.slices.size(); i-- > 0 && !OutOfTime();) {
      for (int way = 0; way < 3 && i < best_.slices.size(); ++way) {
        Plan plan = best_;
        if (way == 0) {
          plan.slices.resize(i);
        } else {
          random::JoinWithNextSlice(plan.slices, i, way == 1);
        }
        Follow(plan);
      }
    }
    return size_ < before;
  }

  // A preemption often cannot go until others have moved, so this wanders among the failing
  // schedules that are no worse.
  bool Wander() {
    wandering_ = best_;
    Plan plan;
    const uint64_t preemptions = size_.preemptions;
    const uint64_t effort = kForOnePreemption * preemptions * preemptions * preemptions;
    return Persist(std::min(effort, kForAnyPreemptions), [&] {
      plan = wandering_;
      for (uint32_t edits = random_.Between(1, 3); edits > 0; --edits)
        random::EditSchedule(plan.slices, random_);
      Follow(plan, Accept::kIfNoMorePreemptions);
      return size_.preemptions < preemptions;
    });
  }

  // Takes the first failing schedule, in a fixed order, with at most this many preemptions.
  // Returns whether it is sure that there is none.
  bool RuleOut(uint32_t preemptions, Accept accept) {
    exhaustive::ExhaustiveSearch search(best_.scenario, {.max_preemptions = preemptions});
    Exhaust(search, 2 * kForLongSearch, accept);
    return search.completeness().covers_environment();
  }

  bool SimplifySchedule() {
    const protocol::Size before = size_;
    while (JoinSlices()) {
    }
    uint32_t fewest = 0;
    while (fewest < size_.preemptions && RuleOut(fewest, Accept::kIfSmaller)) ++fewest;
    while (fewest < size_.preemptions && (JoinSlices() || Wander())) {
    }
    return size_ < before;
  }

  // Takes that environment if it has a failing schedule which is no worse.
  void TryEnvironment(const Environment& environment) {
    if (OutOfTime() || environment == best_.scenario.environment) return;
    Plan plan = best_;
    plan.scenario.environment = environment;
    if (Follow(plan, Accept::kIfNoLarger)) return;
    // Its turns may have shifted.
    const std::set<std::vector<Call>> exhausted = std::exchange(exhausted_, {});
    FindSchedule(plan, kForShortSearch * (1 + size_.preemptions));
    exhausted_ = exhausted;
  }

  void SimplifyEnvironment() {
    const auto try_with = [&](auto change) {
      Environment environment = best_.scenario.environment;
      change(environment);
      TryEnvironment(environment);
    };
    try_with([](Environment& environment) { environment.switch_points.clear(); });
    for (const SourceId point : std::vector(best_.scenario.environment.switch_points))
      try_with([&](Environment& environment) { std::erase(environment.switch_points, point); });
    try_with([](Environment& environment) { environment.loop_turns = 0; });
    try_with([](Environment& environment) { environment.dirty_memory = false; });
    try_with([](Environment& environment) { environment.reuse_memory = false; });
  }

  void MakeCanonical() {
    SimplifyEnvironment();
    Plan plan;
    for (size_t i = best_.choices.size(); i-- > 0 && !OutOfTime();) {
      plan = best_;
      if (i < plan.choices.size() && std::exchange(plan.choices[i].value, 0) != 0)
        Follow(plan, Accept::kIfNoLarger);
    }
    RenameArguments();
    SortThreads();
    if (!OutOfTime()) RuleOut(size_.preemptions, Accept::kIfNoLarger);
  }

  // Numbers keys and values from 1, in the order of their use, or else of their size.
  void RenameArguments() {
    for (const bool by_size : {true, false}) {
      Plan plan = best_;
      std::vector<int32_t*> arguments;
      for (Call& call : plan.scenario.calls) {
        const workload::TargetMethod& method = judge_.target().methods[call.method];
        for (size_t i = 0; i < method.arity; ++i) {
          if (call.arguments[i] > 0 && method.ranges[i].min <= 1)
            arguments.push_back(&call.arguments[i]);
        }
      }
      std::vector<int32_t> values;
      for (const int32_t* argument : arguments) {
        if (std::ranges::count(values, *argument) == 0) values.push_back(*argument);
      }
      if (by_size) std::ranges::sort(values);
      bool fits = true;
      for (int32_t* argument : arguments) {
        const auto renamed =
            static_cast<int32_t>(std::ranges::find(values, *argument) - values.begin() + 1);
        // A user's range may not hold a larger one.
        fits &= renamed <= *argument || judge_.target().spec.kind != SpecKind::kCustom;
        *argument = renamed;
      }
      if (fits) Follow(plan, Accept::kIfNoLarger);
    }
  }

  // The longest thread first, and equal ones in the order of their calls.
  void SortThreads() {
    Plan plan = best_;
    std::vector<std::pair<std::vector<Call>, Lane>> threads(plan.scenario.threads);
    for (Call call : plan.scenario.calls) {
      if (call.is_on_main()) continue;
      const Lane lane = std::exchange(call.lane, 0);
      threads[lane - 1].first.push_back(call);
      threads[lane - 1].second = lane;
    }
    std::ranges::sort(threads, [](const auto& a, const auto& b) {
      return a.first.size() != b.first.size() ? a.first.size() > b.first.size() : a < b;
    });
    const auto renumber = [&](uint32_t lane) {
      const auto found =
          std::ranges::find_if(threads, [&](const auto& thread) { return thread.second == lane; });
      return found == threads.end() ? lane : static_cast<uint32_t>(found - threads.begin() + 1);
    };
    for (Call& call : plan.scenario.calls) call.lane = static_cast<Lane>(renumber(call.lane));
    for (Slice& slice : plan.slices) slice.thread = renumber(slice.thread);
    workload::Tidy(plan);
    Follow(plan, Accept::kIfNoLarger);
  }

  judge::Judge& judge_;
  const judge::CauseId cause_;
  Random random_;
  random::ScenarioGenerator generator_;
  random::Walks walks_{random_};
  judge::Trial trial_;
  Plan best_;
  protocol::Size size_;
  std::vector<OperationOrigin> origins_;  // Of the best.
  Plan wandering_;
  std::set<std::vector<Call>> exhausted_;
  uint32_t searched_below_ = 0;
  uint64_t spent_ = 0;
  uint64_t tries_ = 0;
  const base::Stopwatch stopwatch_;
  bool is_slow_ = false;  // A failing run may take seconds, so not even tidying is worth overtime.
  bool out_of_time_ = false;
  bool is_only_hard_ = true;  // No plan so far has shown the cause for certain.
  const uint64_t last_hard_check_ = judge_.effort().checking + kForHardChecks;
};

}  // namespace

Plan Minimize(judge::Judge& judge, const Plan& plan, judge::CauseId cause) {
  return Minimizer(judge, cause).Run(plan);
}

}  // namespace qqc::runtime::search::minimize
