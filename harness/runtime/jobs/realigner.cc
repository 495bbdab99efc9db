#include "harness/runtime/jobs/realigner.h"

#include <algorithm>

#include "checkers/support/events.h"
#include "harness/base/stable_hash.h"
#include "harness/base/stopwatch.h"
#include "harness/runtime/search/exhaustive/exhaustive_search.h"
#include "harness/runtime/search/random/environments.h"
#include "harness/runtime/search/random/schedule_edits.h"
#include "harness/runtime/search/random/walks.h"

namespace qqc::runtime::jobs {
namespace {

// The recorded order of calls and returns.
class Course {
 public:
  explicit Course(const History& history) : recorded_(history.operations) {
    for (const Operation& operation : recorded_) size_ += operation.pending() ? 1U : 2U;
  }

  // How many of the history's first calls and returns are the recorded ones.
  EventIndex Agreement(const History& history) const {
    EventIndex agreed = SizeOf(history);
    for (size_t id = 0; id < history.operations.size(); ++id) {
      const Operation& operation = history.operations[id];
      if (id == recorded_.size() || operation.call != recorded_[id].call ||
          operation.process != recorded_[id].process) {
        return std::min(agreed, operation.call);
      }
      if (!operation.pending() && !ReturnsAlike(operation, recorded_[id]))
        agreed = std::min(agreed, operation.ret);
    }
    return agreed;
  }
  bool IsWhole(const History& history) const {
    return SizeOf(history) == size_ && Agreement(history) == size_;
  }

  // The threads whose turn would leave the course: all, if it has been left.
  ThreadSet HeldBack(const Execution& so_far) const {
    if (recorded_.empty()) return {};  // The file of a process that died has no history.
    const EventIndex size = SizeOf(so_far.history);
    if (Agreement(so_far.history) < size) return ThreadSet::Below(kMaxThreads);
    ThreadSet held_back = so_far.about_to_call;
    const size_t next = so_far.history.operations.size();
    if (next < recorded_.size() && recorded_[next].call == size &&
        held_back.Has(static_cast<ThreadId>(recorded_[next].process))) {
      held_back.Remove(static_cast<ThreadId>(recorded_[next].process));
    }
    return held_back;
  }

 private:
  static EventIndex SizeOf(const History& history) {
    return static_cast<EventIndex>(2 * std::ssize(history.operations) -
                                   std::ranges::count_if(history.operations, &Operation::pending));
  }
  static bool ReturnsAlike(const Operation& a, const Operation& b) {
    const support::Payload first = support::ExactPayload(a, /*is_call=*/false);
    const support::Payload second = support::ExactPayload(b, /*is_call=*/false);
    return a.ret == b.ret && first.value == second.value && first.result == second.result;
  }

  const std::vector<Operation>& recorded_;
  EventIndex size_ = 0;
};

// Keeps another strategy on the course.
class Steering final : public Strategy {
 public:
  Steering(const Course& course, Strategy& steered) : course_(course), steered_(steered) {}

  void Begin(const Execution& previous) override { steered_.Begin(previous); }
  ThreadId Pick(const Decision& decision) override {
    const ThreadSet held_back = course_.HeldBack(*decision.so_far);
    if (held_back.empty()) return steered_.Pick(decision);
    Decision narrowed = decision;
    for (ThreadSet* set : {&narrowed.ready, &narrowed.waiting, &narrowed.polling, &narrowed.stuck})
      *set = *set - held_back;
    if (narrowed.ready.empty()) std::swap(narrowed.ready, narrowed.waiting);
    return narrowed.ready.empty() ? kNoThread : steered_.Pick(narrowed);
  }
  uint32_t Choose(ChoiceKind kind, uint32_t count) override { return steered_.Choose(kind, count); }

 private:
  const Course& course_;
  Strategy& steered_;
};

// Follows a plan as if some kinds of step, or the steps at some places, had taken no turn or two.
class Recounter final : public Strategy {
 public:
  Recounter(const Plan& plan, Random& random)
      : slices_(plan.slices),
        follower_(plan),
        salt_(random.Below(~uint32_t{0})),
        odds_of_change_(2U << random.Below(5)),
        goes_by_kind_(random.OneIn(4)),
        switches_early_(random.OneIn(2)) {}

  void Begin(const Execution& previous) override {
    follower_.Begin(previous);
    slice_ = counted_ = 0;
  }
  ThreadId Pick(const Decision& decision) override {
    for (; slice_ < slices_.size(); ++slice_, counted_ = 0) {
      const auto [thread, length] = slices_[slice_];
      if (!decision.Allows(thread)) continue;
      const uint32_t turns = FormerTurns(decision.NextStepOf(thread));
      // A step that took no turn ran along with the step before it.
      if (counted_ >= length && (turns > 0 || switches_early_)) continue;
      counted_ += turns;
      return thread;
    }
    return PickPlainly(decision);
  }
  uint32_t Choose(ChoiceKind kind, uint32_t count) override {
    return follower_.Choose(kind, count);
  }

 private:
  uint32_t FormerTurns(const Action& step) const {
    const uint64_t hash = base::HashStep(
        base::HashStep(0, salt_), goes_by_kind_ ? static_cast<uint64_t>(step.kind) : step.pc);
    if (hash % odds_of_change_ != 0) return 1;
    return (hash >> 32) % 2 == 0 ? 0 : 2;
  }

