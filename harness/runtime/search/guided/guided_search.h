// The search that libFuzzer drives.
//
// libFuzzer keeps the corpus and picks the parent. Its own work for one input costs several of our
// executions, so our mutator runs a batch of candidates itself, and hands over the first that has a
// new feature. A parent that does something rare gets a larger batch.
//
// In the portfolio, the randomized strategies take turns with the mutations, and what
// they find that is new joins the corpus too.
#ifndef QQC_HARNESS_RUNTIME_SEARCH_GUIDED_GUIDED_SEARCH_H_
#define QQC_HARNESS_RUNTIME_SEARCH_GUIDED_GUIDED_SEARCH_H_

#include <functional>
#include <memory>
#include <optional>
#include <span>

#include "harness/runtime/judge/judge.h"
#include "harness/runtime/search/guided/brancher.h"
#include "harness/runtime/search/guided/edge_coverage.h"
#include "harness/runtime/search/guided/interleaving_coverage.h"
#include "harness/runtime/search/random/scenario_generator.h"
#include "harness/runtime/search/random/walks.h"

namespace qqc::runtime::search::guided {

class GuidedSearch {
 public:
  struct Options {
    bool portfolio = true;
    uint64_t batch_work = 4000;  // In steps, of executions and of checks.
    // Takes each trial, with the count of features so far. Returns whether it was worth a report.
    std::function<bool(const judge::Trial&, std::string_view strategy, uint64_t features)> account;
    // Called between executions. It does not return if the search is to end.
    std::function<void()> before_execution = [] {};
    // Called once libFuzzer has loaded its corpus.
    std::function<void()> on_started = [] {};
    // Called after libFuzzer has had an input run.
    std::function<void()> after_input = [] {};
  };

  GuidedSearch(judge::Judge& judge, const protocol::Request& request, Options options);

  // Runs one scenario a few times with the randomized strategies, and no feedback.
  void RunBlind();
  // Does so for a moment, as a shallow fault falls sooner than libFuzzer can start.
  void WarmUp();
  // Hands the process over to libFuzzer.
  [[noreturn]] void Run(int argc, char** argv);

  // For libFuzzer's callbacks.
  void TestInput(std::span<const uint8_t> input);
  size_t Mutate(std::span<uint8_t> buffer, size_t size, uint64_t seed);
  size_t CrossOver(std::span<const uint8_t> first, std::span<const uint8_t> second,
                   std::span<uint8_t> buffer);

 private:
  void Decode(std::span<const uint8_t> input, Plan& plan) const;
  // Each returns whether libFuzzer should see the last trial.
  bool RunCandidate(Strategy& strategy,
                    std::string_view name = NameOf(protocol::StrategyId::kCoverage));
  bool RunMutations();
  bool RunChild();
  bool RunRandomized(const random::Walks::Named& walk);
  uint64_t WorkForParent();

  judge::Judge& judge_;
  const Effort& effort_;
  const Options options_;
  Random random_;
  random::ScenarioGenerator generator_;
  random::Walks walks_{random_};
  Brancher brancher_;
  // These two are made once libFuzzer starts.
  std::unique_ptr<InterleavingCoverage> coverage_;
  std::optional<EdgeCoverage> edges_;
  double usual_weight_ = 0;  // Of recent parents.
  uint64_t parents_ = 0;
  Plan parent_;
  Plan candidate_;
  judge::Trial trial_;
  uint64_t batches_ = 0;
  uint64_t randomized_work_ = 0;
};

}  // namespace qqc::runtime::search::guided

#endif  // QQC_HARNESS_RUNTIME_SEARCH_GUIDED_GUIDED_SEARCH_H_
