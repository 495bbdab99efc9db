// Every schedule of one scenario, depth first, one execution for each.
//
// The reduction is by sleep sets (Godefroid, "Partial-Order Methods for the Verification of
// Concurrent Systems", 1996). Once the branch that starts with thread t is done, t sleeps in the
// other branches until something runs that conflicts with what t did. Calls, returns and marks all
// conflict with each other, so no history is lost. Plain accesses are not in a footprint, so it is
// sound only if no execution has a race. It is not sound under a bound on preemptions, and is then
// off.
//
//   ExhaustiveSearch search(scenario, {});
//   do {
//     judge.Try(search.scenario(), search, trial);
//   } while (search.Advance(trial.execution));
//   if (search.completeness().complete()) ...
#ifndef QQC_HARNESS_RUNTIME_SEARCH_EXHAUSTIVE_EXHAUSTIVE_SEARCH_H_
#define QQC_HARNESS_RUNTIME_SEARCH_EXHAUSTIVE_EXHAUSTIVE_SEARCH_H_

#include <cstdint>
#include <functional>
#include <limits>
#include <vector>

#include "harness/runtime/core/execution.h"

namespace qqc::runtime::search::exhaustive {

// What a search has covered so far.
struct Completeness {
  // The one rule for saying "every schedule".
  bool complete() const { return finished && !has_gaps && !needs_no_reduction; }
  // Takes in a later search.
  void Add(const Completeness& other) {
    finished = other.finished;
    has_gaps |= other.has_gaps;
    needs_no_reduction |= other.needs_no_reduction;
    cut_loops |= other.cut_loops;
  }

  bool finished = false;
  bool has_gaps = false;            // Some execution had choices that were not all tried.
  bool needs_no_reduction = false;  // Some execution had a race, or was not watched for one.
  bool cut_loops = false;           // No gap, but worth saying. See Traits::cut_a_loop.
};

class ExhaustiveSearch final : public Strategy {
 public:
  static constexpr uint32_t kUnbounded = std::numeric_limits<uint32_t>::max();
  // Of a wider choice, such as a random seed, only this many are tried.
  static constexpr uint32_t kWidestChoice = 64;

  struct Options {
    bool reduce = true;
    uint32_t max_preemptions = kUnbounded;
    // Whether to search once more with reuse of memory, if that would give other addresses.
    bool also_with_reuse = false;
    // The threads that must not run now. It may depend only on the history so far.
    std::function<ThreadSet(const Execution& so_far)> held_back = nullptr;
  };

  ExhaustiveSearch(Scenario scenario, Options options)
      : scenario_(std::move(scenario)), options_(std::move(options)) {
    if (options_.max_preemptions != kUnbounded) options_.reduce = false;
  }

  void Begin(const Execution& previous) override;
  ThreadId Pick(const Decision& decision) override;
  uint32_t Choose(ChoiceKind kind, uint32_t count) override;

  // Takes the execution that it has just directed, and moves on to the next schedule. Returns false
  // if there is none. May throw UnusableError.
  bool Advance(const Execution& execution);

  const Scenario& scenario() const { return scenario_; }
  const Completeness& completeness() const { return completeness_; }

 private:
  struct Sleeper {
    ThreadId thread = 0;
    Footprint footprint;
  };

  // A turn, or if `choices` is not 0, another choice.
  struct Node {
    ThreadSet untried = {};
    uint32_t taken = 0;
    uint32_t choices = 0;
    Footprint footprint = {};  // Of what `taken` did, over all choices within.
    // Its sleep set is this part of sleepers_, which ends there while the node is the last.
    uint32_t first_sleeper = 0;
    uint32_t end_of_sleepers = 0;
  };

  ThreadId Branch(const Decision& decision);
  bool Backtrack();

  Scenario scenario_;
  Options options_;
  Completeness completeness_;
  std::vector<Node> path_;
  std::vector<Sleeper> sleepers_;
  size_t depth_ = 0;
  size_t last_pick_ = 0;  // One more than its depth, or 0.
  uint32_t preemptions_ = 0;
  bool abandoned_ = false;
  bool strayed_ = false;
  bool reuse_matters_ = false;
};

}  // namespace qqc::runtime::search::exhaustive

#endif  // QQC_HARNESS_RUNTIME_SEARCH_EXHAUSTIVE_EXHAUSTIVE_SEARCH_H_
