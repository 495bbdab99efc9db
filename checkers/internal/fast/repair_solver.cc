#include "checkers/internal/fast/repair_solver.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "absl/container/inlined_vector.h"

namespace qqc::internal::fast {
namespace {

// A repair's target seldom moves back further than this. If it does, a full time is only met later.
constexpr int32_t kUsualMove = 4;
// Upper bounds that allow for the copies made as the arrays grow.
constexpr size_t kBytesPerVariable = 400;
constexpr size_t kBytesPerLiteral = 32;

}  // namespace

RepairSolver::RepairSolver(std::vector<int32_t> room, WorkMeter& meter)
    : meter_(meter),
      trail_(room),
      reaching_block_(room.size() / Trail::kBlock + 1),
      overflows_(room.size()),
      restart_at_(kConflictsPerRestart),
      forget_at_(kConflictsPerForgetting) {}

uint32_t RepairSolver::AddVariable(int32_t least, int32_t most, Variable variable) {
  variables_.push_back(variable);
  repairs_of_.resize(2 * variables_.size());
  watches_.resize(2 * variables_.size());
  return trail_.AddVariable(least, most, /*step=*/variable.clash == kNoClash);
}

RepairSolver::Step RepairSolver::AddStep(Time earliest, Time due) {
  const auto most = static_cast<int32_t>(due);
  return AddVariable(static_cast<int32_t>(earliest), most, {.reach = most});
}

void RepairSolver::AddClash(std::span<const Order> repairs) {
  const auto clash = static_cast<uint32_t>(clashes_.size());
  const auto first = static_cast<uint32_t>(variables_.size());
  const bool certain = repairs.size() == 1;
  absl::InlinedVector<Literal, 4> clause;
  Time shortest = kNoOperation;
  for (const Order& order : repairs) {
    const uint32_t repair = AddVariable(0, certain ? 0 : 1, {.clash = clash, .order = order});
    repairs_of_[Literal::AtMost(order.to, 0).side].push_back(repair);
    repairs_of_[Literal::Above(order.step, 0).side].push_back(repair);
    ExtendReach(order.step, std::max(1, trail_.most(order.to) - kUsualMove));
    shortest = std::min(shortest, time(order.step) - std::min(time(order.step), time(order.to)));
    clause.push_back(Made(repair));
  }
  clashes_.push_back({first, static_cast<uint32_t>(variables_.size())});
  // Until conflicts say otherwise, cheap clashes come first, since they settle many of the others.
  open_clashes_.Append(1e-9 / (1.0 + shortest));
  if (certain) {
    certainties_.push_back({first, 0});
  } else {
    AddClause(clause, /*levels=*/0);
  }
}

void RepairSolver::ExtendReach(Step step, int32_t time) {
  int32_t& reach = variables_[step].reach;
  if (time >= reach) return;
  const size_t end = Trail::FirstBlock(std::exchange(reach, time), trail_.due(step));
  for (size_t block = Trail::BlockOf(time); block < end; ++block) {
    reaching_block_[block].push_back(step);
  }
}

uint32_t RepairSolver::AddClause(std::span<const Literal> literals, uint32_t levels) {
  const auto clause = static_cast<uint32_t>(clauses_.size());
  clauses_.push_back({static_cast<uint32_t>(literals_.size()),
                      static_cast<uint32_t>(literals.size()), levels, conflicts_});
  literals_.insert(literals_.end(), literals.begin(), literals.end());
  WatchClause(clause);
  return clause;
}

// A clause is looked at only when one of its first two literals fails.
void RepairSolver::WatchClause(uint32_t clause) {
  if (clauses_[clause].size < 2) return;
  const Literal* const literals = &literals_[clauses_[clause].first_literal];
  for (const int i : {0, 1}) {
    const Literal opposite = ~literals[i];
    watches_[opposite.side].push_back({clause, opposite.bound, literals[1 - i]});
  }
}

Verdict RepairSolver::Solve(uint64_t patience) {
  for (const uint64_t start = conflicts_;;) {
    while (!conflict_.empty() || !Propagate()) {
      if (!Learn()) return Verdict::kNo;
    }
    meter_.UseMemory(variables_.size() * kBytesPerVariable + literals_.size() * kBytesPerLiteral);
    if (conflicts_ - start >= patience || meter_.exhausted()) return Verdict::kUndecided;
    if (conflicts_ >= restart_at_) {
      Restart();
    } else if (!Decide()) {
      return Verdict::kYes;
    }
  }
}

// Makes a repair of the most active clash that has none: the same as last time, or else the
// shortest. Returns false if there is no such clash.
bool RepairSolver::Decide() {
  while (!open_clashes_.empty()) {
    const Clash clash = clashes_[open_clashes_.Pop()];
    uint32_t best = kNoOperation;
    std::pair<bool, int32_t> least_cost;
    bool repaired = false;
    for (uint32_t repair = clash.first_repair; repair < clash.end_repair; ++repair) {
      repaired |= trail_.Holds(Made(repair));
      if (trail_.Fails(Made(repair))) continue;
      const Variable& variable = variables_[repair];
      const std::pair cost(!variable.was_made, std::max(0, trail_.most(variable.order.step) -
                                                               trail_.most(variable.order.to)));
      if (best != kNoOperation && cost >= least_cost) continue;
      best = repair;
      least_cost = cost;
    }
    if (repaired) continue;
    meter_.Spend(1);
    Assert(Made(best), {Cause::Kind::kDecision});
    return true;
  }
  return false;
}

void RepairSolver::NoteMoved(Step step) {
  if (!std::exchange(variables_[step].moved, true)) moved_.push_back(step);
}

void RepairSolver::BackTo(uint32_t level) {
  trail_.BackTo(level, [this](Literal literal) {
    Variable& variable = variables_[literal.variable()];
    if (variable.clash != kNoClash) {
      variable.was_made = literal.upper();
      open_clashes_.Insert(variable.clash);
    } else if (literal.upper()) {
      NoteMoved(literal.variable());
    }
  });
  propagated_ = std::min(propagated_, trail_.size());
  while (enforced_certainties_ > 0 && certainties_[enforced_certainties_ - 1].level > level) {
    --enforced_certainties_;
  }
}

bool RepairSolver::Assert(Literal literal, Cause cause) {
  if (trail_.Holds(literal)) return true;
  if (trail_.Fails(literal)) {
    // A repair would pass on any bound, and the weakest that fails gives the most general clause.
    if (cause.kind == Cause::Kind::kRepair) literal.bound = -trail_.bound(literal.side ^ 1) - 1;
    Explain(literal, cause, trail_.size(), conflict_);
    conflict_.push_back(~literal);
    return false;
  }
  const int32_t old_bound = trail_.bound(literal.side);
  if (literal.upper() && variables_[literal.variable()].clash == kNoClash) {
    NoteMoved(literal.variable());
  }
  if (trail_.Assert(literal, cause)) return true;
  // Clauses that speak of the same time combine into short ones.
  size_t blamed = 0;
  for (int32_t time = literal.bound; time < old_bound; ++time) {
    const auto at = static_cast<size_t>(time);
    if (trail_.room(time) < 0 && overflows_[at] >= overflows_[blamed]) blamed = at;
  }
  overflows_[blamed] += reward_;
  trail_.ListAhead(static_cast<int32_t>(blamed), trail_.size(), conflict_);
  return false;
}

bool RepairSolver::Propagate() {
  while (enforced_certainties_ < certainties_.size()) {
    Certainty& certainty = certainties_[enforced_certainties_++];
    certainty.level = trail_.level();
    if (!Enforce(certainty.repair)) return false;
  }
  while (propagated_ < trail_.size()) {
    const Trail::Change change = trail_[propagated_++];
    const Literal literal = change.literal;
    if (variables_[literal.variable()].clash != kNoClash) {
      if (literal.upper() && !Enforce(literal.variable())) return false;
    } else {
      // If the bound has moved on, its last change does this.
      if (trail_.bound(literal.side) == literal.bound) {
        for (const uint32_t repair : repairs_of_[literal.side]) {
          if (!trail_.Fails(Made(repair)) && !Enforce(repair)) return false;
        }
      }
      if (literal.upper()) CloseFullTimes(change);
    }
    if (!VisitWatches(change)) return false;
  }
  return true;
}

bool RepairSolver::Enforce(uint32_t repair) {
  const auto [step, to] = variables_[repair].order;
  const int32_t too_soon = trail_.least(step) - 1;
  if (trail_.Holds(Made(repair))) {
    const Cause cause = {Cause::Kind::kRepair, repair};
    return Assert(Literal::AtMost(step, trail_.most(to)), cause) &&
           Assert(Literal::Above(to, too_soon), cause);
  }
  return trail_.most(to) > too_soon ||
         Assert(~Made(repair), {Cause::Kind::kTooLate, static_cast<uint32_t>(too_soon)});
}

// Keeps each step after the last time before it that the change has filled.
void RepairSolver::CloseFullTimes(const Trail::Change& change) {
  const int32_t first = change.literal.bound;
  for (int32_t end = change.old_bound, start = 0; end > first; end = start) {
    start = (end - 1) / Trail::kBlock * Trail::kBlock;
    uint64_t full = 0;
    for (int32_t time = std::max(first, start); time < end; ++time) {
      full |= uint64_t{trail_.room(time) == 0} << (time - start);
    }
    if (full == 0) continue;
    for (const Step step : reaching_block_[Trail::BlockOf(start)]) {
      const int32_t before = trail_.most(step) - start;
      if (before <= 0) continue;
      const uint64_t in_the_way =
          before < Trail::kBlock ? full & ((uint64_t{1} << before) - 1) : full;
      const int32_t time = start + Trail::kBlock - 1 - std::countl_zero(in_the_way);
      if (in_the_way != 0 && time >= variables_[step].reach && time >= trail_.least(step)) {
        trail_.Assert(Literal::Above(step, time),
                      {Cause::Kind::kNoRoom, static_cast<uint32_t>(time)});
      }
    }
  }
}

bool RepairSolver::VisitWatches(const Trail::Change& change) {
  std::vector<Watch>& watches = watches_[change.literal.side];
  size_t kept = 0;
  bool consistent = true;
  for (Watch watch : watches) {
    if (consistent && change.literal.bound <= watch.bound && watch.bound < change.old_bound &&
        !trail_.Holds(watch.other)) {
      const Clause& clause = clauses_[watch.clause];
      const std::span<Literal> literals(&literals_[clause.first_literal], clause.size);
      if ((~literals[0]).side == change.literal.side) std::swap(literals[0], literals[1]);
      watch.other = literals[0];
      if (!trail_.Holds(literals[0])) {
        const auto open = std::find_if_not(literals.begin() + 2, literals.end(),
                                           [this](Literal other) { return trail_.Fails(other); });
        if (open != literals.end()) {
          std::swap(literals[1], *open);
          const Literal opposite = ~literals[1];
          watches_[opposite.side].push_back({watch.clause, opposite.bound, literals[0]});
          continue;
        }
        consistent = Assert(literals[0], {Cause::Kind::kClause, watch.clause});
      }
    }
    watches[kept++] = watch;
  }
  watches.resize(kept);
  return consistent;
}

}  // namespace qqc::internal::fast
