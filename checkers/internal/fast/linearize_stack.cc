// Peels a stack's history from the bottom.
//
// Overlapping cores form a block, during which the stack is never empty. So one value is at the
// bottom throughout: its push was called before the block, its pop returns after it, and each of
// its peeks is open at a time that no other core covers. If no value is like that, the history
// fails. Otherwise any such value will do, since deleting a value from a linearizable history
// leaves one, and this value can be put back around any linearization of the rest of its block.
// Taking it out splits the block, and the pieces are treated alike.
//
// That takes O(n log n) time; with peeks, times the number of pushes that are open at once. Values
// that no completed pop returns are taken to stay for ever. If the last block then fails while pops
// are pending, the search in stay_solver.h chooses what they pop, for that block alone.
#include <algorithm>
#include <numeric>

#include "absl/strings/str_cat.h"
#include "checkers/internal/fast/cores.h"
#include "checkers/internal/fast/coverage.h"
#include "checkers/internal/fast/linearize.h"
#include "checkers/internal/fast/max_tree.h"
#include "checkers/internal/fast/stay_solver.h"
#include "checkers/internal/fast/time_order.h"
#include "checkers/internal/fast/work_meter.h"

namespace qqc::internal::fast {
namespace {

class StackPeeler {
 public:
  StackPeeler(const Timeline& timeline, const Contents& contents, const FastRequest& request,
              Placement& placement)
      : timeline_(timeline),
        contents_(contents),
        request_(request),
        placement_(placement),
        meter_(request, timeline.size()),
        cores_(FindCores(timeline, contents)),
        coverage_(cores_, timeline.never()),
        by_begin_(cores_.size(), timeline.size(),
                  [&](ItemId id) { return cores_[id].proper() ? cores_[id].begin : kNoOperation; }),
        pop_dues_(by_begin_.size()),
        peeks_seen_(contents.peeks.empty() ? 0 : cores_.size()) {}

  Outcome Run() {
    if (request_.wants_witness) PlaceThoseWithoutCore();
    for (const OperationId empty : contents_.empties) {
      const Time gap = coverage_.FirstGapFrom(Timeline::called(empty));
      if (gap <= timeline_.due(empty)) {
        if (request_.wants_witness) placement_.looks.push_back({empty, gap});
      } else if (PendingPopsMayHelp(gap)) {
        unplaced_empties_.push_back(empty);
      } else {
        return WrongEmpty(timeline_, contents_, request_, cores_, empty);
      }
    }

    std::vector<uint32_t> rank_of_push(timeline_.size(), kNoOperation);
    for (uint32_t rank = 0; rank < by_begin_.size(); ++rank) {
      rank_of_push[contents_.items[by_begin_[rank]].add] = rank;
    }
    OperationId next_call = 0;
    for (uint32_t first = 0; first < by_begin_.size();) {
      if (!cores_[by_begin_[first]].proper()) {
        ++first;
        continue;
      }
      const Time begin = cores_[by_begin_[first]].begin;
      const Core block = {begin, coverage_.NextGap(begin)};
      for (; Timeline::called(next_call) <= begin; ++next_call) {
        const uint32_t rank = rank_of_push[next_call];
        if (rank != kNoOperation) pop_dues_.Set(rank, PopDue(by_begin_[rank]));
      }
      const bool open_ended = PendingPopsMayHelp(block.end);
      if (open_ended && !unplaced_empties_.empty()) return SearchLastBlock(first);
      if (PeelBottom(first, block)) continue;
      if (meter_.exhausted()) return GivesUp(meter_.DescribeLimit());
      return open_ended ? SearchLastBlock(first) : BlameBlock(block);
    }
    return Holds();
  }

 private:
  bool PendingPopsMayHelp(Time block_end) const {
    return block_end == timeline_.never() && !contents_.pending_removals.empty();
  }

  Time PopDue(ItemId id) const {
    const Item& item = contents_.items[id];
    return item.removed() ? timeline_.due(item.remove) : timeline_.never();
  }

