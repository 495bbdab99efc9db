// Every scenario and schedule within bounds.
//
// A scenario is a sequence of calls, in the order in which they are made, and a thread for each.
// If the structure never asks which thread it is on, one thread for each call is enough: that has
// every history, and the most races. Otherwise every way to share the calls among threads is run.
//
// It starts again when it learns of a new switch point. It gives more loop turns only once all the
// scenarios have been run, as a loop that never stops counting would keep it in the first.
#include <algorithm>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_cat.h"
#include "checkers/bracket.h"
#include "harness/runtime/jobs/jobs.h"
#include "harness/runtime/search/exhaustive/exhaustive_search.h"
#include "harness/runtime/workload/scenario.h"

namespace qqc::runtime::jobs {
namespace {

using search::exhaustive::ExhaustiveSearch;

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
  Explorer(const workload::Workload& workload, const protocol::Request& request,
           const ReplySink& sink)
      : target_(workload.target()), request_(request), session_(workload, request, sink, true) {
    if (target_.has_operations() &&
        (request.max_ops == 0 || request.max_open == 0 || request.max_ops > kMaxScenarioThreads)) {
      throw UnusableError(absl::StrCat("--max-ops must be from 1 to ", kMaxScenarioThreads,
                                       ", and --max-open at least 1"));
    }
    reduce_ = request.reduce && request.max_preemptions < 0;
    threads_matter_ = !target_.roles.empty() || target_.structure.create_thread_state != nullptr ||
                      session_.judge().Judges(protocol::AsProperty(Condition::kSequential));
  }

  void Run() {
    End end = ExploreAll();
    while (end == End::kDone && covered_.cut_loops &&
           environment_.loop_turns < Environment::kMostLoopTurns) {
      const uint32_t turns = std::exchange(
          environment_.loop_turns, ExhaustiveSearch::MoreLoopTurns(environment_.loop_turns));
      const protocol::Explored finished = result_;
      const uint32_t size = finished_size_;
      absl::flat_hash_set<uint64_t> histories = std::move(histories_);
      end = ExploreAll();
      if (end == End::kDone) continue;
      // It has covered what the last round did, and has found what either did.
      const std::map<std::string, uint64_t> violations = std::move(result_.violations);
      result_ = finished;
      result_.violations.insert(violations.begin(), violations.end());
      histories_ = std::move(histories);
      finished_size_ = size;
      covered_.cut_loops = true;
      environment_.loop_turns = turns;
    }
    result_.complete = end == End::kDone && covered_.complete();
    result_.distinct_histories = histories_.size();
    result_.coverage = DescribeCoverage(end);
    std::ranges::sort(result_.histories);
    session_.Finish();
    session_.Send(result_);
  }

 private:
  enum class End : uint8_t { kDone, kStopped, kRestart };

  End ExploreAll() {
    End end = End::kRestart;
    while (end == End::kRestart) {
      result_ = {};
      histories_.clear();
      other_executions_ = finished_size_ = 0;
      covered_ = {.finished = true};
      end = target_.has_operations() ? ExploreSizes() : ExploreScenario({});
    }
    return end;
  }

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

  End ExploreSizes() {
    for (uint32_t size = 1; size <= request_.max_ops; finished_size_ = size++) {
      const std::vector<Call> distinct = DistinctCalls(size);
      std::vector<uint32_t> picks(size);
      do {
        std::vector<Call> calls;
        for (const uint32_t pick : picks) calls.push_back(distinct[pick]);
        if (!HasCanonicalPriorities(calls)) continue;
        if (const End end = ExploreThreads(calls); end != End::kDone) return end;
      } while (NextDigits(picks, [&](size_t) { return distinct.size() - 1; }));
    }
    return End::kDone;
  }

  // Threads are numbered in the order of their first calls.
  End ExploreThreads(std::vector<Call>& calls) {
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
      workload::SortByLane(scenario.calls);
      if (session_.ShouldStop()) return End::kStopped;
      if (!workload::FitsRoles(target_, scenario)) continue;
      if (const End end = ExploreScenario(scenario); end != End::kDone) return end;
    } while (threads_matter_ && NextDigits(threads, next_new_thread));
    return End::kDone;
  }

  ThreadSet HeldBack(const Execution& so_far) const {
    const size_t next = so_far.history.operations.size();
    const bool may_call = next < caller_.size() && so_far.open_calls < request_.max_open;
    return so_far.about_to_call - (may_call ? ThreadSet::Only(caller_[next]) : ThreadSet());
  }

  // While all open calls wait, the scheduler may start others by itself.
  bool IsWithinBounds(const Execution& execution) const {
    const std::vector<Operation>& operations = execution.history.operations;
    return execution.most_open_calls <= request_.max_open &&
           std::ranges::equal(
               operations, std::span(caller_).first(operations.size()), {},
               [](const Operation& operation) { return static_cast<ThreadId>(operation.process); });
  }

