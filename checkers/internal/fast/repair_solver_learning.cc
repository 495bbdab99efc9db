// How the search in repair_solver.h turns a conflict into a clause, and which clauses it keeps.
#include <algorithm>
#include <bit>
#include <functional>
#include <numeric>
#include <utility>

#include "checkers/internal/fast/repair_solver.h"

namespace qqc::internal::fast {
namespace {

constexpr double kRewardGrowth = 1 / 0.95;
constexpr double kGreatestReward = 1e100;
constexpr int kDeepestImplication = 8;
constexpr uint32_t kLevelsOfLastingClause = 3;
constexpr uint64_t kWorkPerClause = 40;

// The term of 1, 1, 2, 1, 1, 2, 4, 1, ... with this number, from 1.
uint64_t Luby(uint64_t number) {
  while (!std::has_single_bit(number + 1)) number -= std::bit_floor(number) - 1;
  return (number + 1) / 2;
}

}  // namespace

// Appends literals that held before the change `end`, and imply `literal`. A clause has at most one
// literal on each side.
void RepairSolver::Explain(Literal literal, Cause cause, uint32_t end,
                           std::vector<Literal>& because) {
  const auto time = static_cast<int32_t>(cause.index);
  if (cause.kind == Cause::Kind::kClause) {
    Clause& clause = clauses_[cause.index];
    clause.used_at = conflicts_;
    for (const Literal other : std::span(&literals_[clause.first_literal], clause.size)) {
      if (other.side != literal.side) because.push_back(~other);
    }
  } else if (cause.kind == Cause::Kind::kRepair) {
    const Order order = variables_[cause.index].order;
    because.push_back(Made(cause.index));
    because.push_back(literal.upper() ? Literal::AtMost(order.to, literal.bound)
                                      : Literal::Above(order.step, (~literal).bound));
  } else if (cause.kind == Cause::Kind::kTooLate) {
    const Order order = variables_[literal.variable()].order;
    because.push_back(Literal::Above(order.step, time));
    because.push_back(Literal::AtMost(order.to, time));
  } else {
    trail_.ListAhead(time, end, because);
  }
}

// Returns false if the conflict needs no decision.
bool RepairSolver::Learn() {
  uint32_t level = 0;
  for (const Literal literal : conflict_) {
    const uint32_t change = trail_.Origin(literal);
    if (change != Trail::kFromTheStart) level = std::max(level, trail_[change].level);
  }
  if (level == 0) return false;
  ++conflicts_;
  meter_.Spend(kWorkPerClause);
  marks_.resize(std::max<size_t>(marks_.size(), trail_.size()));
  level_seen_at_.resize(std::max<size_t>(level_seen_at_.size(), level));
  const auto denial = [this](uint32_t change) {
    return ~Literal{trail_[change].literal.side, marks_[change].bound};
  };
  learnt_.assign(1, denial(TraceBack(level)));

  for (const uint32_t change : earlier_) level_seen_at_[trail_[change].level] = conflicts_;
  std::ranges::sort(earlier_, std::greater());
  uint32_t back_to = 0;
  uint32_t levels = 1;
  for (const uint32_t change : earlier_) {
    // A later change to the same side says more.
    if (std::ranges::find(learnt_, denial(change).side, &Literal::side) != learnt_.end() ||
        IsImplied(change, marks_[change].bound, 0)) {
      continue;
    }
    learnt_.push_back(denial(change));
    levels += std::exchange(level, trail_[change].level) != trail_[change].level ? 1U : 0U;
    back_to = std::max(back_to, level);
  }
  for (const uint32_t change : marked_) marks_[change] = {};
  marked_.clear();

  reward_ *= kRewardGrowth;
  if (reward_ > kGreatestReward) {
    open_clashes_.Scale(1 / reward_);
    for (double& overflow : overflows_) overflow /= reward_;
    reward_ = 1;
  }
  BackTo(back_to);
  Assert(learnt_[0], {Cause::Kind::kClause, AddClause(learnt_, levels)});
  return true;
}

// Replaces the conflict's literals of `level` by their causes, the latest first, until one is left.
// Returns its change, and lists those of lower levels in `earlier_`.
uint32_t RepairSolver::TraceBack(uint32_t level) {
  earlier_.clear();
  uint32_t open = 0;
  uint32_t latest = 0;
  for (;; --latest) {
    for (const Literal literal : conflict_) {
      const uint32_t change = trail_.Origin(literal);
      if (change == Trail::kFromTheStart || trail_[change].level == 0) continue;
      Mark& mark = marks_[change];
      if (mark.kind == Mark::Kind::kInClause) {
        mark.bound = std::min(mark.bound, literal.bound);
        continue;
      }
      mark = {Mark::Kind::kInClause, literal.bound};
      marked_.push_back(change);
      const uint32_t clash = variables_[literal.variable()].clash;
      if (clash != kNoClash) open_clashes_.Raise(clash, reward_);
      if (trail_[change].level < level) {
        earlier_.push_back(change);
      } else {
        ++open;
        latest = std::max(latest, change);
      }
    }
    conflict_.clear();
    while (marks_[latest].kind != Mark::Kind::kInClause) --latest;
    if (--open == 0) return latest;
    const Trail::Change& change = trail_[latest];
    Explain({change.literal.side, marks_[latest].bound}, change.cause, latest, conflict_);
  }
}

// Whether the clause's earlier literals imply this bound, which the change made hold.
bool RepairSolver::IsImplied(uint32_t change, int32_t bound, int depth) {
  const Cause cause = trail_[change].cause;
  if (cause.kind == Cause::Kind::kDecision || depth > kDeepestImplication) return false;
  const size_t first = because_.size();
  Explain({trail_[change].literal.side, bound}, cause, change, because_);
  bool implied = true;
  for (size_t i = first; implied && i < because_.size(); ++i) {
    const Literal literal = because_[i];
    const uint32_t origin = trail_.Origin(literal);
    if (origin == Trail::kFromTheStart || trail_[origin].level == 0) continue;
    Mark& mark = marks_[origin];
    const bool known = mark.kind == Mark::Kind::kInClause || mark.kind == Mark::Kind::kImplied;
    if (known && mark.bound <= literal.bound) continue;
    implied = mark.kind != Mark::Kind::kNotImplied &&
              level_seen_at_[trail_[origin].level] == conflicts_ &&
              IsImplied(origin, literal.bound, depth + 1);
    if (mark.kind != Mark::Kind::kUnseen) continue;
    mark = {implied ? Mark::Kind::kImplied : Mark::Kind::kNotImplied, literal.bound};
    marked_.push_back(origin);
  }
  because_.resize(first);
  return implied;
}

// The runs between restarts have no bound on their length, so the search ends although it forgets.
void RepairSolver::Restart() {
  BackTo(0);
  restart_at_ = conflicts_ + kConflictsPerRestart * Luby(++restarts_);
  if (conflicts_ < forget_at_) return;
  forget_at_ = conflicts_ + kConflictsPerForgetting;
  ForgetClauses();
}

// Drops the half of the learnt clauses that have been idle longest. There must be no decision, so
// that no change still needs its cause.
void RepairSolver::ForgetClauses() {
  std::vector<Clause*> learnt;
  for (Clause& clause : clauses_) {
    if (clause.levels > kLevelsOfLastingClause) learnt.push_back(&clause);
  }
  std::ranges::sort(learnt, {}, &Clause::used_at);
  for (Clause* idle : std::span(learnt).first(learnt.size() / 2)) idle->size = 0;
  std::erase_if(clauses_, [](const Clause& clause) { return clause.size == 0; });
  for (std::vector<Watch>& watches : watches_) watches.clear();
  const std::vector<Literal> old = std::exchange(literals_, {});
  for (uint32_t id = 0; id < clauses_.size(); ++id) {
    Clause& clause = clauses_[id];
    const std::span<const Literal> own(&old[clause.first_literal], clause.size);
    clause.first_literal = static_cast<uint32_t>(literals_.size());
    literals_.insert(literals_.end(), own.begin(), own.end());
    WatchClause(id);
  }
}

std::vector<RepairSolver::Step> RepairSolver::Blame() const {
  std::vector<uint32_t> involved(clashes_.size());
  std::iota(involved.begin(), involved.end(), 0);
  const auto activity = [this](uint32_t clash) { return open_clashes_.activity(clash); };
  std::erase_if(involved, [&](uint32_t clash) { return activity(clash) < reward_ / 1000; });
  std::ranges::sort(involved, std::greater(), activity);
  std::vector<Step> steps;
  const auto blame = [&](uint32_t repair) {
    steps.insert(steps.end(), {variables_[repair].order.step, variables_[repair].order.to});
  };
  for (const uint32_t clash : involved) blame(clashes_[clash].first_repair);
  for (const Literal literal : conflict_) {
    if (variables_[literal.variable()].clash == kNoClash) {
      steps.push_back(literal.variable());
    } else {
      blame(literal.variable());
    }
  }
  return steps;
}

}  // namespace qqc::internal::fast
