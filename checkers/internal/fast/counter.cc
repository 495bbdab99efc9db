// Without decrements, the increment that returns v can only be at place v + 1 of the witness, so
// each condition is one pass over that order. The only freedom is in which pending call fills a
// gap, and the earliest call is best for the earliest gap.
//
// With decrements, an operation is an edge between two neighbouring values. Between two quiescent
// points any order is allowed, so qc asks for an Euler trail through those edges from the current
// value. Every such trail ends at the same value, so the phases are independent.
//
// Both take linear time.
#include "checkers/internal/fast/counter.h"

#include <algorithm>

#include "absl/strings/str_cat.h"

namespace qqc::internal::fast {
namespace {

// Whether a witness with this many more entries is worth writing. Under qc a pending call lets a
// single result stand for any number of added operations.
bool PaddingFits(uint64_t entries, const FastRequest& request) {
  return entries <= request.options.memory_limit_bytes / 16 / sizeof(WitnessEntry);
}

// Appends the completed operations of the last, unfinished phase, with whatever leads to each.
CheckResult PadCounter(const Timeline& timeline, const FastRequest& request, OperationId first,
                       int64_t count, WitnessWriter& writer) {
  std::vector<std::pair<int64_t, OperationId>> rest;
  for (OperationId id = first; id < timeline.size(); ++id) {
    if (!timeline.pending(id)) rest.emplace_back(timeline[id].result.number(), id);
  }
  std::sort(rest.begin(), rest.end());
  uint64_t padding = 0;
  for (const auto& [result, id] : rest) {
    const uint64_t gap = static_cast<uint64_t>(std::max(result, count)) -
                         static_cast<uint64_t>(std::min(result, count));
    if (!PaddingFits(gap, request) || !PaddingFits(padding += gap, request)) {
      CheckResult bare = Holds();
      bare.reason = "The witness is left out, because it needs too many added operations.";
      return bare;
    }
    const bool up = timeline[id].method == Method::kIncrement;
    const int64_t start = up ? result : result + 1;
    while (count < start) writer.Invent(Method::kIncrement, {}, Value::Int(count++));
    while (count > start) writer.Invent(Method::kDecrement, {}, Value::Int(--count));
    writer.Append(id);
    count += up ? 1 : -1;
  }
  return Holds(writer.Finish());
}

CheckResult ReturnedTwice(const Timeline& timeline, const FastRequest& request, OperationId first,
                          OperationId second) {
  return Fails(request, {first, second}, [&] {
    return absl::StrCat(timeline.DescribeAll({first, second}),
                        " return the same value, which a counter that only grows never does.");
  });
}

// `owners[v]` returned v. No result is past its deadline, so there is a pending call for each gap.
std::optional<CheckResult> FindLateCall(const Timeline& timeline, const FastRequest& request,
                                        const std::vector<OperationId>& owners) {
  size_t gaps = 0;
  OperationId latest = 0;
  size_t latest_value = 0;
  for (size_t value = 0; value < owners.size(); ++value) {
    const OperationId id =
        owners[value] != kNoOperation ? owners[value] : timeline.pending_calls()[gaps++];
    if (id >= latest) {
      latest = id;
      latest_value = value;
    } else if (timeline.due(id) < Timeline::called(latest)) {
      return Fails(request, {id, latest}, [&] {
        return timeline.pending(latest)
                   ? absl::StrCat(timeline.Describe(id), " needs an earlier increment to return ",
                                  latest_value, ", and none that could was called in time.")
                   : absl::StrCat(timeline.Describe(id), " returned before ",
                                  timeline.Describe(latest), " was called.");
      });
    }
  }
  return std::nullopt;
}

// One phase of a counter with decrements: the edges that leave each value, as linked lists.
class PhaseGraph {
 public:
  explicit PhaseGraph(const Timeline& timeline) : timeline_(timeline) {}

  // Finds a trail from `count` through operations [first, end), and moves `count` to its end.
  // Otherwise returns an operation that the trail cannot reach or leave.
  OperationId FindTrail(OperationId first, OperationId end, int64_t& count) {
    const int64_t reach = end - first;
    const int64_t lowest = count - reach;
    leaving_.assign(static_cast<size_t>(2 * reach + 2), kNoOperation);
    next_.resize(end - first);
    for (OperationId id = end; id-- > first;) {
      const int64_t result = timeline_[id].result.number();
      if (result < lowest || result >= count + reach) return id;
      OperationId& head = leaving_[static_cast<size_t>(From(id) - lowest)];
      next_[id - first] = std::exchange(head, id);
    }
    // Hierholzer's algorithm, which gives the trail backwards.
    trail_.clear();
    path_.clear();
    while (true) {
      const int64_t at = path_.empty() ? count : To(path_.back());
      if (OperationId& head = leaving_[static_cast<size_t>(at - lowest)]; head != kNoOperation) {
        path_.push_back(head);
        head = next_[head - first];
        continue;
      }
      if (path_.empty()) break;
      if (!trail_.empty() && From(trail_.back()) != at) return path_.back();
      trail_.push_back(path_.back());
      path_.pop_back();
    }
    for (const OperationId unreached : leaving_) {
      if (unreached != kNoOperation) return unreached;
    }
    count = To(trail_.front());
    std::reverse(trail_.begin(), trail_.end());
    return kNoOperation;
  }

