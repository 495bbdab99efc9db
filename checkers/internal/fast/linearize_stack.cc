// Peels a stack's history from the bottom.
//
// Overlapping cores form a block, during which the stack is never empty. So one value is at the
// bottom throughout: its push was called before the block, its pop returns after it, and each of
// its peeks is open at a time that no other core covers. If no value is like that, the history
// fails. Otherwise any such value will do, since deleting a value from a linearizable history
// leaves one, and this value can be put back around any linearization of the rest of its block.
// Taking it out splits the block, and the pieces are treated alike.
//
// That takes O(n log n) time; with peeks, times the number of pushes that are open at once.
//
// Pending pops are assigned as in leftovers.h. In a block without a bottom, each value whose push
// was called in time has a pop or a peek that other cores hide. So every witness ends some
// leftover's core early enough to uncover one of those, or to split the block before such a value.
#include <algorithm>
#include <optional>

#include "absl/strings/str_cat.h"
#include "checkers/internal/fast/cores.h"
#include "checkers/internal/fast/coverage.h"
#include "checkers/internal/fast/leftovers.h"
#include "checkers/internal/fast/linearize.h"
#include "checkers/internal/fast/max_tree.h"
#include "checkers/internal/fast/time_order.h"
#include "checkers/internal/fast/work_meter.h"

namespace qqc::internal::fast {
namespace {

// One pass.
class StackPeeler {
 public:
  StackPeeler(const Timeline& timeline, const Contents& contents, const FastRequest& request,
              Leftovers& leftovers, WorkMeter& meter)
      : timeline_(timeline),
        contents_(contents),
        request_(request),
        leftovers_(leftovers),
        meter_(meter),
        cores_(leftovers.ChosenCores()),
        coverage_(cores_, timeline.never()),
        by_begin_(cores_.size(), timeline.size(),
                  [&](ItemId id) { return cores_[id].proper() ? cores_[id].begin : kNoOperation; }),
        pop_dues_(by_begin_.size()),
        peeks_seen_(contents.peeks.empty() ? 0 : cores_.size()) {}

  // After a yes, the placement is right only if the pass made no demand.
  CheckResult Run() {
    if (request_.wants_witness) PlaceThoseWithoutCore();
    for (const OperationId empty : contents_.empties) {
      const Time called = Timeline::called(empty);
      while (coverage_.FirstGapFrom(called) > timeline_.due(empty)) {
        ListOptions(called, timeline_.due(empty));
        if (!leftovers_.has_options()) {
          return WrongEmpty(timeline_, contents_, request_, leftovers_.LeastCores(), empty);
        }
        if (Outcome end = Demand({empty})) return *std::move(end);
      }
      if (request_.wants_witness)
        placement_.looks.push_back({empty, coverage_.FirstGapFrom(called)});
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
      if (PeelBottom(first, block)) continue;
      if (meter_.exhausted()) return GivesUp(meter_.DescribeLimit());
      std::vector<OperationId> hidden = ListOptionsForBottom(first, block);
      if (!leftovers_.has_options()) return BlameBlock(block);
      if (Outcome end = Demand(std::move(hidden))) return *std::move(end);
    }
    return Holds();
  }

  const Placement& placement() const { return placement_; }

 private:
  // The cores that are left, with each leftover's as short as it can be. Few passes need them.
  struct Least {
    std::vector<Core> cores;
    Coverage coverage;
  };

  Least& least() {
    if (least_) return *least_;
    std::vector<Core> cores = leftovers_.LeastCores();
    for (ItemId id = 0; id < cores.size(); ++id) {
      if (cores_[id].proper()) {
        leftovers_.Show(id);
      } else {
        cores[id] = {};
      }
    }
    Coverage coverage(cores, timeline_.never());
    return least_.emplace(Least{std::move(cores), std::move(coverage)});
  }

  void CountInLeast(ItemId id, int32_t count) {
    if (!least_) return;
    least_->coverage.Add(least_->cores[id], count);
    count > 0 ? leftovers_.Show(id) : leftovers_.Hide(id);
  }

