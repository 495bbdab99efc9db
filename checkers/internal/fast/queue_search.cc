// Searches for the order in which values pass through a queue, at both of its ends at once.
//
// The general search guesses the order of the enqueues, and learns of a mistake only when those
// values reach the front. Here each value is enqueued, peeked at and dequeued before the next is
// chosen, with one clock for each end. So a mistake shows within a few moves, and the queue's
// contents are no part of the state: what is left to do depends only on which operations are
// placed. With c calls open at each end, that is at most 4^c states for each value, and far fewer
// in fact.
//
// A *look* is a completed operation at the front. It may come next if it was called before every
// unplaced look is due. An enqueue must also have been called before every unplaced enqueue is due.
// A look that finds nothing needs both clocks to agree: no enqueue may be due before the last call
// among the placed looks. A move is *harmless* if it cannot spoil that for any such look. The
// search skips a move only if it tries one that could take its place in any witness:
//   - of equal operations that are harmless, the first to be due goes first, and a pending one
//   last;
//   - a harmless peek, or a look that finds nothing, is the only move if it can be made;
//   - so is an enqueue that alone can supply a dequeue, if that and the peeks can follow at once.
#include "checkers/internal/fast/queue_search.h"

#include <algorithm>
#include <tuple>

#include "absl/strings/str_cat.h"
#include "checkers/internal/dead_ends.h"
#include "checkers/internal/fast/placement.h"
#include "checkers/internal/fast/ring.h"
#include "checkers/internal/fast/time_order.h"
#include "checkers/internal/fast/work_meter.h"

namespace qqc::internal::fast {
namespace {

// An upper bound on what the search takes, but for its dead ends and its moves.
constexpr size_t kQueueBytesPerOperation = 150;

class QueueSearch {
 public:
  QueueSearch(const Timeline& timeline, const ValueNumbers& numbers, const FastRequest& request)
      : timeline_(timeline),
        value_of_(numbers.of_operation),
        request_(request),
        meter_(request, timeline.size()),
        enqueues_(timeline.size()),
        looks_(timeline.size()),
        empties_(timeline.size()),
        steps_(timeline.size()),
        values_(numbers.count) {
    ListOperations();
    CountSuppliers();
  }

  Outcome Run() {
    for (bool arrived = true; !looks_.by_call.empty();) {
      if (arrived) Expand();
      Frame& frame = path_.back();
      arrived = moves_.size() > frame.first_move;
      if (arrived) {
        frame.move = moves_.back();
        moves_.pop_back();
        Make(frame.move);
      } else {
        if (front_ == ValueNumbers::kNil) dead_ends_.Add(placed_, spent_);
        path_.pop_back();
        if (path_.empty()) return Blame();
        Undo(path_.back());
      }
      meter_.UseMemory(dead_ends_.bytes() / 4 * 5 + 3 * sizeof(OperationId) * moves_.size() +
                       kQueueBytesPerOperation * timeline_.size());
      if (meter_.exhausted()) return GivesUp(meter_.DescribeLimit());
      if (meter_.work() > request_.most_steps || dead_ends_.full()) return std::nullopt;
    }
    return request_.wants_witness ? Holds(MakeWitness()) : Holds();
  }

 private:
  // The completed operations at one end of the queue that are not placed.
  struct End {
    explicit End(uint32_t size) : by_call(size), by_due(size) {}
    Ring by_call;
    Ring by_due;
  };
  struct Step {
    OperationId next_pending = kNoOperation;  // Of a pending enqueue: the next of the same value.
    uint8_t bit = 0;                          // Of the first 64 of those: 1 + its bit in `spent_`.
    // Of a dequeue: among the operations on its value that are called by the time that it is due,
    // the number of enqueues, and when the last peek is called.
    uint32_t suppliers = 0;
    Time last_peek = 0;
  };
  struct ValueState {
    uint32_t enqueued = 0;
    OperationId next_pending = kNoOperation;
    // While moves are listed: of its operations that may come next, the first to be due.
    OperationId enqueue = kNoOperation;
    OperationId dequeue = kNoOperation;
    OperationId look = kNoOperation;
  };
  // A state on the path, and the move made from it.
  struct Frame {
    size_t first_move;
    Time clock;
    ItemId front;
    OperationId move = kNoOperation;
  };

