// Goes back to a step of an execution that did something rare, and on from there in a new way.
//
// A deep fault takes several unlikely events in a row. A search that starts afresh pays the product
// of their odds, and one that returns to each pays their sum.
#ifndef QQC_HARNESS_RUNTIME_SEARCH_GUIDED_BRANCHER_H_
#define QQC_HARNESS_RUNTIME_SEARCH_GUIDED_BRANCHER_H_

#include <cstdint>
#include <vector>

#include "harness/runtime/search/guided/interleaving_coverage.h"
#include "harness/runtime/search/random/scenario_generator.h"

namespace qqc::runtime::search::guided {

class Brancher final : public Strategy {
 public:
  Brancher(random::ScenarioGenerator& generator, Random& random)
      : generator_(generator), random_(random) {}

  void SetParent(const Execution& execution, InterleavingCoverage& coverage);
  // Of the parent's rarest step.
  float rarity() const { return rarity_; }

  // Draws a place to branch at, and the scenario. `then` decides from there on.
  Strategy& Branch(Scenario& scenario, Strategy& then);

  void Begin(const Execution& previous) override;
  ThreadId Pick(const Decision& decision) override;
  uint32_t Choose(ChoiceKind kind, uint32_t count) override;

 private:
  uint32_t DrawBranchPoint();

  random::ScenarioGenerator& generator_;
  Random& random_;
  Scenario scenario_;
  std::vector<OperationOrigin> origins_;
  std::vector<uint32_t> picks_;
  std::vector<uint32_t> choices_;
  std::vector<RareStep> steps_;
  std::vector<float> rarity_so_far_;  // By step.
  float rarity_ = 0;

  Strategy* then_ = nullptr;
  uint32_t branch_point_ = 0;  // As a count of turns.
  size_t next_choice_ = 0;
  bool has_branched_ = false;
};

}  // namespace qqc::runtime::search::guided

#endif  // QQC_HARNESS_RUNTIME_SEARCH_GUIDED_BRANCHER_H_
