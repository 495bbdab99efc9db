// Every scenario and schedule within bounds.
//
// A scenario is a sequence of calls, in the order in which they are made, and a thread for each.
// If the structure never asks which thread it is on, one thread for each call is enough: that has
// every history, and the most races. Otherwise every way to share the calls among threads is run.
#include <algorithm>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_cat.h"
#include "checkers/bracket.h"
#include "harness/runtime/jobs/jobs.h"
#include "harness/runtime/memory/memory.h"
#include "harness/runtime/search/exhaustive/exhaustive_search.h"
#include "harness/runtime/threads/watchdog.h"

namespace qqc::internal {
namespace {

constexpr size_t kMostDistinctCalls = 4096;
constexpr size_t kMostCountedHistories = size_t{1} << 25;
constexpr size_t kMostListedHistories = size_t{1} << 22;

// Steps to the next list of digits, where digit i is at most limit(i). False after the last.
template <class Limit>
bool NextDigits(std::vector<uint32_t>& digits, Limit limit) {
  for (size_t i = digits.size(); i-- > 0;) {
    if (digits[i] < limit(i)) {
      ++digits[i];
      return true;
    }
    digits[i] = 0;
  }
  return false;
}

class Explorer {
 public:
  Explorer(const Target& target, const protocol::Request& request, const EventSink& sink)
      : target_(target), request_(request), session_(target, request, sink, true) {
    if (!target.is_test() &&
        (request.max_ops == 0 || request.max_open == 0 || request.max_ops > kMaxScenarioThreads)) {
      throw UnusableError(absl::StrCat("--max-ops must be from 1 to ", kMaxScenarioThreads,
                                       ", and --max-open at least 1"));
    }
    reduce_ = request.reduce && request.max_preemptions < 0;
    threads_matter_ = !target.roles.empty() || target.structure.create_thread_state != nullptr ||
                      session_.runner().Judges(protocol::AsProperty(Condition::kSequential));
    session_.SetStrategy("exhaustive");
  }

  void Run() {
    Outcome outcome = Outcome::kRestart;
    while (outcome == Outcome::kRestart) {
      result_ = {};
      histories_.clear();
      executions_with_reuse_ = finished_size_ = 0;
      outcome = target_.is_test() ? ExploreScenario({}) : ExploreSizes();
    }
    result_.complete = outcome == Outcome::kDone && !has_gaps_;
    result_.distinct_histories = histories_.size();
    result_.coverage = DescribeCoverage(outcome);
    std::ranges::sort(result_.histories);
    session_.Finish();
    session_.Send(result_);
  }

 private:
  enum class Outcome : uint8_t { kDone, kStopped, kRestart };

  std::vector<Call> DistinctCalls(uint32_t size) const {
    std::vector<Call> calls;
    for (size_t index = 0; index < target_.methods.size(); ++index) {
      auto [first, second] = target_.methods[index].ranges;
      if (target_.spec.kind == SpecKind::kPriorityQueue && first.max > 0)
        first.max = static_cast<int32_t>(size);
      if (first.size() > kMostDistinctCalls || first.size() * second.size() > kMostDistinctCalls) {
        throw UnusableError(target_.methods[index].name +
                            " has too many arguments to try them all");
      }
      for (int64_t a = first.min; a <= first.max; ++a) {
        for (int64_t b = second.min; b <= second.max; ++b) {
          calls.push_back(
              {0, static_cast<uint8_t>(index), {static_cast<int32_t>(a), static_cast<int32_t>(b)}});
        }
      }
    }
    return calls;
  }

  // Only the order of priorities matters, so they are 1 to their number.
  bool HasCanonicalPriorities(const std::vector<Call>& calls) const {
    if (target_.spec.kind != SpecKind::kPriorityQueue) return true;
    std::vector<int32_t> priorities;
    for (const Call& call : calls) {
      if (call.arguments[0] > 0) priorities.push_back(call.arguments[0]);
    }
    std::ranges::sort(priorities);
    return std::ranges::adjacent_find(priorities) == priorities.end() &&
           (priorities.empty() || priorities.back() == std::ssize(priorities));
  }

  Outcome ExploreSizes() {
    for (uint32_t size = 1; size <= request_.max_ops; finished_size_ = size++) {
      const std::vector<Call> distinct = DistinctCalls(size);
      std::vector<uint32_t> picks(size);
      do {
        std::vector<Call> calls;
        for (const uint32_t pick : picks) calls.push_back(distinct[pick]);
        if (!HasCanonicalPriorities(calls)) continue;
        if (const Outcome outcome = ExploreThreads(calls); outcome != Outcome::kDone)
          return outcome;
      } while (NextDigits(picks, [&](size_t) { return distinct.size() - 1; }));
    }
    return Outcome::kDone;
  }

  // Threads are numbered in the order of their first calls.
  Outcome ExploreThreads(std::vector<Call>& calls) {
    std::vector<uint32_t> threads(calls.size());
    const auto next_new_thread = [&](size_t i) {
      return i == 0
                 ? 0
                 : *std::max_element(threads.begin(), threads.begin() + static_cast<ptrdiff_t>(i)) +
                       1;
    };
    do {
      caller_.clear();
      for (size_t i = 0; i < calls.size(); ++i) {
        calls[i].lane = static_cast<Lane>((threads_matter_ ? threads[i] : i) + 1);
        caller_.push_back(calls[i].lane);
      }
      Scenario scenario = {calls, *std::ranges::max_element(caller_)};
      SortByLane(scenario.calls);
      if (session_.ShouldStop()) return Outcome::kStopped;
      if (!FitsRoles(target_, scenario)) continue;
      if (const Outcome outcome = ExploreScenario(scenario); outcome != Outcome::kDone)
        return outcome;
    } while (threads_matter_ && NextDigits(threads, next_new_thread));
    return Outcome::kDone;
  }