  End ExploreScenario(Scenario scenario) {
    ++result_.scenarios;
    scenario.environment = environment_;
    ExhaustiveSearch search(
        scenario, {.reduce = reduce_,
                   .max_preemptions = static_cast<uint32_t>(request_.max_preemptions),
                   .widens_memory = true,
                   .held_back = [this](const Execution& so_far) { return HeldBack(so_far); }});
    const search::exhaustive::Completeness& completeness = search.completeness();
    const Execution& execution = trial_.execution;
    while (!completeness.finished) {
      if (session_.ShouldStop() || histories_.size() >= kMostCountedHistories ||
          result_.histories.size() >= kMostListedHistories) {
        return End::kStopped;
      }
      session_.judge().Try(search.scenario(), search, trial_);
      search.Advance(execution);
      if (AddSources(environment_.switch_points, execution.racing_sources)) {
        // It may be the only execution within the budget that shows its race.
        if (execution.ending != Ending::kAbandoned && IsWithinBounds(execution)) {
          Count();
          session_.Account(trial_, "exhaustive");
        }
        return session_.ShouldStop() ? End::kStopped : End::kRestart;
      }
      if (execution.traits.knew_its_thread && scenario.threads > 0 &&
          !std::exchange(threads_matter_, true))
        return End::kRestart;
      covered_.Add(completeness);
      if (execution.ending == Ending::kAbandoned || !IsWithinBounds(execution)) continue;
      Count();
      session_.Account(trial_, "exhaustive");
    }
    return StopRequested() ? End::kStopped : End::kDone;
  }

  void Count() {
    const Environment& environment = trial_.execution.scenario.environment;
    if (environment.reuse_memory || !environment.dirty_memory) {
      ++other_executions_;
    } else {
      ++result_.executions;
      result_.judged += trial_.judged ? 1 : 0;
      for (const judge::CauseId cause : trial_.causes)
        ++result_.violations[session_.judge().cause(cause).name];
    }
    if (!trial_.judged || !histories_.insert(trial_.behaviour).second || !request_.list_histories ||
        !target_.has_operations()) {
      return;
    }
    if (auto text = ToBracketNotation(trial_.execution.history, target_.spec.kind))
      result_.histories.push_back(*std::move(text));
  }

  std::string DescribeCoverage(End end) const {
    const bool has_gaps = covered_.has_gaps || covered_.cut_loops;
    const bool says_covered = end == End::kDone || target_.has_operations();
    std::string schedules = has_gaps && says_covered ? "some schedules" : "every schedule";
    if (request_.max_preemptions >= 0) {
      absl::StrAppend(&schedules, " with at most ", request_.max_preemptions, " preemptions");
    }
    std::string text;
    if (end != End::kDone) {
      text = session_.found_violation() && !request_.condition.empty() && !request_.keep_going
                 ? "Stopped at the first violation. "
                 : "Cut short by its budget of time, runs or memory. ";
    }
    if (!target_.has_operations()) {
      absl::StrAppend(&text, end == End::kDone ? "Covered " : "Did not cover ", schedules,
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
    if (!environment_.switch_points.empty())
      text += " Threads were also switched at the plain accesses that race.";
    if (other_executions_ > 0) {
      absl::StrAppend(&text, " Another ", other_executions_,
                      " executions reused freed memory, or zeroed new memory.");
    }
    if (covered_.cut_loops) {
      absl::StrAppend(&text,
                      " Not everything was tried: a loop that sees nothing new, and is not proved "
                      "only to wait, could be interrupted only in its first ",
                      environment_.loop_turns, " such steps.");
    }
    if (covered_.has_gaps) {
      text +=
          " Not everything was tried: some executions drew random numbers, or were too long to "
          "branch to their end.";
    }
    return text;
  }

  const workload::Target& target_;
  const protocol::Request& request_;
  Session session_;
  judge::Trial trial_;
  Environment environment_ = {.loop_turns = ExhaustiveSearch::kFirstLoopTurns};
  bool reduce_ = false;
  bool threads_matter_ = false;
  search::exhaustive::Completeness covered_;
  std::vector<ThreadId> caller_;  // Of each call of the scenario, in the order of calling.
  protocol::Explored result_;
  absl::flat_hash_set<uint64_t> histories_;
  uint64_t other_executions_ = 0;  // With reuse of memory, or with zeroed memory.
  uint32_t finished_size_ = 0;
};

}  // namespace

void ExploreJob(const workload::Workload& workload, const protocol::Request& request,
                const ReplySink& sink) {
  Explorer(workload, request, sink).Run();
}

}  // namespace qqc::runtime::jobs
