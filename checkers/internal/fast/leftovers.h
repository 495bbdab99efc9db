// Chooses which values the pending removals of a stack or a priority queue take.
//
// A *leftover* is a value that no completed removal returns. Its core lasts for ever, unless it
// gets a pending removal: then it ends when that is called. Every leftover starts without one. When
// a check finds leftovers in the way, it states a demand: one of these must be gone by such a time.
// Every witness meets each demand, and by any time no more leftovers can be gone than removals have
// been called. The search in repair_solver.h finds an assignment with both properties, or shows
// that there is none. Most demands name a single leftover, and take no search.
#ifndef QQC_CHECKERS_INTERNAL_FAST_LEFTOVERS_H_
#define QQC_CHECKERS_INTERNAL_FAST_LEFTOVERS_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "checkers/internal/fast/cores.h"
#include "checkers/internal/fast/max_tree.h"
#include "checkers/internal/fast/repair_solver.h"
#include "checkers/internal/fast/work_meter.h"

namespace qqc::internal::fast {

// A check makes passes over the history until one reassigns nothing. Within a pass, cores only
// shrink.
class Leftovers {
 public:
  struct Shortened {
    ItemId item;
    Time end;
  };

  Leftovers(const Timeline& timeline, const Contents& contents, WorkMeter& meter);

  // False if there is no leftover or no pending removal, and so no choice.
  bool any() const { return solver_.has_value(); }
  // The cores if every leftover could have the first pending removal.
  std::vector<Core> LeastCores() const;
  // The cores as the pending removals are assigned now.
  std::vector<Core> ChosenCores() const;

  // Starts a pass, with every leftover hidden.
  void BeginPass();
  bool pass_made_demands() const { return demanded_; }
  // If so, the pass may have relied on a removal that has since gone to another leftover.
  bool pass_reassigned() const { return solver_ && solver_->conflicts() > conflicts_before_pass_; }
  // These ignore an item that is no leftover.
  void Show(ItemId item);
  void Hide(ItemId item);

  // Whether each gap from `first` to `last` is inside the core of a leftover that is shown. If so,
  // the ways to free a gap become options of the next demand. `last_gap` gives the last time, up to
  // its argument, that is inside no least core.
  template <typename LastGap>
  bool Cover(Time first, Time last, LastGap last_gap) {
    const size_t known = options_.size();
    for (Time gap = last_gap(last); gap >= first;) {
      const std::optional<Time> begin = AddOption(gap);
      if (!begin) {
        options_.resize(known);
        return false;
      }
      gap = last_gap(*begin);
    }
    return true;
  }
  bool has_options() const { return !options_.empty(); }

  // Requires one of the options. A no means that the history fails.
  Verdict Demand();
  // After a yes: the cores that are shorter now.
  const std::vector<Shortened>& shortened() const { return shortened_; }
  // After a no: appends the additions of a few leftovers that compete for the pending removals.
  void Blame(std::vector<OperationId>& culprits) const;

 private:
  // Its place in `leftovers_` is also its step in the solver, whose times count pending removals.
  struct Leftover {
    ItemId item;
    Time begin;
    Time last_call;  // Among its own operations.
    Time end = 0;    // In this pass.
  };

  Time End(const Leftover& leftover, Time removals) const;
  std::optional<Time> AddOption(Time gap);

  const Timeline& timeline_;
  const Contents& contents_;
  std::vector<Leftover> leftovers_;  // By the beginnings of their cores.
  std::vector<uint32_t> rank_of_;    // By item.
  MaxTree shown_ends_;               // By rank.
  std::optional<RepairSolver> solver_;
  std::vector<RepairSolver::Order> options_;
  std::vector<Shortened> shortened_;
  bool demanded_ = false;
  uint64_t conflicts_before_pass_ = 0;
};

}  // namespace qqc::internal::fast

#endif  // QQC_CHECKERS_INTERNAL_FAST_LEFTOVERS_H_
