// Every schedule of one scenario, depth first, one execution for each.
//
// The reduction is by sleep sets (Godefroid, "Partial-Order Methods for the Verification of
// Concurrent Systems", 1996). Once the branch that starts with thread t is done, t sleeps in the
// other branches until something runs that conflicts with what t did. Calls, returns and marks all
// conflict with each other, so no history is lost. It is not sound under a bound on preemptions,
// and is then off.
//
// One environment does not have every outcome, so the search *widens* it, and searches again:
// - at once, if a plain access has raced that was no switch point. Until then no step could be put
//   before it, and no footprint had it;
// - with zeroed memory, if dirt may have been read, and with reuse, if that gives other addresses;
// - with ever more loop turns, for as long as a loop that was not proved to wait ran out of them.
//
//   ExhaustiveSearch search(scenario, {});
//   do {
//     judge.Try(search.scenario(), search, trial);
//   } while (search.Advance(trial.execution));
//   if (search.completeness().complete()) ...
#ifndef QQC_HARNESS_RUNTIME_SEARCH_EXHAUSTIVE_EXHAUSTIVE_SEARCH_H_
#define QQC_HARNESS_RUNTIME_SEARCH_EXHAUSTIVE_EXHAUSTIVE_SEARCH_H_

#include <algorithm>
#include <cstdint>
#include <functional>
#include <limits>
#include <vector>

#include "harness/runtime/core/execution.h"

namespace qqc::runtime::search::exhaustive {

// What a search has covered so far.
struct Completeness {
  // The one rule for saying "every schedule".
  bool complete() const { return covers_environment() && !cut_loops && !missed_switches; }
  // With a reduction, that means little if it has missed switches.
  bool covers_environment() const { return finished && !has_gaps; }
  // Takes in a later search.
  void Add(const Completeness& other) {
    finished = other.finished;
    has_gaps |= other.has_gaps;
    cut_loops |= other.cut_loops;
    missed_switches |= other.missed_switches;
  }

  bool finished = false;
  bool has_gaps = false;   // Some execution had choices that were not all tried.
  bool cut_loops = false;  // See Traits::cut_a_loop.
  // Some access raced and was no switch point, or an execution was not watched for races.
  bool missed_switches = false;
};

class ExhaustiveSearch final : public Strategy {
 public:
  static constexpr uint32_t kUnbounded = std::numeric_limits<uint32_t>::max();
  // Of a wider choice, such as a random seed, only this many are tried.
  static constexpr uint32_t kWidestChoice = 64;
  // Enough for a loop that waits to come to its proof.
  static constexpr uint32_t kFirstLoopTurns = 4;

  struct Options {
    bool reduce = true;
    uint32_t max_preemptions = kUnbounded;
    // Each is off for a caller that keeps the scenario's own environment, or widens it itself.
    bool widens_memory = false;  // It then starts with dirty memory and no reuse.
    bool widens_switch_points = false;
    bool widens_loop_turns = false;
    // The threads that must not run now. It may depend only on the history so far.
    std::function<ThreadSet(const Execution& so_far)> held_back = nullptr;
  };

  ExhaustiveSearch(Scenario scenario, Options options)
      : scenario_(std::move(scenario)), options_(std::move(options)) {
    if (options_.max_preemptions != kUnbounded) options_.reduce = false;
    if (options_.widens_memory) ResetMemory();
  }

  // The next number of loop turns to try, after these were too few.
  static uint32_t MoreLoopTurns(uint32_t turns) {
    return std::clamp<uint32_t>(8 * turns, kFirstLoopTurns, Environment::kMostLoopTurns);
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
  bool Widen();
  void ResetMemory();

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
  bool dirt_matters_ = false;
};

}  // namespace qqc::runtime::search::exhaustive

#endif  // QQC_HARNESS_RUNTIME_SEARCH_EXHAUSTIVE_EXHAUSTIVE_SEARCH_H_