  bool Enqueues(OperationId id) const { return timeline_[id].method == Method::kAdd; }
  bool Dequeues(OperationId id) const { return timeline_[id].method == Method::kRemove; }
  End& EndOf(OperationId id) { return Enqueues(id) ? enqueues_ : looks_; }
  Time FirstDue(const End& end) const {
    return end.by_due.empty() ? timeline_.never() : timeline_.due(end.by_due.first());
  }
  // The operations that are called by `time` have numbers below this.
  OperationId CalledBy(Time time) const { return std::min(time, timeline_.size()); }

  void ListOperations() {
    const auto listed = [this](OperationId id) {
      return !timeline_.pending(id) && (!Enqueues(id) || Adds(timeline_, id));
    };
    uint8_t bits = 0;
    for (OperationId id = 0; id < timeline_.size(); ++id) {
      if (listed(id)) {
        EndOf(id).by_call.Append(id);
        if (value_of_[id] == ValueNumbers::kNil) empties_.Append(id);
      } else if (!timeline_.pending(id)) {
        refused_.push_back(id);
      } else if (Dequeues(id)) {
        pending_dequeues_.push_back(id);
      } else if (Enqueues(id) && bits < 64) {
        steps_[id].bit = ++bits;
      }
    }
    const TimeOrder by_due(timeline_.size(), timeline_.size(),
                           [this](OperationId id) { return timeline_.due(id); });
    for (uint32_t rank = 0; rank < by_due.size(); ++rank) {
      if (listed(by_due[rank])) EndOf(by_due[rank]).by_due.Append(by_due[rank]);
    }
    const std::vector<OperationId>& pending = timeline_.pending_calls();
    for (auto id = pending.rbegin(); id != pending.rend(); ++id) {
      if (!Enqueues(*id)) continue;
      steps_[*id].next_pending = std::exchange(values_[value_of_[*id]].next_pending, *id);
    }
  }

  void CountSuppliers() {
    std::vector<Step> so_far(values_.size());
    OperationId called = 0;
    const Ring& looks = looks_.by_due;
    for (OperationId id = looks.first(); id != looks.end(); id = looks.After(id)) {
      for (; called < timeline_.due(id); ++called) {
        if (Adds(timeline_, called)) {
          ++so_far[value_of_[called]].suppliers;
        } else if (timeline_[called].method == Method::kPeek && !timeline_.pending(called) &&
                   value_of_[called] != ValueNumbers::kNil) {
          so_far[value_of_[called]].last_peek = Timeline::called(called);
        }
      }
      if (value_of_[id] != ValueNumbers::kNil) steps_[id] = so_far[value_of_[id]];
    }
  }

  // Whether the front's clock may be set forward to `time`.
  bool Harmless(Time time) const {
    return time <= std::max(clock_, FirstDue(enqueues_)) || empties_.empty() ||
           time <= Timeline::called(empties_.first());
  }

  OperationId NextPendingDequeue() const {
    const bool left = pending_used_ < pending_dequeues_.size() &&
                      pending_dequeues_[pending_used_] < CalledBy(FirstDue(looks_));
    return left ? pending_dequeues_[pending_used_] : kNoOperation;
  }

  // Calls `visit` with each operation of the end that is called by `time`.
  template <typename Visit>
  void ForEachOpen(const End& end, Time time, Visit visit) {
    uint64_t count = 0;
    for (OperationId id = end.by_call.first(); id < CalledBy(time); id = end.by_call.After(id)) {
      if (value_of_[id] != ValueNumbers::kNil) visit(id, values_[value_of_[id]]);
      ++count;
    }
    meter_.Spend(count / 16);
  }