  Outcome ExploreScenario(Scenario scenario) {
    ++result_.scenarios;
    reuse_matters_ = false;
    const Outcome outcome = ExploreSchedules(scenario);
    scenario.reuse_memory = true;
    return outcome == Outcome::kDone && reuse_matters_ ? ExploreSchedules(scenario) : outcome;
  }

  ThreadSet HeldBack() {
    const Execution& execution = session_.runner().execution();
    const size_t next = execution.history.operations.size();
    const bool may_call = next < caller_.size() && execution.open_calls < request_.max_open;
    return execution.about_to_call - (may_call ? ThreadSet::Only(caller_[next]) : ThreadSet());
  }

  // While all open calls wait, the scheduler may start others by itself.
  bool IsWithinBounds(const Execution& execution) const {
    return target_.is_test() ||
           (execution.most_open_calls <= request_.max_open &&
            std::ranges::equal(execution.history.operations,
                               std::span(caller_).first(execution.history.operations.size()), {},
                               [](const Operation& operation) {
                                 return static_cast<ThreadId>(operation.process);
                               }));
  }

  Outcome ExploreSchedules(const Scenario& scenario) {
    ExhaustiveSearch search({.reduce = reduce_,
                             .max_preemptions = static_cast<uint32_t>(request_.max_preemptions),
                             .held_back = [this] { return HeldBack(); }});
    Runner& runner = session_.runner();
    do {
      if (session_.ShouldStop() || histories_.size() >= kMostCountedHistories ||
          result_.histories.size() >= kMostListedHistories) {
        return Outcome::kStopped;
      }
      const std::span<const CauseId> causes = runner.Run(scenario, search);
      const ExecutionTraits traits = scheduler.traits();
      if (reduce_ && runner.saw_race()) {
        reduce_ = false;
        return Outcome::kRestart;
      }
      if (traits.knew_its_thread && !target_.is_test() && !std::exchange(threads_matter_, true)) {
        return Outcome::kRestart;
      }
      has_gaps_ |= runner.was_extended() || traits.outran_log || search.skipped_choices();
      cut_loops_ |= traits.cut_a_loop;
      reuse_matters_ |= memory.heap().could_have_reused();
      if (runner.execution().ending == Ending::kAbandoned || !IsWithinBounds(runner.execution()))
        continue;
      Count(scenario, causes);
      session_.Account(scenario, causes);
    } while (search.Advance());
    return StopRequested() ? Outcome::kStopped : Outcome::kDone;
  }

  void Count(const Scenario& scenario, std::span<const CauseId> causes) {
    const Runner& runner = session_.runner();
    if (scenario.reuse_memory) {
      ++executions_with_reuse_;
    } else {
      ++result_.executions;
      result_.judged += runner.judged() ? 1 : 0;
      for (const CauseId cause : causes) ++result_.violations[runner.cause(cause).name];
    }
    if (!runner.judged() || !histories_.insert(runner.BehaviourHash()).second ||
        !request_.list_histories || target_.is_test()) {
      return;
    }
    if (auto text = ToBracketNotation(runner.execution().history, target_.spec.kind)) {
      result_.histories.push_back(*std::move(text));
    }
  }

  std::string DescribeCoverage(Outcome outcome) const {
    std::string schedules = "every schedule";
    if (request_.max_preemptions >= 0) {
      absl::StrAppend(&schedules, " with at most ", request_.max_preemptions, " preemptions");
    }
    std::string text;
    if (outcome != Outcome::kDone) {
      text = session_.found_violation() && !request_.condition.empty() && !request_.keep_going
                 ? "Stopped at the first violation. "
                 : "Cut short by its budget of time, runs or memory. ";
    }
    if (target_.is_test()) {
      absl::StrAppend(&text, outcome == Outcome::kDone ? "Covered " : "Did not cover ", schedules,
                      " of the test.");
    } else if (finished_size_ == 0) {
      text += "No size was covered in full.";
    } else {
      absl::StrAppend(
          &text, "Covered ", schedules, " of every scenario of 1 to ", finished_size_,
          " operations with at most ", request_.max_open, " open at once, ",
          threads_matter_
              ? "shared among threads in every way."
              : "each on a thread of its own, as the structure never asks which thread it is on.");
    }
    if (reduce_)
      text += " Of schedules that differ only in the order of independent steps, one was run.";
    if (executions_with_reuse_ > 0) {
      absl::StrAppend(&text, " Another ", executions_with_reuse_,
                      " executions reused freed memory.");
    }
    if (cut_loops_)
      text +=
          " A loop that had gone round twice with no change was not interrupted in its further "
          "rounds.";
    if (has_gaps_) {
      text +=
          " Not everything was tried: some executions drew random numbers, or were too long to "
          "branch to their end.";
    }
    return text;
  }

  const Target& target_;
  const protocol::Request& request_;
  Session session_;
  bool reduce_ = false;
  bool threads_matter_ = false;
  bool reuse_matters_ = false;
  bool has_gaps_ = false;
  bool cut_loops_ = false;
  std::vector<ThreadId> caller_;  // Of each call of the scenario, in the order of calling.
  protocol::Explored result_;
  absl::flat_hash_set<uint64_t> histories_;
  uint64_t executions_with_reuse_ = 0;
  uint32_t finished_size_ = 0;
};

}  // namespace

void ExploreJob(const Target& target, const protocol::Request& request, const EventSink& sink) {
  Explorer(target, request, sink).Run();
}

}  // namespace qqc::internal
