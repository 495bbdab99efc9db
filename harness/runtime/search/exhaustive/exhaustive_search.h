// Every schedule of one scenario, depth first, one execution for each.
//
// The reduction is by sleep sets (Godefroid, "Partial-Order Methods for the Verification of
// Concurrent Systems", 1996). Once the branch that starts with thread t is done, t sleeps in the
// other branches until something runs that conflicts with what t did. Calls, returns and marks all
// conflict with each other, so no history is lost. Plain accesses are not in a footprint, so it is
// sound only if no execution has a race. It is not sound under a bound on preemptions, and is then
// off.
//
//   ExhaustiveSearch search({});
//   do { runner.Run(scenario, search); } while (search.Advance());
#ifndef QQC_HARNESS_RUNTIME_SEARCH_EXHAUSTIVE_EXHAUSTIVE_SEARCH_H_
#define QQC_HARNESS_RUNTIME_SEARCH_EXHAUSTIVE_EXHAUSTIVE_SEARCH_H_

#include <cstdint>
#include <functional>
#include <limits>
#include <vector>

#include "harness/runtime/core/strategy.h"

namespace qqc::internal {

class ExhaustiveSearch final : public Strategy {
 public:
  static constexpr uint32_t kUnbounded = std::numeric_limits<uint32_t>::max();
  // Of a wider choice, such as a random seed, only this many are tried.
  static constexpr uint32_t kWidestChoice = 64;

  struct Options {
    bool reduce = true;
    uint32_t max_preemptions = kUnbounded;
    // The threads that must not run now. It may depend only on the history so far.
    std::function<ThreadSet()> held_back = nullptr;
  };

  explicit ExhaustiveSearch(Options options) : options_(std::move(options)) {
    if (options_.max_preemptions != kUnbounded) options_.reduce = false;
  }

  void Begin() override;
  ThreadId Pick(const Decision& decision) override;
  uint32_t Choose(uint32_t count) override;

  // Moves on to the next schedule. Returns false if there is none. May throw UnusableError.
  bool Advance();

  bool reduces() const { return options_.reduce; }
  bool skipped_choices() const { return skipped_choices_; }

 private:
  struct Sleeper {
    ThreadId thread = 0;
    Footprint footprint;
  };

  // A pick, or if `choices` is not 0, a choice.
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

  Options options_;
  std::vector<Node> path_;
  std::vector<Sleeper> sleepers_;
  size_t depth_ = 0;
  size_t last_pick_ = 0;  // One more than its depth, or 0.
  uint32_t preemptions_ = 0;
  bool abandoned_ = false;
  bool strayed_ = false;
  bool skipped_choices_ = false;
};

}  // namespace qqc::internal

#endif  // QQC_HARNESS_RUNTIME_SEARCH_EXHAUSTIVE_EXHAUSTIVE_SEARCH_H_
