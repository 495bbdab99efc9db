// The operations that a witness still lacks, and which of them the condition lets come next.
#ifndef QQC_CHECKERS_INTERNAL_BACKLOG_H_
#define QQC_CHECKERS_INTERNAL_BACKLOG_H_

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "checkers/condition.h"
#include "checkers/history.h"
#include "checkers/internal/chronology.h"

namespace qqc::internal {

// The *due* operation is the first to return among those left. It may always come next. So may:
//   lin  any that was called before the due one returned;
//   qc   any in its period;
//   qqc  any that can jump the queue without making one that returns earlier miss its deadline;
//   sc   the first that is left of each process.
class Backlog {
 public:
  // Holds the first `count` operations, which must end at a quiescent point or be all.
  Backlog(const Chronology& chronology, OperationId count, Condition condition)
      : chronology_(chronology), condition_(condition), end_(count), items_(count + 2) {
    OperationId last = end_;
    for (const OperationId id : chronology.by_return) {
      if (id < count) Link(&Item::by_return, std::exchange(last, id), id);
    }
    Link(&Item::by_return, last, end_);
    last = end_;
    OperationId last_pending = end_ + 1;
    for (OperationId id = 0; id < count; ++id) {
      Link(&Item::by_call, std::exchange(At(id).pending() ? last_pending : last, id), id);
    }
    Link(&Item::by_call, last, end_);
    Link(&Item::by_call, last_pending, end_ + 1);
    if (condition == Condition::kSequential) ChainProcesses();
    for (OperationId id = 0; chronology.horizon && id < count; ++id) {
      const EventIndex ret = At(id).pending() ? 0 : At(id).ret;
      latest_return_.push_back(id == 0 ? ret : std::max(ret, latest_return_.back()));
    }
  }

  // kNone once every completed operation is placed.
  OperationId due() const { return OrNone(items_[end_].by_return.next); }
  bool placed(OperationId id) const { return items_[id].placed; }

  // The completed operation to try after `id`, or kNone. Starting from the due one, this visits
  // all that may come next. `position` is the place, from 1, that `id` would have in the witness
  // if the rest went in the order of their returns.
  OperationId After(OperationId id, uint32_t position) const {
    if (condition_ == Condition::kSequential) return NextHead(id);
    if (condition_ == Condition::kLinearizable) {
      OperationId next = items_[id == due() ? end_ : id].by_call.next;
      if (next == due()) next = items_[next].by_call.next;
      return next != end_ && MayComeNext(next) ? next : kNone;
    }
    if (condition_ == Condition::kQqc && IsTight(id, position)) return kNone;
    const OperationId next = items_[id].by_return.next;
    if (next != end_ && chronology_.horizon && At(next).ret > latest_return_[Horizon() - 1])
      return kNone;
    return next != end_ && MayComeNext(next) ? next : kNone;
  }

  // After() also visits some operations past the horizon, since their deadlines count.
  bool IsPastHorizon(OperationId id) const { return chronology_.horizon && id >= Horizon(); }

  // Under qqc, whether nothing more fits in front of `id`.
  bool IsTight(OperationId id, uint32_t position) const {
    return chronology_.times[id].deadline == position;
  }

  // Whether neither `id` nor any that returns later is tight.
  bool HasSlotToSpare(OperationId id, uint32_t position) const {
    for (; id != end_; id = items_[id].by_return.next) {
      if (IsTight(id, position++)) return false;
    }
    return true;
  }

  // Under lin and sc, the pending call to try after `id`, or the first for kNone.
  OperationId PendingAfter(OperationId id) const {
    for (id = items_[id == kNone ? end_ + 1 : id].by_call.next; id < end_;
         id = items_[id].by_call.next) {
      if (MayComeNext(id)) return id;
      if (condition_ == Condition::kLinearizable) break;
    }
    return kNone;
  }

  // Leaves deadlines out of account.
  bool MayComeNext(OperationId id) const {
    if (condition_ == Condition::kLinearizable) return At(id).call < At(due()).ret;
    if (condition_ == Condition::kSequential) {
      return chain_[id].previous == kNone || placed(chain_[id].previous);
    }
    return chronology_.times[id].period == chronology_.times[due()].period;
  }

  void Place(OperationId id) {
    Item& item = items_[id];
    item.placed = true;
    Link(&Item::by_call, item.by_call.previous, item.by_call.next);
    if (At(id).pending()) return;
    Link(&Item::by_return, item.by_return.previous, item.by_return.next);
    if (!chain_.empty()) heads_[chain_[id].process] = chain_[id].next;
  }

  // Undoes the latest Place.
  void Unplace(OperationId id) {
    Item& item = items_[id];
    item.placed = false;
    items_[item.by_call.previous].by_call.next = items_[item.by_call.next].by_call.previous = id;
    if (At(id).pending()) return;
    items_[item.by_return.previous].by_return.next = id;
    items_[item.by_return.next].by_return.previous = id;
    if (!chain_.empty()) heads_[chain_[id].process] = id;
  }

 private:
  struct Links {
    OperationId previous = kNone;
    OperationId next = kNone;
  };
  struct Item {
    Links by_return;
    Links by_call;  // Pending calls have a ring of their own.
    bool placed = false;
  };
  // A process's completed operations.
  struct Chain {
    uint32_t process = 0;
    OperationId previous = kNone;
    OperationId next = kNone;
  };

  const Operation& At(OperationId id) const { return chronology_.operations[id]; }
  OperationId Horizon() const {
    return std::min(end_, chronology_.times[due()].deadline + *chronology_.horizon);
  }
  OperationId OrNone(OperationId id) const { return id == end_ ? kNone : id; }
  void Link(Links Item::* ring, OperationId first, OperationId second) {
    (items_[first].*ring).next = second;
    (items_[second].*ring).previous = first;
  }

  void ChainProcesses() {
    chain_.resize(end_);
    absl::flat_hash_map<int32_t, OperationId> latest;
    for (OperationId id = 0; id < end_; ++id) {
      OperationId& previous = latest.try_emplace(At(id).process, kNone).first->second;
      chain_[id].previous = previous;
      if (At(id).pending()) continue;
      if (previous == kNone) {
        chain_[id].process = static_cast<uint32_t>(heads_.size());
        heads_.push_back(id);
      } else {
        chain_[id].process = chain_[previous].process;
        chain_[previous].next = id;
      }
      previous = id;
    }
  }

  OperationId NextHead(OperationId after) const {
    OperationId best = kNone;
    for (const OperationId head : heads_) {
      if (head == kNone || At(head).ret <= At(after).ret) continue;
      if (best == kNone || At(head).ret < At(best).ret) best = head;
    }
    return best;
  }

  const Chronology& chronology_;
  Condition condition_;
  OperationId end_;  // The rings start and end here; that of the pending calls, one further.
  std::vector<Item> items_;
  std::vector<EventIndex> latest_return_;  // Among the calls up to each.
  std::vector<Chain> chain_;
  std::vector<OperationId> heads_;
};

}  // namespace qqc::internal

#endif  // QQC_CHECKERS_INTERNAL_BACKLOG_H_