  const std::vector<Slice>& slices_;
  Follower follower_;
  const uint32_t salt_;
  const uint32_t odds_of_change_;
  const bool goes_by_kind_;
  const bool switches_early_;
  size_t slice_ = 0;
  uint32_t counted_ = 0;
};

// Changes the lengths of slices, and keeps their order.
void Resize(std::vector<Slice>& slices, Random& random) {
  constexpr uint32_t kWhole = 16;
  constexpr uint32_t kLongestSlice = ChoiceLog::kMaxTurns;
  const uint32_t scale = random.OneIn(8) ? random.Between(kWhole / 4, 3 * kWhole) : kWhole;
  const uint32_t radius = random.OneIn(8) ? 4U << random.Below(4) : random.Between(1, 3);
  // Most changes add steps to all slices, or take steps from all.
  const uint32_t most_added = random.OneIn(3) ? 0 : radius;
  const uint32_t most_taken = most_added > 0 && random.OneIn(2) ? 0 : radius;
  const uint32_t odds = 1U << random.Below(3);
  const bool has_one_offset = random.OneIn(8);
  uint32_t offset = random.Between(0, most_added + most_taken);
  for (Slice& slice : slices) {
    slice.steps = (std::min(slice.steps, kLongestSlice) * scale + random.Below(kWhole)) / kWhole;
    if (!random.OneIn(odds)) continue;
    if (!has_one_offset) offset = random.Between(0, most_added + most_taken);
    slice.steps = std::max(slice.steps + offset, most_taken + 1) - most_taken;
  }
}

class Realigner {
 public:
  Realigner(judge::Judge& judge, const Plan& recorded, const History& history,
            const std::function<bool(const judge::Trial&)>& has_verdict)
      : judge_(judge),
        recorded_(recorded),
        course_(history),
        has_verdict_(has_verdict),
        furthest_(recorded),
        all_({recorded.scenario.calls, recorded.scenario.threads},
             {.widens_memory = true,
              .widens_switch_points = true,
              .widens_loop_turns = true,
              .held_back = [this](const Execution& so_far) { return course_.HeldBack(so_far); }}) {}

  Realignment Run(double seconds) {
    // The first few find a schedule that is close to the recorded one, if any is.
    constexpr uint64_t kRoundsOfOnlyNearTries = 64;
    const base::Stopwatch stopwatch;
    for (uint64_t round = 0; !result_.plan && !result_.covered_all; ++round) {
      if (StopRequested() || stopwatch.Seconds() > seconds) break;
      Recount();
      Edit();
      Edit();
      if (round < kRoundsOfOnlyNearTries) continue;
      Climb();
      TryNextOfAll();
    }
    return std::move(result_);
  }

 private:
  void Try(const Scenario& scenario, Strategy& strategy) {
    ++result_.executions;
    judge_.Try(scenario, strategy, trial_);
    const Execution& execution = trial_.execution;
    if (course_.IsWhole(execution.history) && has_verdict_(trial_))
      result_.plan = execution.ToPlan();
    if (const EventIndex agreed = course_.Agreement(execution.history); agreed >= most_agreed_) {
      most_agreed_ = agreed;
      execution.CopyPlan(furthest_);
    }
  }

  void TrySteered(const Scenario& scenario, Strategy& strategy) {
    if (result_.plan) return;
    Steering steering(course_, strategy);
    Try(scenario, steering);
  }

  // Heap addresses may have moved, and a loop that used to take turns may now be run in one go.
  void VaryEnvironment() {
    constexpr uint32_t kOddsOfAnother = 8;
    varied_.scenario.environment = recorded_.scenario.environment;
    if (random_.OneIn(kOddsOfAnother))
      search::random::DrawEnvironment(judge_.context(), random_, varied_.scenario.environment);
  }

  void Recount() {
    Recounter recounter(recorded_, random_);
    TrySteered(recorded_.scenario, recounter);
  }

  void Edit() {
    varied_ = recorded_;
    VaryEnvironment();
    const bool resizes = !random_.OneIn(4);
    if (resizes) Resize(varied_.slices, random_);
    for (bool edits = !resizes || random_.OneIn(4); edits; edits = random_.OneIn(2))
      search::random::EditSchedule(varied_.slices, random_);
    Follower follower(varied_, random_.OneIn(4) ? &walks_.DrawEvenly() : nullptr);
    TrySteered(varied_.scenario, follower);
  }

  void Climb() {
    varied_ = furthest_;
    if (random_.OneIn(4)) VaryEnvironment();
    // What went wrong is mostly near the end.
    const uint32_t turns = search::random::CountSteps(varied_.slices);
    const uint32_t undone = random_.Below((turns >> random_.Below(5)) + 1);
    search::random::Truncate(varied_.slices, turns - undone);
    if (random_.OneIn(4)) varied_.choices.resize(random_.Below(varied_.choices.size() + 1));
    if (random_.OneIn(4)) varied_.choices = recorded_.choices;
    Follower follower(varied_, &walks_.DrawEvenly());
    TrySteered(varied_.scenario, follower);
  }

  void TryNextOfAll() {
    if (result_.plan || all_.completeness().finished) return;
    Try(all_.scenario(), all_);
    all_.Advance(trial_.execution);
    result_.covered_all = all_.completeness().complete();
  }

  judge::Judge& judge_;
  const Plan& recorded_;
  const Course course_;
  const std::function<bool(const judge::Trial&)>& has_verdict_;
  Realignment result_;
  judge::Trial trial_;
  Random random_;
  search::random::Walks walks_{random_};
  Plan varied_;
  Plan furthest_;
  search::exhaustive::ExhaustiveSearch all_;
  EventIndex most_agreed_ = 0;
};

}  // namespace

Realignment Realign(judge::Judge& judge, const Plan& recorded, const History& history,
                    const std::function<bool(const judge::Trial&)>& has_verdict, double seconds) {
  return Realigner(judge, recorded, history, has_verdict).Run(seconds);
}

}  // namespace qqc::runtime::jobs