  const std::vector<OperationId>& trail() const { return trail_; }

 private:
  int64_t From(OperationId id) const {
    return timeline_[id].result.number() + (timeline_[id].method == Method::kDecrement ? 1 : 0);
  }
  int64_t To(OperationId id) const {
    return timeline_[id].result.number() + (timeline_[id].method == Method::kIncrement ? 1 : 0);
  }

  const Timeline& timeline_;
  std::vector<OperationId> leaving_;
  std::vector<OperationId> next_;
  std::vector<OperationId> path_;
  std::vector<OperationId> trail_;
};

}  // namespace

Outcome CheckIncrements(const Timeline& timeline, const FastRequest& request) {
  const bool quiescent = request.condition == Condition::kQuiescent;
  const std::vector<Time> points = quiescent ? timeline.QuiescentPoints() : std::vector<Time>();
  const Time settled = points.empty() ? 0 : points.back();
  std::vector<OperationId> owners(timeline.size(), kNoOperation);
  std::vector<std::pair<int64_t, OperationId>> beyond;  // Results past the end of `owners`.
  auto point = points.begin();
  for (OperationId id = 0; id < timeline.size(); ++id) {
    if (point != points.end() && *point == id) ++point;
    if (timeline.pending(id)) continue;
    const int64_t value = timeline[id].result.number();
    if (value < 0) {
      return Fails(request, {id}, [&] {
        return absl::StrCat(timeline.Describe(id), " is below 0, and nothing decrements.");
      });
    }
    if (!quiescent && value >= timeline.due(id)) {
      return Fails(request, {id}, [&] {
        return absl::StrCat(timeline.Describe(id), " needs ", static_cast<uint64_t>(value) + 1,
                            " calls before it returns, and there were only ", timeline.due(id),
                            ".");
      });
    }
    if (point != points.end() && value >= *point) {
      return Fails(request, {id}, [&] {
        return absl::StrCat(timeline.Describe(id), " needs ", static_cast<uint64_t>(value) + 1,
                            " calls before the next quiescent point, and there were only ", *point,
                            ".");
      });
    }
    if (value >= timeline.size()) {
      beyond.emplace_back(value, id);
    } else if (OperationId& owner = owners[static_cast<size_t>(value)]; owner == kNoOperation) {
      owner = id;
    } else {
      return ReturnedTwice(timeline, request, owner, id);
    }
  }
  std::sort(beyond.begin(), beyond.end());
  for (size_t i = 1; i < beyond.size(); ++i) {
    if (beyond[i - 1].first != beyond[i].first) continue;
    return ReturnedTwice(timeline, request, beyond[i - 1].second, beyond[i].second);
  }
  while (!owners.empty() && owners.back() == kNoOperation) owners.pop_back();
  if (request.condition == Condition::kLinearizable) {
    if (Outcome late = FindLateCall(timeline, request, owners)) return late;
  }
  if (!request.wants_witness) return Holds();

  WitnessWriter writer(timeline);
  if (quiescent) owners.resize(settled);
  for (size_t value = 0; value < owners.size(); ++value) {
    if (owners[value] != kNoOperation) {
      writer.Append(owners[value]);
    } else {
      writer.Invent(Method::kIncrement, {}, Value::Int(static_cast<int64_t>(value)));
    }
  }
  return quiescent ? PadCounter(timeline, request, settled, settled, writer)
                   : Holds(writer.Finish());
}

Outcome CheckCounterTrails(const Timeline& timeline, const FastRequest& request) {
  std::optional<WitnessWriter> writer;
  if (request.wants_witness) writer.emplace(timeline);
  PhaseGraph graph(timeline);
  OperationId first = 0;
  int64_t count = 0;
  for (const Time end : timeline.QuiescentPoints()) {
    if (const OperationId stuck = graph.FindTrail(first, end, count); stuck != kNoOperation) {
      constexpr OperationId kHandful = 6;
      std::vector<OperationId> culprits = {stuck};
      for (OperationId id = first; id < end && culprits.size() < kHandful; ++id) {
        if (id != stuck &&
            (end - first <= kHandful || timeline[id].result == timeline[stuck].result)) {
          culprits.push_back(id);
        }
      }
      return Fails(request, std::move(culprits), [&] {
        return absl::StrCat("The counter is ", count,
                            " at a quiescent point, and no order of the operations up to the next "
                            "one has room for ",
                            timeline.Describe(stuck), ".");
      });
    }
    if (writer) {
      for (const OperationId id : graph.trail()) writer->Append(id);
    }
    first = end;
  }
  return writer ? PadCounter(timeline, request, first, count, *writer) : Holds();
}

}  // namespace qqc::internal::fast
