// One sweep that enqueues as late, and dequeues as early, as it can.
//
// A value is enqueued only when the first of its operations is due. Before it go the values that
// must be ahead of it: those which have to be seen at the front before it can have left. Every
// linearization has enqueued all of these by now, and they leave here at the earliest possible
// time, so the queue is empty whenever it can be, and a failure is a failure of every order.
// Pending dequeues go, earliest first, to the values that no completed dequeue returns.
//
// It takes linear time. One case is left open: where such a value is also peeked at, it matters
// which pending dequeue it gets, so a no is believed only if an easier history fails too.
#include <algorithm>

#include "absl/strings/str_cat.h"
#include "checkers/internal/fast/cores.h"
#include "checkers/internal/fast/linearize.h"
#include "checkers/internal/fast/time_order.h"

namespace qqc::internal::fast {
namespace {

// Ways to make a history easier, for values that no completed dequeue returns.
enum class Easing : uint8_t { kNothing, kIgnorePeeks, kShareFirstPendingDequeue };

class QueueSweep {
 public:
  QueueSweep(const Timeline& timeline, const Contents& contents, const FastRequest& request,
             Easing easing, Placement& placement)
      : easing_(easing),
        timeline_(timeline),
        contents_(contents),
        request_(request),
        placement_(placement),
        cores_(FindCores(timeline, contents)),
        by_front_(cores_.size(), timeline.size(), [&](ItemId id) { return FrontDue(id); }),
        taken_(cores_.size()) {}

  CheckResult Run() {
    TimeOrder by_begin(cores_.size(), timeline_.size(),
                       [&](ItemId id) { return cores_[id].begin; });
    auto empty = contents_.empties.begin();
    for (Time now = 1; now <= timeline_.size(); ++now) {
      for (; empty_from_ <= now && empty != contents_.empties.end() && *empty < now; ++empty) {
        if (timeline_.due(*empty) < now) return BlameEmpty(*empty);
        if (request_.wants_witness) placement_.looks.push_back({*empty, now});
      }
      for (const ItemId id : by_begin.At(now)) {
        if (taken_[id]) continue;
        if (Outcome failure = EnqueueWithThoseAhead(id, now)) return *std::move(failure);
      }
    }
    return empty == contents_.empties.end() ? Holds() : BlameEmpty(*empty);
  }

 private:
  std::span<const OperationId> PeeksOf(const Item& item) const {
    if (easing_ == Easing::kIgnorePeeks && !item.removed()) return {};
    return contents_.PeeksOf(item);
  }

  // The first of the value's dequeue and peeks to return.
  OperationId FirstAtFront(ItemId id) const {
    OperationId first = contents_.items[id].remove;
    for (const OperationId peek : PeeksOf(contents_.items[id])) {
      if (first == kNoOperation || timeline_.due(peek) < timeline_.due(first)) first = peek;
    }
    return first;
  }

  Time FrontDue(ItemId id) const {
    const OperationId first = FirstAtFront(id);
    return first == kNoOperation ? timeline_.never() : timeline_.due(first);
  }

  // The earliest time at which the value can have left, if it is enqueued next.
  Time Departure(ItemId id) const {
    const Item& item = contents_.items[id];
    if (item.removed() || pending_used_ == contents_.pending_removals.size()) return cores_[id].end;
    OperationId last = std::max(item.add, contents_.pending_removals[pending_used_]);
    if (!PeeksOf(item).empty()) last = std::max(last, PeeksOf(item).back());
    return Timeline::called(last);
  }

  Outcome EnqueueWithThoseAhead(ItemId due, Time now) {
    taken_[due] = true;
    waiting_.assign(1, due);
    while (!waiting_.empty()) {
      const ItemId id = waiting_.back();
      while (next_front_ < by_front_.size() && taken_[by_front_[next_front_]]) ++next_front_;
      if (next_front_ < by_front_.CountBefore(Departure(id))) {
        const ItemId ahead = by_front_[next_front_];
        if (Timeline::called(contents_.items[ahead].add) > now) return BlameOrder(id, ahead);
        taken_[ahead] = true;
        waiting_.push_back(ahead);
        continue;
      }
      if (empty_from_ > FrontDue(id)) return BlameOrder(last_to_leave_, id);
      Enqueue(id, now);
      waiting_.pop_back();
    }
    return std::nullopt;
  }