  // Lists the moves from this state, the best last.
  void Expand() {
    path_.push_back({moves_.size(), clock_, front_});
    meter_.Spend(1);
    if (stuck_ == kNoOperation || FirstDue(looks_) > timeline_.due(stuck_)) {
      stuck_ = looks_.by_due.first();
      meter_.SetUnplaced(timeline_.size() - stuck_);
    }
    if (front_ != ValueNumbers::kNil) return ListLooks();
    if (dead_ends_.Covers(placed_, spent_)) return;
    const Time horizon = std::min(FirstDue(enqueues_), FirstDue(looks_));
    if (empties_.first() < CalledBy(horizon) && clock_ <= horizon) {
      return moves_.push_back(empties_.first());
    }
    ListEnqueues(horizon);
  }

  void ListEnqueues(Time horizon) {
    const Time look_due = FirstDue(looks_);
    touched_.clear();
    const auto prefer = [this](OperationId& best, OperationId id) {
      if (best == kNoOperation || timeline_.due(id) < timeline_.due(best)) best = id;
    };
    ForEachOpen(looks_, look_due, [&](OperationId id, ValueState& value) {
      if (value.look == kNoOperation) touched_.push_back(&value);
      prefer(value.look, id);
      if (Dequeues(id)) prefer(value.dequeue, id);
    });
    ForEachOpen(enqueues_, horizon, [&](OperationId id, ValueState& value) {
      if (value.look == kNoOperation && value.enqueue == kNoOperation) touched_.push_back(&value);
      prefer(value.enqueue, id);
    });
    // The most urgent comes first, but any that needs a pending call after all the others.
    ranked_.clear();
    OperationId only = kNoOperation;
    for (ValueState* const value : touched_) {
      const OperationId enqueue =
          value->enqueue != kNoOperation ? value->enqueue : value->next_pending;
      const bool seen = value->look != kNoOperation;
      if (enqueue < CalledBy(horizon) && (seen || NextPendingDequeue() != kNoOperation)) {
        const bool dequeued = value->dequeue != kNoOperation;
        const Time enqueue_slack = timeline_.pending(enqueue)
                                       ? kNoOperation
                                       : timeline_.due(enqueue) - FirstDue(enqueues_);
        ranked_.emplace_back(
            !dequeued || timeline_.pending(enqueue),
            std::min(enqueue_slack, seen ? timeline_.due(value->look) - look_due : kNoOperation),
            enqueue);
        if (dequeued && steps_[value->dequeue].suppliers == value->enqueued + 1) {
          const Time ready =
              std::max(Timeline::called(value->dequeue), steps_[value->dequeue].last_peek);
          if (ready <= look_due && Harmless(ready)) only = enqueue;
        }
      }
      value->enqueue = value->dequeue = value->look = kNoOperation;
    }
    if (only != kNoOperation) return moves_.push_back(only);
    std::ranges::sort(ranked_, std::greater());
    for (const auto& move : ranked_) moves_.push_back(std::get<2>(move));
  }

  void ListLooks() {
    OperationId peek = kNoOperation;
    ranked_.clear();
    ForEachOpen(looks_, FirstDue(looks_), [&](OperationId id, const ValueState&) {
      if (value_of_[id] != front_) return;
      if (Dequeues(id)) ranked_.emplace_back(false, timeline_.due(id), id);
      if (!Dequeues(id)) peek = std::min(peek, id);
    });
    if (peek != kNoOperation && Harmless(Timeline::called(peek))) return moves_.push_back(peek);
    std::ranges::sort(ranked_);
    if (const OperationId pending = NextPendingDequeue(); pending != kNoOperation) {
      ranked_.emplace_back(true, timeline_.never(), pending);
    }
    const size_t first = moves_.size();
    for (const auto& [pending, due, id] : ranked_) {
      if (moves_.size() == first || id < moves_.back()) moves_.push_back(id);
      if (Harmless(Timeline::called(id))) break;
    }
    if (peek != kNoOperation) moves_.push_back(peek);
    std::reverse(moves_.begin() + static_cast<ptrdiff_t>(first), moves_.end());
  }

  // Having used more pending enqueues cannot help. Their number settles that of the dequeues.
  void Account(OperationId id, bool placed) {
    if (steps_[id].bit != 0) {
      spent_ ^= uint64_t{1} << (steps_[id].bit - 1);
    } else if (placed) {
      placed_ += Fingerprint::Of(id, 0);
    } else {
      placed_ -= Fingerprint::Of(id, 0);
    }
  }

