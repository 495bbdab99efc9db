// Chooses a repair for each clash so that the steps fit the room, or proves that no choice does.
//
// It is a search with clause learning, as in a SAT solver. A literal is a bound on a step's time,
// or says whether a repair is made. A repair that is made passes bounds between its two steps. A
// time whose room is full keeps all later steps after it, and that rules out repairs. When a time
// is overfull or a clash has no repair left, the search traces the cause back to a clause, keeps
// that, and undoes the decisions that the clause does not need. It decides first the clashes that
// took part in recent conflicts, so it stays with a hard place until that is settled.
//
// Each clause follows from the clashes and the room, so a conflict without any decision is a proof.
// Once every clash has a repair, the upper bounds are a solution. The cost is exponential at worst.
#ifndef QQC_CHECKERS_INTERNAL_FAST_REPAIR_SOLVER_H_
#define QQC_CHECKERS_INTERNAL_FAST_REPAIR_SOLVER_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "checkers/internal/fast/activity_heap.h"
#include "checkers/internal/fast/timeline.h"
#include "checkers/internal/fast/trail.h"
#include "checkers/internal/fast/work_meter.h"

namespace qqc::internal::fast {

class RepairSolver {
 public:
  using Step = uint32_t;
  // `step` is to be no later than `to`.
  struct Order {
    Step step;
    Step to;
  };

  // At most `room[t]` steps may have a time up to t and be due after it.
  RepairSolver(std::vector<int32_t> room, WorkMeter& meter);

  Step AddStep(Time earliest, Time due);
  // One of the repairs must be made. Clashes may be added between two calls of Solve.
  void AddClash(std::span<const Order> repairs);

  // Goes on from where it stopped. Undecided after `patience` more conflicts, or at a limit.
  Verdict Solve(uint64_t patience);

  Time time(Step step) const { return static_cast<Time>(trail_.most(step)); }
  Time due(Step step) const { return static_cast<Time>(trail_.due(step)); }
  uint64_t conflicts() const { return conflicts_; }
  // Calls `visit` with each step whose time may have changed since the last call.
  template <typename Visit>
  void ForEachMoved(Visit visit) {
    for (const Step step : moved_) {
      variables_[step].moved = false;
      visit(step);
    }
    moved_.clear();
  }
  // After a no: the steps of the clashes in the last conflicts, the most involved first.
  std::vector<Step> Blame() const;

 private:
  static constexpr uint32_t kNoClash = kNoOperation;

  // A step, or a repair, which is 0 if it is made and 1 if not.
  struct Variable {
    uint32_t clash = kNoClash;  // Of a repair, as are the next two.
    Order order = {};
    bool was_made = false;  // When it was last decided.
    bool moved = false;     // Of a step, as is the next.
    int32_t reach = 0;      // It is told of full times from here on.
  };
  struct Clash {
    uint32_t first_repair;
    uint32_t end_repair;
  };
  struct Clause {
    uint32_t first_literal;
    uint32_t size;
    uint32_t levels;  // How many it spanned when it was learnt. The fewer, the more useful.
    uint64_t used_at;
  };
  struct Watch {
    uint32_t clause;
    int32_t bound;  // The watched literal fails once its opposite side is at most this.
    Literal other;  // If this holds, so does the clause.
  };
  // A clash's only repair, and the lowest level at which its bounds have been passed on.
  struct Certainty {
    uint32_t repair;
    uint32_t level;
  };
  // What the analysis of a conflict knows about a change.
  struct Mark {
    enum class Kind : uint8_t { kUnseen, kInClause, kImplied, kNotImplied };
    Kind kind = Kind::kUnseen;
    int32_t bound = 0;  // The weakest that serves.
  };

  static Literal Made(uint32_t repair) { return Literal::AtMost(repair, 0); }
  uint32_t AddVariable(int32_t least, int32_t most, Variable variable);
  void ExtendReach(Step step, int32_t time);
  uint32_t AddClause(std::span<const Literal> literals, uint32_t levels);
  void WatchClause(uint32_t clause);
  void NoteMoved(Step step);
  bool Decide();
  void BackTo(uint32_t level);

  // These return false on a conflict, and leave in `conflict_` literals that cannot all hold.
  bool Assert(Literal literal, Cause cause);
  bool Propagate();
  bool Enforce(uint32_t repair);
  bool VisitWatches(const Trail::Change& change);
  void CloseFullTimes(const Trail::Change& change);

  // In repair_solver_learning.cc.
  void Explain(Literal literal, Cause cause, uint32_t end, std::vector<Literal>& because);
  bool Learn();
  uint32_t TraceBack(uint32_t level);
  bool IsImplied(uint32_t change, int32_t bound, int depth);
  void Restart();
  void ForgetClauses();

  WorkMeter& meter_;
  Trail trail_;
  uint32_t propagated_ = 0;
  std::vector<Variable> variables_;
  std::vector<std::vector<uint32_t>> repairs_of_;  // By side: those that pass its bound on.
  std::vector<std::vector<Watch>> watches_;        // By side.
  std::vector<std::vector<Step>> reaching_block_;
  std::vector<Clash> clashes_;
  std::vector<Certainty> certainties_;
  size_t enforced_certainties_ = 0;
  std::vector<Clause> clauses_;
  std::vector<Literal> literals_;
  std::vector<Step> moved_;

  ActivityHeap open_clashes_;
  std::vector<double> overflows_;  // By time: the activity of its room.
  double reward_ = 1;              // For taking part in a conflict. It grows, so old ones fade.
  uint64_t conflicts_ = 0;
  uint64_t restarts_ = 0;
  uint64_t restart_at_;
  uint64_t forget_at_;

  std::vector<Literal> conflict_;
  std::vector<Literal> because_;
  std::vector<Literal> learnt_;
  std::vector<Mark> marks_;  // By change.
  std::vector<uint32_t> marked_;
  std::vector<uint32_t> earlier_;        // The clause's changes from before the conflict's level.
  std::vector<uint64_t> level_seen_at_;  // The last conflict whose clause had the level.

  static constexpr uint64_t kConflictsPerRestart = 100;
  static constexpr uint64_t kConflictsPerForgetting = 4000;
};

}  // namespace qqc::internal::fast

#endif  // QQC_CHECKERS_INTERNAL_FAST_REPAIR_SOLVER_H_