  // Lists the ways to uncover one of the times from `first` to `last`, which are all covered.
  void ListOptions(Time first, Time last) {
    if (!leftovers_.any()) return;
    const Coverage& coverage = least().coverage;
    leftovers_.Cover(first, last, [&](Time time) { return coverage.LastGapUpTo(time); });
  }

  // Returns the pops and peeks that keep the values from being the block's bottom.
  std::vector<OperationId> ListOptionsForBottom(uint32_t first, const Core& block) {
    std::vector<OperationId> hidden;
    if (!leftovers_.any()) return hidden;
    least();
    Time last_begin = block.begin;
    const uint32_t end = by_begin_.CountBefore(block.end);
    for (std::optional<uint32_t> rank; (rank = pop_dues_.FindFirst(first, end, 0));
         first = *rank + 1) {
      const ItemId id = by_begin_[*rank];
      if (!cores_[id].proper()) continue;
      meter_.Spend(1);
      last_begin = cores_[id].begin;
      if (PopDue(id) < block.end) {
        hidden.push_back(contents_.items[id].remove);
        ListOptions(cores_[id].end, PopDue(id));
      } else {
        hidden.push_back(contents_.PeeksOf(contents_.items[id])[peeks_seen_[id]]);
        CountInLeast(id, -1);
        ListOptions(Timeline::called(hidden.back()), timeline_.due(hidden.back()));
        CountInLeast(id, 1);
      }
    }
    ListOptions(block.begin + 1, last_begin);
    return hidden;
  }

  // Nothing if the pending pops can meet the demand, which is on behalf of `culprits`.
  Outcome Demand(std::vector<OperationId> culprits) {
    const Verdict verdict = leftovers_.Demand();
    if (verdict == Verdict::kUndecided) return GivesUp(meter_.DescribeLimit());
    if (verdict == Verdict::kNo) {
      constexpr size_t kToName = 3;
      culprits.resize(std::min(culprits.size(), kToName));
      leftovers_.Blame(culprits);
      std::ranges::sort(culprits);
      return Fails(request_, culprits, [&] {
        return absl::StrCat("Whatever the pending pops return, ", timeline_.DescribeAll(culprits),
                            ", with the operations around them, cannot be put in the order of a "
                            "stack.");
      });
    }
    for (const auto [id, end] : leftovers_.shortened()) {
      if (!cores_[id].proper()) continue;
      coverage_.Add(cores_[id], -1);
      cores_[id].end = end;
      coverage_.Add(cores_[id], 1);
    }
    return std::nullopt;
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
      if (!cores_[id].proper()) continue;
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
      CountInLeast(id, -1);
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
                          : absl::StrCat("nothing pops ", value,
                                         contents_.pending_removals.empty() ? "" : " in time"),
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
  Leftovers& leftovers_;
  WorkMeter& meter_;
  Placement placement_;
  std::vector<Core> cores_;  // Cleared as their values are placed.
  Coverage coverage_;
  TimeOrder by_begin_;  // The values with a proper core. A value's place in it is its rank.
  MaxTree pop_dues_;    // By rank, for unplaced values whose push was called before the block.
  std::vector<uint32_t> peeks_seen_;
  std::optional<Least> least_;
  OperationId hidden_peek_ = kNoOperation;
  ItemId hidden_item_ = 0;
};

}  // namespace

CheckResult LinearizeStack(const Timeline& timeline, const Contents& contents,
                           const FastRequest& request) {
  WorkMeter meter(request, timeline.size());
  Leftovers leftovers(timeline, contents, meter);
  for (;; meter.Spend(timeline.size() / 4)) {
    leftovers.BeginPass();
    StackPeeler peeler(timeline, contents, request, leftovers, meter);
    CheckResult result = peeler.Run();
    if (result.verdict != Verdict::kYes) return result;
    if (request.wants_witness ? leftovers.pass_made_demands() : leftovers.pass_reassigned())
      continue;
    if (!request.wants_witness) return result;
    return Holds(WritePlacement(timeline, contents.refused, peeler.placement()));
  }
}

}  // namespace qqc::internal::fast
