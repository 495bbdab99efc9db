#include "harness/runtime/search/guided/brancher.h"

#include <algorithm>

namespace qqc::runtime::search::guided {

void Brancher::SetParent(const Execution& execution, InterleavingCoverage& coverage) {
  scenario_ = execution.scenario;
  origins_ = execution.origins;
  picks_.clear();
  choices_.clear();
  for (const Choice choice : execution.choices)
    (choice.is_turn() ? picks_ : choices_).push_back(choice.value);
  coverage.RateSteps(execution, steps_);
  rarity_so_far_.clear();
  rarity_ = 0;
  for (float sum = 0; const RareStep& step : steps_) {
    rarity_so_far_.push_back(sum += step.rarity);
    rarity_ = std::max(rarity_, step.rarity);
  }
}

uint32_t Brancher::DrawBranchPoint() {
  if (steps_.empty()) return 0;
  constexpr uint32_t kResolution = 1 << 20;
  const float draw =
      rarity_so_far_.back() * static_cast<float>(random_.Below(kResolution)) / kResolution;
  const auto index =
      static_cast<size_t>(std::ranges::lower_bound(rarity_so_far_, draw) - rarity_so_far_.begin());
  const uint32_t turn = steps_[index].turn;
  // Just before a step, its thread can still be held back for longer.
  const uint32_t back = random_.OneIn(2) ? 0 : random_.Between(1, 1U << random_.Below(4));
  return turn - std::min(turn, back);
}

Strategy& Brancher::Branch(Scenario& scenario, Strategy& then) {
  then_ = &then;
  branch_point_ = std::min(DrawBranchPoint(), static_cast<uint32_t>(picks_.size()));
  if (scenario_.calls.empty() || random_.OneIn(3)) {
    scenario = scenario_;
    return *this;
  }
  std::array<uint16_t, kDrainLane + 1> begun{};
  for (const OperationOrigin& origin : origins_) {
    if (origin.first_turn <= branch_point_) ++begun[scenario_.calls[origin.call].lane];
  }
  generator_.DrawRestAnew(scenario_, begun, scenario);
  return *this;
}

void Brancher::Begin(const Execution& previous) {
  next_choice_ = 0;
  has_branched_ = false;
  then_->Begin(previous);
}

ThreadId Brancher::Pick(const Decision& decision) {
  has_branched_ =
      has_branched_ || decision.turn >= branch_point_ || !decision.Allows(picks_[decision.turn]);
  return has_branched_ ? then_->Pick(decision) : picks_[decision.turn];
}

uint32_t Brancher::Choose(ChoiceKind kind, uint32_t count) {
  if (has_branched_ || next_choice_ == choices_.size()) return then_->Choose(kind, count);
  return choices_[next_choice_++] % count;
}

}  // namespace qqc::runtime::search::guided