  void Enqueue(ItemId id, Time now) {
    const Item& item = contents_.items[id];
    const Time at_front = std::max(now, empty_from_);
    cores_[id].end = Departure(id);
    if (!item.removed() && easing_ != Easing::kShareFirstPendingDequeue &&
        pending_used_ < contents_.pending_removals.size())
      ++pending_used_;
    if (cores_[id].end > empty_from_) last_to_leave_ = id;
    empty_from_ = std::max(at_front, cores_[id].end);
    cores_[id].begin = now;
    if (!request_.wants_witness) return;
    const auto stay = static_cast<uint32_t>(placement_.stays.size());
    for (const OperationId peek : contents_.PeeksOf(item)) {
      placement_.looks.push_back({peek, std::max(at_front, Timeline::called(peek)), stay});
    }
    placement_.stays.push_back({item.add, item.remove, now, empty_from_});
  }

  CheckResult BlameEmpty(OperationId empty) const {
    return WrongEmpty(timeline_, contents_, request_, cores_, empty);
  }

  // `first` is ahead of `second`, and is still there when `second` has been seen at the front.
  CheckResult BlameOrder(ItemId first, ItemId second) const {
    const Item& ahead = contents_.items[first];
    const Item& behind = contents_.items[second];
    const OperationId early = FirstAtFront(second);
    std::vector<ItemId> items = {first, second};
    if (waiting_.front() != first && waiting_.front() != second) items.push_back(waiting_.front());
    std::vector<OperationId> culprits = {early};
    BlameItems(timeline_, contents_, items, culprits);
    return Fails(request_, std::move(culprits), [&] {
      const std::string value = ListItems(timeline_, contents_, {&first, 1});
      if (!timeline_.Before(ahead.add, behind.add) ||
          (ahead.removed() ? !timeline_.Before(early, ahead.remove) : ahead.peek_count > 0)) {
        return absl::StrCat("No order of ", ListItems(timeline_, contents_, items),
                            " in the queue lets each be at the front when it is seen there.");
      }
      return absl::StrCat(
          timeline_.Describe(early), " needs ", value, " out of the queue first, since ",
          Precedes(timeline_, request_, ahead.add, behind.add), ". But ",
          ahead.removed() ? Precedes(timeline_, request_, early, ahead.remove)
          : contents_.pending_removals.empty()
              ? absl::StrCat("nothing removes ", value)
              : absl::StrCat("nothing removes ", value, ", and no pending call is left to do so"),
          ".");
    });
  }

  Easing easing_;
  const Timeline& timeline_;
  const Contents& contents_;
  const FastRequest& request_;
  Placement& placement_;
  std::vector<Core> cores_;  // Once a value is enqueued: from then until it can leave.
  TimeOrder by_front_;
  uint32_t next_front_ = 0;
  std::vector<bool> taken_;      // Enqueued or waiting.
  std::vector<ItemId> waiting_;  // Each must be behind the next.
  size_t pending_used_ = 0;
  Time empty_from_ = 0;
  ItemId last_to_leave_ = 0;
};

}  // namespace

Outcome LinearizeQueue(const Timeline& timeline, const Contents& contents,
                       const FastRequest& request) {
  Placement placement;
  CheckResult result = QueueSweep(timeline, contents, request, Easing::kNothing, placement).Run();
  const auto peeked_and_left = [](const Item& item) {
    return item.peek_count > 0 && !item.removed();
  };
  if (result.verdict == Verdict::kYes || contents.pending_removals.empty() ||
      std::none_of(contents.items.begin(), contents.items.end(), peeked_and_left)) {
    return WithWitness(std::move(result), timeline, contents, request, placement);
  }
  for (const Easing easing : {Easing::kIgnorePeeks, Easing::kShareFirstPendingDequeue}) {
    result = QueueSweep(timeline, contents, request, easing, placement).Run();
    if (result.verdict == Verdict::kNo) return result;
  }
  return std::nullopt;
}

}  // namespace qqc::internal::fast
