// QQC as a problem for stay_solver.h.
//
// The first t places of a witness hold every operation that is due by t. What is left of them is
// the room at t, which is the number of calls then open. An operation that is placed before it is
// due takes up room until then. One that a pending call pays for is never due, so the same rule
// limits those, and the pending calls' own arguments do not matter.
#include "checkers/internal/fast/deadlines.h"

#include <algorithm>
#include <numeric>

#include "absl/strings/str_cat.h"
#include "checkers/internal/fast/stay_solver.h"

namespace qqc::internal::fast {
namespace {

// Each repeated removal may double the work.
constexpr size_t kMostRivals = 12;

class DeadlineCheck {
 public:
  DeadlineCheck(const Timeline& timeline, const Contents& contents, const FastRequest& request)
      : timeline_(timeline), contents_(contents), request_(request) {
    problem_.room = RoomAhead(timeline);
    problem_.empties = contents.empties;
    std::vector<uint32_t> stay_of(contents.repeats.empty() ? 0 : contents.items.size());
    for (ItemId id = 0; id < contents.items.size(); ++id) {
      const Item& item = contents.items[id];
      const bool added = item.added() && !timeline.pending(item.add);
      if (!added && !item.removed()) continue;
      if (!stay_of.empty()) stay_of[id] = static_cast<uint32_t>(problem_.stays.size());
      problem_.stays.push_back({added ? item.add : kNoOperation, item.remove});
      if (!added) unmatched_.push_back({item.remove});
    }
    for (const auto [id, remove] : contents.repeats) {
      const StayProblem::Stay first = problem_.stays[stay_of[id]];
      if (first.add != kNoOperation) {
        rivals_.emplace_back(stay_of[id], static_cast<uint32_t>(problem_.stays.size()));
      }
      problem_.stays.push_back({kNoOperation, remove});
      unmatched_.push_back({remove, first.remove, first.add});
    }
  }

  Outcome Run(Placement& placement) {
    if (Outcome failure = CountUnmatched()) return failure;
    if (rivals_.size() > kMostRivals) return std::nullopt;
    StaySolution solution = SolveFrom(0, placement);
    if (solution.verdict == Verdict::kUndecided) return GivesUp(std::move(solution.limit));
    if (solution.verdict == Verdict::kNo) return Blame(solution);
    return contents_.peeks.empty() ? Holds() : Outcome();
  }

 private:
  // A removal for which no completed addition is left.
  struct Unmatched {
    OperationId remove;
    OperationId earlier_remove = kNoOperation;  // Of the same value.
    OperationId add = kNoOperation;
  };

  Time Due(const Unmatched& unmatched) const {
    return std::max(timeline_.due(unmatched.remove), unmatched.earlier_remove == kNoOperation
                                                         ? 0
                                                         : timeline_.due(unmatched.earlier_remove));
  }

  std::string Explain(const Unmatched& unmatched, std::vector<OperationId>& culprits) const {
    for (const OperationId id : {unmatched.remove, unmatched.earlier_remove, unmatched.add}) {
      if (id != kNoOperation) culprits.push_back(id);
    }
    return absl::StrCat(timeline_.Describe(unmatched.remove),
                        unmatched.earlier_remove == kNoOperation
                            ? " returns a value that no finished operation adds"
                            : " removes a value for the second time");
  }

