#include "checkers/internal/fast/leftovers.h"

#include <algorithm>
#include <limits>
#include <numeric>
#include <utility>

namespace qqc::internal::fast {

Leftovers::Leftovers(const Timeline& timeline, const Contents& contents, WorkMeter& meter)
    : timeline_(timeline), contents_(contents), shown_ends_(0) {
  const auto removals = static_cast<Time>(contents.pending_removals.size());
  if (removals == 0) return;
  for (ItemId id = 0; id < contents.items.size(); ++id) {
    const Item& item = contents.items[id];
    if (!item.present() || item.removed()) continue;
    const Core core = CoreOfCalls(timeline, contents, item);
    leftovers_.push_back({id, core.begin, core.end});
  }
  if (leftovers_.empty()) return;
  std::ranges::sort(leftovers_, {},
                    [](const Leftover& of) { return std::pair(of.begin, of.item); });
  rank_of_.assign(contents.items.size(), kNoOperation);
  std::vector<int32_t> room(removals + 2);
  std::iota(room.begin(), room.end(), 0);
  RepairSolver& solver = solver_.emplace(std::move(room), meter);
  for (const Leftover& leftover : leftovers_) {
    rank_of_[leftover.item] = solver.AddStep(1, removals + 1);
  }
  // These stand still, as targets for the leftovers' steps.
  for (Time count = 1; count <= removals; ++count) solver.AddStep(count, count);
}

// If it gets one of the first `removals` pending removals.
Time Leftovers::End(const Leftover& leftover, Time removals) const {
  if (removals > contents_.pending_removals.size()) return timeline_.never();
  return std::max(leftover.last_call, Timeline::called(contents_.pending_removals[removals - 1]));
}

std::vector<Core> Leftovers::LeastCores() const {
  std::vector<Core> cores = FindCores(timeline_, contents_);
  for (const Leftover& leftover : leftovers_) cores[leftover.item].end = End(leftover, 1);
  return cores;
}

std::vector<Core> Leftovers::ChosenCores() const {
  std::vector<Core> cores = FindCores(timeline_, contents_);
  for (const Leftover& leftover : leftovers_) cores[leftover.item].end = leftover.end;
  return cores;
}

void Leftovers::BeginPass() {
  if (!solver_) return;
  demanded_ = false;
  conflicts_before_pass_ = solver_->conflicts();
  shown_ends_ = MaxTree(static_cast<uint32_t>(leftovers_.size()));
  for (uint32_t rank = 0; rank < leftovers_.size(); ++rank) {
    leftovers_[rank].end = End(leftovers_[rank], solver_->time(rank));
  }
}

void Leftovers::Show(ItemId item) {
  if (!any() || rank_of_[item] == kNoOperation) return;
  shown_ends_.Set(rank_of_[item], leftovers_[rank_of_[item]].end);
}

void Leftovers::Hide(ItemId item) {
  if (any() && rank_of_[item] != kNoOperation) shown_ends_.Set(rank_of_[item], 0);
}

// Takes the leftover around `gap` that begins first, which keeps the demand short. Returns when its
// core begins.
std::optional<Time> Leftovers::AddOption(Time gap) {
  const auto count = static_cast<uint32_t>(leftovers_.size());
  const std::optional<uint32_t> rank = shown_ends_.FindFirst(0, count, gap);
  if (!rank || leftovers_[*rank].begin >= gap) return std::nullopt;
  const std::vector<OperationId>& removals = contents_.pending_removals;
  const auto called = static_cast<uint32_t>(
      std::ranges::upper_bound(removals, gap, {}, Timeline::called) - removals.begin());
  options_.push_back({*rank, count + called - 1});
  return leftovers_[*rank].begin;
}

Verdict Leftovers::Demand() {
  if (!solver_ || options_.empty()) return Verdict::kNo;
  demanded_ = true;
  // Of two options for one leftover, the earlier deadline adds nothing.
  std::ranges::sort(options_, std::greater(),
                    [](RepairSolver::Order option) { return std::pair(option.step, option.to); });
  options_.erase(std::ranges::unique(options_, {}, &RepairSolver::Order::step).begin(),
                 options_.end());
  solver_->AddClash(options_);
  const Verdict verdict = solver_->Solve(std::numeric_limits<uint64_t>::max());
  if (verdict != Verdict::kYes) return verdict;
  options_.clear();
  shortened_.clear();
  solver_->ForEachMoved([this](uint32_t rank) {
    Leftover& leftover = leftovers_[rank];
    const Time end = End(leftover, solver_->time(rank));
    if (end >= leftover.end) return;
    leftover.end = end;
    if (shown_ends_.Get(rank) > 0) shown_ends_.Set(rank, end);
    shortened_.push_back({leftover.item, end});
  });
  return verdict;
}

void Leftovers::Blame(std::vector<OperationId>& culprits) const {
  if (!solver_) return;
  constexpr size_t kHandful = 7;
  std::vector<RepairSolver::Step> steps = solver_->Blame();
  if (!options_.empty()) steps.insert(steps.begin(), options_.front().step);
  for (const RepairSolver::Step step : steps) {
    if (step >= leftovers_.size() || culprits.size() >= kHandful) continue;
    const OperationId add = contents_.items[leftovers_[step].item].add;
    if (std::ranges::count(culprits, add) == 0) culprits.push_back(add);
  }
}

}  // namespace qqc::internal::fast