  // `peek_time` takes the time at which a peek was called.
  template <typename PeekTime>
  void Place(const Item& item, Time in, Time out, PeekTime peek_time) {
    const auto stay = static_cast<uint32_t>(placement_.stays.size());
    for (const OperationId peek : contents_.PeeksOf(item)) {
      placement_.looks.push_back({peek, peek_time(Timeline::called(peek)), stay});
    }
    placement_.stays.push_back({item.add, item.remove, in, out});
  }

  // Such a value can come and go in an instant, whatever is on the stack.
  void PlaceThoseWithoutCore() {
    placement_.stays.reserve(cores_.size());
    for (ItemId id = 0; id < cores_.size(); ++id) {
      if (!contents_.items[id].present() || cores_[id].proper()) continue;
      const Time instant = cores_[id].end;
      Place(contents_.items[id], instant, instant, [&](Time) { return instant; });
    }
  }

  // The block's values have the ranks from `first` on.
  bool PeelBottom(uint32_t first, const Core& block) {
    hidden_peek_ = kNoOperation;
    const uint32_t end = by_begin_.CountBefore(block.end);
    for (std::optional<uint32_t> rank; (rank = pop_dues_.FindFirst(first, end, block.end - 1));
         first = *rank + 1) {
      const ItemId id = by_begin_[*rank];
      coverage_.Add(cores_[id], -1);
      if (!PeeksCanSee(id)) {
        coverage_.Add(cores_[id], 1);
        meter_.SetUnplaced(timeline_.size() - block.begin);
        meter_.Spend(1);
        if (meter_.exhausted()) break;
        continue;
      }
      if (request_.wants_witness) {
        Place(contents_.items[id], block.begin, block.end,
              [&](Time called) { return coverage_.FirstGapFrom(std::max(called, block.begin)); });
      }
      pop_dues_.Set(*rank, 0);
      cores_[id] = {};
      return true;
    }
    return false;
  }

  // Coverage only shrinks, so a peek that has passed is not tried again.
  bool PeeksCanSee(ItemId id) {
    const std::span<const OperationId> peeks = contents_.PeeksOf(contents_.items[id]);
    if (peeks.empty()) return true;
    for (uint32_t& seen = peeks_seen_[id]; seen < peeks.size(); ++seen) {
      if (coverage_.FirstGapFrom(Timeline::called(peeks[seen])) > timeline_.due(peeks[seen])) {
        hidden_peek_ = peeks[seen];
        hidden_item_ = id;
        return false;
      }
    }
    return true;
  }

  Outcome SearchLastBlock(uint32_t first) {
    const Time begin = cores_[by_begin_[first]].begin;
    StayProblem problem;
    problem.condition = Condition::kLinearizable;
    problem.begin = begin;
    problem.room.resize(timeline_.never() - begin + 2);
    for (const OperationId pop : contents_.pending_removals) {
      ++problem.room[std::max(Timeline::called(pop), begin) - begin + 1];
    }
    std::partial_sum(problem.room.begin(), problem.room.end(), problem.room.begin());
    bool peeks = false;
    for (uint32_t rank = first; rank < by_begin_.size(); ++rank) {
      if (!cores_[by_begin_[rank]].proper()) continue;
      const Item& item = contents_.items[by_begin_[rank]];
      problem.stays.push_back({item.add, item.remove});
      peeks |= item.peek_count > 0;
    }
    problem.empties = unplaced_empties_;
    StaySolution solution = SolveStays(timeline_, problem, request_, placement_);
    if (solution.verdict == Verdict::kYes) return peeks ? Outcome() : Holds();
    if (solution.verdict == Verdict::kUndecided) return GivesUp(std::move(solution.limit));
    return Fails(request_, solution.Culprits(), [&] {
      return absl::StrCat("Whatever the pending pops return, ",
                          timeline_.DescribeAll(solution.Culprits()),
                          " cannot be put in the order of a stack.");
    });
  }