  // Each needs a made-up addition, which takes up room from then on.
  Outcome CountUnmatched() {
    std::sort(unmatched_.begin(), unmatched_.end(),
              [this](const Unmatched& a, const Unmatched& b) { return Due(a) < Due(b); });
    size_t count = 0;
    for (Time now = unmatched_.empty() ? timeline_.never() : Due(unmatched_.front());
         now < timeline_.never(); ++now) {
      while (count < unmatched_.size() && Due(unmatched_[count]) <= now) ++count;
      const auto room = static_cast<size_t>(problem_.room[now]);
      if (count <= room) continue;
      constexpr size_t kToName = 2;
      std::vector<OperationId> culprits;
      std::string reason;
      for (size_t i = 0; i < std::min({room + 1, kToName}); ++i) {
        absl::StrAppend(&reason, Explain(unmatched_[i], culprits), ". ");
      }
      return Fails(request_, std::move(culprits), [&] {
        return absl::StrCat(
            reason, "An open call can stand in for one addition, but after call ", now,
            room == 0 ? " none is open."
                      : absl::StrCat(" there are ", count, " to make and only ", room, " open."));
      });
    }
    return std::nullopt;
  }

  // Tries each removal of a repeated value as the one that gets the real addition.
  StaySolution SolveFrom(size_t rival, Placement& placement) {
    if (rival == rivals_.size()) return SolveStays(timeline_, problem_, request_, placement);
    StaySolution solution = SolveFrom(rival + 1, placement);
    if (solution.verdict != Verdict::kNo) return solution;
    StayProblem::Stay& holder = problem_.stays[rivals_[rival].first];
    StayProblem::Stay& other = problem_.stays[rivals_[rival].second];
    // A refutation that does not mention the two removals holds for either choice.
    const auto mentions = [&](const StayProblem::Stay& stay) {
      return stay.remove == holder.remove || stay.remove == other.remove;
    };
    if (std::none_of(solution.core.begin(), solution.core.end(), mentions)) return solution;
    if (OutOfTime(request_.options)) {
      return {.limit = "The time limit was reached while matching repeated removals."};
    }
    std::swap(holder.remove, other.remove);
    StaySolution second = SolveFrom(rival + 1, placement);
    std::swap(holder.remove, other.remove);
    second.core.insert(second.core.begin(), solution.core.begin(), solution.core.end());
    return second;
  }

  CheckResult Blame(StaySolution& solution) const {
    std::vector<OperationId> culprits;
    std::string reason;
    for (const Unmatched& unmatched : unmatched_) {
      const auto mentions = [&](const StayProblem::Stay& stay) {
        return stay.remove == unmatched.remove;
      };
      if (std::none_of(solution.core.begin(), solution.core.end(), mentions)) continue;
      reason = absl::StrCat(" ", Explain(unmatched, culprits), ", and that takes up an open call.");
      break;
    }
    const std::vector<OperationId> named = solution.Culprits();
    culprits.insert(culprits.end(), named.begin(), named.end());
    const bool all_named = std::ranges::all_of(solution.core, [&](const StayProblem::Stay& stay) {
      return std::ranges::binary_search(named, std::min(stay.add, stay.remove));
    });
    return Fails(request_, std::move(culprits), [&] {
      return absl::StrCat("To put ", timeline_.DescribeAll(named),
                          all_named ? "" : ", with the operations around them,",
                          " in the order of a ", timeline_.noun(),
                          ", more operations would have to take effect early than there are open "
                          "calls to allow it.",
                          reason);
    });
  }

  const Timeline& timeline_;
  const Contents& contents_;
  const FastRequest& request_;
  StayProblem problem_;
  std::vector<Unmatched> unmatched_;
  // The stay that has a value's real addition, and another that removes the same value.
  std::vector<std::pair<uint32_t, uint32_t>> rivals_;
};

}  // namespace

std::vector<int32_t> RoomAhead(const Timeline& timeline) {
  std::vector<int32_t> room(timeline.never() + 1);
  for (OperationId id = 0; id < timeline.size(); ++id) {
    ++room[Timeline::called(id)];
    --room[timeline.due(id)];
  }
  std::partial_sum(room.begin(), room.end(), room.begin());
  return room;
}

Outcome MeetDeadlines(const Timeline& timeline, const Contents& contents,
                      const FastRequest& request, Placement& placement) {
  return DeadlineCheck(timeline, contents, request).Run(placement);
}

}  // namespace qqc::internal::fast