  void Make(OperationId id) {
    if (Enqueues(id)) {
      front_ = value_of_[id];
      ++values_[front_].enqueued;
      if (timeline_.pending(id)) values_[front_].next_pending = steps_[id].next_pending;
    } else {
      clock_ = std::max(clock_, Timeline::called(id));
      if (Dequeues(id)) front_ = ValueNumbers::kNil;
      if (timeline_.pending(id)) return void(++pending_used_);
    }
    Account(id, /*placed=*/true);
    if (timeline_.pending(id)) return;
    EndOf(id).by_call.Take(id);
    EndOf(id).by_due.Take(id);
    if (value_of_[id] == ValueNumbers::kNil) empties_.Take(id);
  }

  void Undo(const Frame& frame) {
    const OperationId id = frame.move;
    clock_ = frame.clock;
    front_ = frame.front;
    if (Enqueues(id)) {
      --values_[value_of_[id]].enqueued;
      if (timeline_.pending(id)) values_[value_of_[id]].next_pending = id;
    } else if (timeline_.pending(id)) {
      return void(--pending_used_);
    }
    Account(id, /*placed=*/false);
    if (timeline_.pending(id)) return;
    EndOf(id).by_call.PutBack(id);
    EndOf(id).by_due.PutBack(id);
    if (value_of_[id] == ValueNumbers::kNil) empties_.PutBack(id);
  }

  CheckResult Blame() const {
    return Fails(request_, {stuck_}, [&] {
      return absl::StrCat(
          "In whatever order the values pass through the queue, there is no place "
          "for ",
          timeline_.Describe(stuck_), " and the operations around it.");
    });
  }

  Witness MakeWitness() const {
    Placement placement;
    std::vector<Placement::Stay>& stays = placement.stays;
    Time in = 0;
    Time out = 0;
    for (const Frame& frame : path_) {
      const OperationId id = frame.move;
      out = std::max(out, Timeline::called(id));
      if (Enqueues(id)) {
        in = std::max(in, Timeline::called(id));
        stays.push_back({id, kNoOperation, in, timeline_.never()});
      } else if (frame.front == ValueNumbers::kNil) {
        placement.looks.push_back({id, in = out});
      } else if (Dequeues(id)) {
        stays.back().remove = timeline_.pending(id) ? kNoOperation : id;
        stays.back().out = out;
      } else {
        placement.looks.push_back({id, out, static_cast<uint32_t>(stays.size() - 1)});
      }
    }
    const Ring& rest = enqueues_.by_due;
    for (OperationId id = rest.first(); id != rest.end(); id = rest.After(id)) {
      stays.push_back({id, kNoOperation, timeline_.due(id), timeline_.never()});
    }
    return WritePlacement(timeline_, refused_, placement);
  }

  const Timeline& timeline_;
  const std::vector<ItemId>& value_of_;
  const FastRequest& request_;
  WorkMeter meter_;
  End enqueues_;
  End looks_;
  Ring empties_;  // The unplaced looks that find nothing, by call.
  std::vector<Step> steps_;
  std::vector<ValueState> values_;
  std::vector<OperationId> pending_dequeues_;
  std::vector<OperationId> refused_;

  ItemId front_ = ValueNumbers::kNil;  // The value that is enqueued and not yet dequeued.
  Time clock_ = 0;                     // The last call among the placed operations at the front.
  size_t pending_used_ = 0;
  Fingerprint placed_;
  uint64_t spent_ = 0;
  DeadEnds dead_ends_{DeadEnds::Spending::kBits};
  std::vector<Frame> path_;
  std::vector<OperationId> moves_;    // Those that each frame has left to try.
  OperationId stuck_ = kNoOperation;  // The latest look that has been the first due.

  std::vector<ValueState*> touched_;
  std::vector<std::tuple<bool, Time, OperationId>> ranked_;
};

}  // namespace

Outcome SearchQueue(const Timeline& timeline, const ValueNumbers& numbers,
                    const FastRequest& request) {
  return QueueSearch(timeline, numbers, request).Run();
}

}  // namespace qqc::internal::fast