  // The shortest run of `chain`, which covers a block, that itself has no bottom.
  std::span<const ItemId> ShortestRunWithoutBottom(std::span<const ItemId> chain) const {
    constexpr size_t kLongestRun = 8;
    for (size_t length = 2; length <= kLongestRun; ++length) {
      for (size_t start = 0; start + length <= chain.size(); ++start) {
        const std::span<const ItemId> run = chain.subspan(start, length);
        const auto can_be_bottom = [&](ItemId id) {
          return Timeline::called(contents_.items[id].add) <= cores_[run.front()].begin &&
                 PopDue(id) >= cores_[run.back()].end;
        };
        if (std::none_of(run.begin(), run.end(), can_be_bottom)) return run;
      }
    }
    return chain;
  }

  CheckResult BlameBlock(const Core& block) {
    if (!request_.wants_reason) return Fails(request_, {}, [] { return ""; });
    if (hidden_peek_ != kNoOperation) return BlameHiddenPeek();
    const std::vector<ItemId> chain = CoverWithCores(cores_, block.begin + 1, block.end - 1);
    const std::span<const ItemId> run = ShortestRunWithoutBottom(chain);
    std::vector<OperationId> culprits;
    BlameItems(timeline_, contents_, run, culprits);
    return Fails(request_, std::move(culprits), [&] {
      const Item& below = contents_.items[run.front()];
      const Item& above = contents_.items[run.back()];
      if (run.size() > 2 || below.peek_count > 0 || above.peek_count > 0) {
        return absl::StrCat("From the first push of ", ListItems(timeline_, contents_, run),
                            " to their last pop one of them is always on the stack, but none is "
                            "there all that time to be the lowest.");
      }
      const std::string value = ListItems(timeline_, contents_, run.last(1));
      return absl::StrCat(
          timeline_.Describe(below.remove), " needs ", value, " off the stack first, since ",
          Precedes(timeline_, request_, below.add, above.add), " and ",
          Precedes(timeline_, request_, above.add, below.remove), ". But ",
          above.removed() ? Precedes(timeline_, request_, below.remove, above.remove)
                          : absl::StrCat("nothing pops ", value),
          ".");
    });
  }

  CheckResult BlameHiddenPeek() {
    cores_[hidden_item_] = {};
    const std::vector<ItemId> above =
        CoverWithCores(cores_, Timeline::called(hidden_peek_), timeline_.due(hidden_peek_));
    std::vector<OperationId> culprits = {hidden_peek_};
    BlameItems(timeline_, contents_, {&hidden_item_, 1}, culprits);
    BlameItems(timeline_, contents_, above, culprits);
    return Fails(request_, std::move(culprits), [&] {
      return absl::StrCat(timeline_.Describe(hidden_peek_), " needs its value on top, but ",
                          above.size() == 1 ? "" : "one of ",
                          ListItems(timeline_, contents_, above),
                          " is on the stack all the while, and no order puts it below.");
    });
  }

  const Timeline& timeline_;
  const Contents& contents_;
  const FastRequest& request_;
  Placement& placement_;
  WorkMeter meter_;          // Only peeks can make this slow.
  std::vector<Core> cores_;  // Cleared as their values are placed.
  Coverage coverage_;
  TimeOrder by_begin_;  // The values with a proper core. A value's place in it is its rank.
  MaxTree pop_dues_;    // By rank, for unplaced values whose push was called before the block.
  std::vector<uint32_t> peeks_seen_;
  std::vector<OperationId> unplaced_empties_;
  OperationId hidden_peek_ = kNoOperation;
  ItemId hidden_item_ = 0;
};

}  // namespace

Outcome LinearizeStack(const Timeline& timeline, const Contents& contents,
                       const FastRequest& request, Placement& placement) {
  return StackPeeler(timeline, contents, request, placement).Run();
}

}  // namespace qqc::internal::fast
