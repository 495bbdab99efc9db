// Goes through a priority queue's values from the least to the greatest.
//
// A value can be removed or peeked at only at a *gap*: a time inside the core of no lesser value.
// That is also enough. Add each value at the last gap up to the start of its core, or when it is
// due, and remove it at the first gap from the end. Beyond its core it is then present only while a
// lesser value is too, so it hides no gap from a greater one. An operation that finds nothing comes
// last, and needs a gap in all the cores.
//
// Gaps are found by union and find, so a pass takes nearly linear time once the values are sorted.
// Pending removals are assigned as in leftovers.h.
#include <algorithm>
#include <numeric>
#include <tuple>

#include "absl/strings/str_cat.h"
#include "checkers/internal/fast/leftovers.h"
#include "checkers/internal/fast/linearize.h"

namespace qqc::internal::fast {
namespace {

// The times from 0 to `never` that are inside none of the cores so far. Both of those always are.
class Gaps {
 public:
  explicit Gaps(Time never) : later_(never + 1) {
    std::iota(later_.begin(), later_.end(), 0);
    earlier_ = later_;
  }

  Time FirstFrom(Time time) { return Follow(later_, time); }
  Time LastUpTo(Time time) { return Follow(earlier_, time); }

  void Cover(const Core& core) {
    if (!core.proper()) return;
    for (Time gap = FirstFrom(core.begin + 1); gap < core.end; gap = FirstFrom(gap + 1)) {
      later_[gap] = core.end;
      earlier_[gap] = core.begin;
    }
  }

 private:
  static Time Follow(std::vector<Time>& links, Time time) {
    while (links[time] != time) time = links[time] = links[links[time]];
    return time;
  }

  std::vector<Time> later_;
  std::vector<Time> earlier_;
};

class PrioritySweep {
 public:
  PrioritySweep(const Timeline& timeline, const Contents& contents, const FastRequest& request)
      : timeline_(timeline),
        contents_(contents),
        request_(request),
        meter_(request, timeline.size()),
        leftovers_(timeline, contents, meter_),
        cores_(leftovers_.LeastCores()) {}

  CheckResult Run() {
    do {
      if (Outcome end = Pass()) return *std::move(end);
    } while (leftovers_.pass_reassigned());
    return request_.wants_witness ? Holds(MakeWitness()) : Holds();
  }

 private:
  // Calls `look` with each item that is present, and `cover` once no other has the same priority.
  // Stops when `look` returns false.
  template <typename Look, typename Cover>
  bool InOrder(Look look, Cover cover) const {
    ItemId covered = 0;
    Value last;
    for (ItemId id = 0; id < cores_.size(); ++id) {
      const Item& item = contents_.items[id];
      if (!item.present()) continue;
      if (const Value value = timeline_[item.add].argument; std::exchange(last, value) != value) {
        while (covered < id) cover(covered++);
      }
      if (!look(id, item)) return false;
    }
    while (covered < cores_.size()) cover(covered++);
    return true;
  }

  // Nothing if every operation finds a gap.
  Outcome Pass() {
    leftovers_.BeginPass();
    Gaps gaps(timeline_.never());
    Outcome end;
    const auto finds_gap = [&](ItemId id, OperationId look, Time first, Time last) {
      while (leftovers_.Cover(first, last, [&](Time time) { return gaps.LastUpTo(time); })) {
        const Verdict verdict = leftovers_.Demand();
        if (verdict == Verdict::kYes) continue;
        end = verdict == Verdict::kNo ? Blame(id, look, first, last)
                                      : GivesUp(meter_.DescribeLimit());
        return false;
      }
      return true;
    };
    const auto look = [&](ItemId id, const Item& item) {
      const Time gone = item.removed() ? timeline_.due(item.remove) : timeline_.never();
      for (const OperationId peek : contents_.PeeksOf(item)) {
        const Time first = Timeline::called(std::max(peek, item.add));
        if (!finds_gap(id, peek, first, std::min(timeline_.due(peek), gone))) return false;
      }
      return !item.removed() || finds_gap(id, item.remove, cores_[id].end, gone);
    };
    const auto cover = [&](ItemId id) {
      gaps.Cover(cores_[id]);
      leftovers_.Show(id);
    };
    if (!InOrder(look, cover)) return end;
    for (const OperationId empty : contents_.empties) {
      if (!finds_gap(kNoOperation, empty, Timeline::called(empty), timeline_.due(empty))) break;
    }
    if (leftovers_.pass_reassigned()) meter_.Spend(timeline_.size() / 8);
    return end;
  }

  // `look` is about the item `id`, and has no gap from `first` to `last`.
  CheckResult Blame(ItemId id, OperationId look, Time first, Time last) const {
    std::vector<OperationId> culprits = {look};
    if (leftovers_.has_options()) {
      leftovers_.Blame(culprits);
      return Fails(request_, culprits, [&] {
        return absl::StrCat("Whatever the pending removals return, ", timeline_.Describe(look),
                            " is kept from its result by ",
                            timeline_.DescribeAll({culprits.begin() + 1, culprits.end()}),
                            ", or by values that other operations need removed.");
      });
    }
    if (id == kNoOperation) return WrongEmpty(timeline_, contents_, request_, cores_, look);
    if (!request_.wants_reason) return Fails(request_, culprits, [] { return ""; });
    std::vector<Core> lesser(cores_.begin(), cores_.begin() + id);
    for (ItemId twin = id; twin-- > 0;) {
      const Item& item = contents_.items[twin];
      if (item.present() && timeline_[item.add].argument != timeline_[look].result) break;
      lesser[twin] = {};
    }
    const std::vector<ItemId> chain = CoverWithCores(lesser, first, last);
    BlameItems(timeline_, contents_, {&id, 1}, culprits);
    BlameItems(timeline_, contents_, chain, culprits);
    return Fails(request_, std::move(culprits), [&] {
      return absl::StrCat(timeline_.Describe(look), " needs its value to be the least, but ",
                          chain.size() == 1 ? "" : "one of ",
                          ListItems(timeline_, contents_, chain),
                          " is in the queue whenever it could take effect.");
    });
  }

  // At any one time, the values from before are seen and removed first, from the least up. Then
  // come the operations that find nothing, and then the new values, from the greatest down.
  Witness MakeWitness() const {
    enum class Part : uint8_t { kAdd, kPeek, kRemove };
    struct Entry {
      Time time;
      uint32_t turn;
      Part part;
      OperationId id;  // For a pending removal, the addition of its value.
    };
    const std::vector<Core> cores = leftovers_.ChosenCores();
    const auto empty_turn = static_cast<uint32_t>(cores.size());
    std::vector<Entry> entries;
    entries.reserve(timeline_.size());
    Gaps gaps(timeline_.never());
    const auto place = [&](ItemId id, const Item& item) {
      const Time out = gaps.FirstFrom(cores[id].end);
      const Time early = gaps.LastUpTo(std::min(cores[id].begin, out));
      const size_t first = entries.size();
      for (const OperationId peek : contents_.PeeksOf(item)) {
        const Time gap = gaps.FirstFrom(Timeline::called(std::max(peek, item.add)));
        entries.push_back({std::max(gap, early), id, Part::kPeek, peek});
      }
      if (out < timeline_.never()) {
        entries.push_back({out, id, Part::kRemove, item.removed() ? item.remove : item.add});
      }
      const Time in = std::min(cores[id].begin, first < entries.size() ? entries[first].time : out);
      entries.push_back({in, id, Part::kAdd, item.add});
      for (Entry& entry : std::span(entries).subspan(first)) {
        if (entry.time == in) entry.turn = 2 * empty_turn - id;
      }
      return true;
    };
    InOrder(place, [&](ItemId id) { gaps.Cover(cores[id]); });
    for (const OperationId empty : contents_.empties) {
      entries.push_back({gaps.FirstFrom(Timeline::called(empty)), empty_turn, Part::kPeek, empty});
    }
    for (const OperationId refused : contents_.refused) {
      entries.push_back({timeline_.due(refused), empty_turn, Part::kAdd, refused});
    }
    std::ranges::sort(entries, {}, [](const Entry& of) {
      return std::tuple(uint64_t{of.time} << 32 | of.turn, of.part, of.id);
    });
    WitnessWriter writer(timeline_);
    for (const Entry& entry : entries) {
      if (entry.part == Part::kRemove && timeline_[entry.id].method == Method::kAdd) {
        writer.Invent(Method::kRemove, {}, timeline_[entry.id].argument);
      } else {
        writer.Append(entry.id);
      }
    }
    return writer.Finish();
  }

  const Timeline& timeline_;
  const Contents& contents_;
  const FastRequest& request_;
  WorkMeter meter_;
  Leftovers leftovers_;
  std::vector<Core> cores_;  // The least.
};

}  // namespace

CheckResult LinearizePriorityQueue(const Timeline& timeline, const Contents& contents,
                                   const FastRequest& request) {
  return PrioritySweep(timeline, contents, request).Run();
}

}  // namespace qqc::internal::fast
