// Puts a register's chains in order. See chains.h for the terms.
//
// A chain must come before another if one of its operations returns before one of the other's is
// called. Of the two chains that are due first, either one may go first or each must precede the
// other, and then the history fails. Without misses that is all, and the time is O(n log n).
//
// A miss needs its value to be stored after its call, or replaced before it is due. So each store
// is made as late as it can be, and the misses that are still left set a deadline for the next
// store. Only the order of the chains is then open. A depth-first search takes the chain that is
// due first, and remembers each dead end: the chains placed, and the deadline. A pending store that
// nothing needs is tried only to meet a deadline. It seldom has to go back far, since a deadline is
// hard to meet only where there are few chains to choose from.
#include "checkers/internal/fast/linearize_register.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "checkers/internal/dead_ends.h"
#include "checkers/internal/fast/cores.h"
#include "checkers/internal/fast/max_tree.h"
#include "checkers/internal/fast/time_order.h"
#include "checkers/internal/fast/work_meter.h"

namespace qqc::internal::fast {
namespace {

class ChainSearch {
 public:
  ChainSearch(const Timeline& timeline, const Chains& chains, const FastRequest& request)
      : timeline_(timeline),
        chains_(chains),
        request_(request),
        meter_(request, timeline.size()),
        offered_(static_cast<uint32_t>(chains.chains.size())) {
    // Those that are not needed come last, in the order of their calls.
    const TimeOrder order(chains.chains.size(), 2 * timeline.never(), [&](uint32_t index) {
      const Chain& chain = chains.chains[index];
      if (index == 0) return Time{0};
      return chain.first_due == kNoOperation ? timeline.never() + chain.last_called
                                             : timeline.due(chain.first_due);
    });
    by_due_.reserve(order.size());
    for (uint32_t rank = 0; rank < order.size(); ++rank) {
      const Chain& chain = by_due_.emplace_back(chains.chains[order[rank]]);
      if (rank == 0 || chain.first_due != kNoOperation) needed_ = rank + 1;
      if (chain.follows != kNoTenure) followers_[chain.follows].push_back(rank);
    }
  }

  Outcome FindCircle() const {
    for (uint32_t held = 0, rank = 1; rank < needed_; ++rank) {
      if (Called(held) <= Due(rank)) {
        held = rank;
      } else if (Called(rank) > Due(held)) {
        return BlameCircle(by_due_[held], by_due_[rank]);
      }
    }
    return std::nullopt;
  }

  Outcome Search() {
    for (uint32_t rank = 0; rank < by_due_.size(); ++rank) {
      Offer(rank, by_due_[rank].follows == kNoTenure);
    }
    constexpr uint64_t kSpareWork = 1'000'000;
    const uint64_t most_work = std::min(request_.most_steps, kSpareWork + 20 * by_due_.size());
    path_.push_back({.deadline = timeline_.never()});
    while (path_.back().first < needed_ || Pressed(path_.back())) {
      if (!Advance()) {
        dead_ends_.Add(Place(path_.back()), 0);
        path_.pop_back();
        if (path_.empty()) return BlameMiss();
        SetPlaced(path_.back(), false);
      }
      meter_.UseMemory(dead_ends_.bytes());
      if (meter_.exhausted()) return GivesUp(meter_.DescribeLimit());
      if (chains_.has_misses && meter_.work() > most_work) return std::nullopt;
    }
    return request_.wants_witness ? Holds(MakeWitness()) : Holds();
  }

 private:
  // A state on the path, and the move made from it.
  struct Frame {
    Time deadline;       // For the next store. Never, unless that is sooner than any chain is due.
    Time clock = 0;      // The last call among the placed operations.
    uint32_t first = 0;  // The first rank that is not placed, or `needed_`.
    TenureId holding = kNoTenure;
    uint32_t next_rank = 0;  // One past the chain that was tried last.
    bool tried_spare = false;
  };

  Time Due(uint32_t rank) const {
    if (rank >= needed_) return timeline_.never();
    return rank == 0 ? 0 : timeline_.due(by_due_[rank].first_due);
  }
  static Time CallOf(OperationId id) { return id == kNoOperation ? 0 : Timeline::called(id); }
  Time Called(uint32_t rank) const { return CallOf(by_due_[rank].last_called); }
  bool Pressed(const Frame& frame) const { return frame.deadline < timeline_.never(); }

  void Offer(uint32_t rank, bool offer) {
    offered_.Set(rank, offer ? timeline_.never() + 1 - Called(rank) : 0);
  }
  // The first chain on offer in [begin, end) whose operations are all called by `time`.
  uint32_t FindOffer(uint32_t begin, uint32_t end, Time time) const {
    return offered_.FindFirst(begin, end, timeline_.never() - time).value_or(end);
  }

  void SetPlaced(const Frame& from, bool placed) {
    const uint32_t rank = from.next_rank - 1;
    const auto offer_followers = [this](TenureId tenure, bool offer) {
      const auto found = followers_.find(tenure);
      if (found == followers_.end()) return;
      for (const uint32_t follower : found->second) Offer(follower, offer);
    };
    offer_followers(from.holding, !placed);
    offer_followers(by_due_[rank].last, placed);
    Offer(rank, !placed);
    if (placed) {
      placed_ += Fingerprint::Of(rank, 0);
    } else {
      placed_ -= Fingerprint::Of(rank, 0);
    }
  }

  Fingerprint Place(const Frame& frame) const {
    Fingerprint place = placed_;
    return Pressed(frame) ? place += Fingerprint::Of(frame.holding, frame.deadline + 1) : place;
  }

  // Makes each store of the chain as late as it can, and calls `store` with its tenure and time.
  // Returns false if the state or a miss leaves no time for one, or for the store after the chain.
  template <typename Store>
  bool RunChain(const Chain& chain, Frame& state, Store store) {
    for (TenureId id = chain.first; id != kNoTenure; id = chains_.tenures[id].next) {
      const Tenure& tenure = chains_.tenures[id];
      const Time time = id == 0 ? 0 : std::min(state.deadline, timeline_.due(tenure.first_due));
      if (time < std::max(state.clock, CallOf(tenure.store))) return false;
      store(id, time);
      state.clock = std::max(state.clock, CallOf(tenure.last_called));
      state.deadline = timeline_.never();
      // The misses are listed from the last call back.
      for (OperationId miss = tenure.first_miss; CallOf(miss) > time;
           miss = chains_.next_miss[miss]) {
        meter_.Spend(1);
        if (timeline_.due(miss) >= state.deadline) continue;
        state.deadline = timeline_.due(miss);
        last_miss_ = miss;
      }
      meter_.Spend(1);
    }
    state.holding = chain.last;
    return state.clock <= state.deadline;
  }

  // Makes the next move from the last state that works.
  bool Advance() {
    Frame& from = path_.back();
    const uint32_t end = Pressed(from) ? static_cast<uint32_t>(by_due_.size()) : needed_;
    const uint32_t second = FindOffer(from.first + 1, needed_, timeline_.never());
    for (uint32_t rank = std::max(from.next_rank, from.first);; ++rank) {
      if (rank != from.first || rank == needed_) rank = FindOffer(rank, end, Due(from.first));
      if (rank >= end || (path_.size() == 1 && rank > 0)) return false;
      from.next_rank = rank + 1;
      const Chain& chain = by_due_[rank];
      // Pending writes that no operation mentions are alike, and the first called will do.
      const bool spare = rank >= needed_ && chain.follows == kNoTenure &&
                         chains_.tenures[chain.first].first_miss == kNoOperation;
      if (spare && std::exchange(from.tried_spare, true)) continue;
      Frame to = {from.deadline, from.clock, rank == from.first ? second : from.first};
      if (Called(rank) > Due(to.first)) continue;
      const bool runs = RunChain(chain, to, [](TenureId, Time) {});
      if (to.deadline >= Due(to.first)) to.deadline = timeline_.never();
      if ((!runs || Pressed(to)) && last_miss_ != kNoOperation &&
          (blamed_ == kNoOperation || last_miss_ > blamed_)) {
        blamed_ = last_miss_;
        meter_.SetUnplaced(timeline_.size() - blamed_);
      }
      if (!runs) continue;
      SetPlaced(from, true);
      if (!dead_ends_.Covers(Place(to), 0)) {
        path_.push_back(to);
        return true;
      }
      SetPlaced(from, false);
    }
  }

  Witness MakeWitness() {
    std::vector<TenureId> order;
    std::vector<Time> starts;
    std::vector<uint32_t> place_of(chains_.tenures.size(), kNoOperation);
    for (Frame state : std::span(path_).first(path_.size() - 1)) {
      RunChain(by_due_[state.next_rank - 1], state, [&](TenureId id, Time time) {
        place_of[id] = static_cast<uint32_t>(order.size());
        order.push_back(id);
        starts.push_back(time);
      });
    }
    for (size_t place = starts.size() - 1; place > 0; --place) {
      starts[place - 1] = std::min(starts[place - 1], starts[place]);
    }
    // A read goes in its value's tenure. Any other that stores nothing goes where it is called, or
    // next to that if it must miss the value there.
    uint32_t current = 0;
    std::vector<uint32_t> places(timeline_.size(), kNoOperation);
    for (OperationId id = 0; id < timeline_.size(); ++id) {
      while (current + 1 < starts.size() && starts[current + 1] <= CallOf(id)) ++current;
      const TenureId expected = chains_.expected[id];
      if (Misses(timeline_, id) && order[current] == expected) {
        places[id] = starts[current] == CallOf(id) ? current - 1 : current + 1;
      } else if (Misses(timeline_, id)) {
        places[id] = current;
      } else if (timeline_[id].method == Method::kRead && !timeline_.pending(id)) {
        places[id] = expected == kNoTenure ? current : place_of[expected];
      }
    }
    TimeOrder by_place(places.size(), static_cast<Time>(order.size()),
                       [&](OperationId id) { return places[id]; });
    WitnessWriter writer(timeline_);
    for (uint32_t place = 0; place < order.size(); ++place) {
      if (place > 0) writer.Append(chains_.tenures[order[place]].store);
      for (const OperationId id : by_place.At(place)) writer.Append(id);
    }
    return writer.Finish();
  }

  CheckResult BlameCircle(const Chain& one, const Chain& other) const {
    const auto precedes = [this](const Chain& early, const Chain& late) {
      return Precedes(timeline_, request_, early.first_due, late.last_called);
    };
    if (one.first == 0) {
      return Fails(request_, {other.first_due, one.last_called}, [&] {
        return absl::StrCat(timeline_.Describe(one.last_called),
                            " must come before the first write, but ", precedes(other, one), ".");
      });
    }
    const OperationId writes[] = {chains_.tenures[one.first].store,
                                  chains_.tenures[other.first].store};
    return Fails(
        request_,
        {one.first_due, one.last_called, other.first_due, other.last_called, writes[0], writes[1]},
        [&] {
          return absl::StrCat("Neither of ", timeline_.DescribeAll({writes[0], writes[1]}),
                              " can come first, with the operations that depend on it: ",
                              precedes(one, other), ", and ", precedes(other, one), ".");
        });
  }

  CheckResult BlameMiss() const {
    std::vector<OperationId> culprits = {blamed_};
    const OperationId store = chains_.tenures[chains_.expected[blamed_]].store;
    if (store != kNoOperation) culprits.push_back(store);
    return Fails(request_, std::move(culprits), [&] {
      return absl::StrCat("No order lets ", timeline_.Describe(blamed_),
                          ", and each failed compare-and-set before it, find another value than "
                          "the one that it expects.");
    });
  }

  const Timeline& timeline_;
  const Chains& chains_;
  const FastRequest& request_;
  WorkMeter meter_;
  std::vector<Chain> by_due_;  // A chain's place here is its rank.
  uint32_t needed_ = 0;
  absl::flat_hash_map<TenureId, std::vector<uint32_t>> followers_;
  MaxTree offered_;  // By rank, for the chains that are not placed: the sooner called, the greater.
  std::vector<Frame> path_;
  Fingerprint placed_;
  DeadEnds dead_ends_{DeadEnds::Spending::kBits};
  OperationId last_miss_ = kNoOperation;  // The last to set a deadline.
  OperationId blamed_ = kNoOperation;     // The latest whose deadline was hard to meet.
};

}  // namespace

Outcome LinearizeRegister(const Timeline& timeline, const RegisterValues& values,
                          const FastRequest& request) {
  std::variant<Chains, CheckResult> built = Chains::Of(timeline, values, request);
  const Chains* const chains = std::get_if<Chains>(&built);
  if (chains == nullptr) return std::get<CheckResult>(std::move(built));
  ChainSearch search(timeline, *chains, request);
  if (Outcome failure = search.FindCircle()) return failure;
  if (chains->eased) return std::nullopt;
  return chains->has_misses || request.wants_witness ? search.Search() : Holds();
}

}  // namespace qqc::internal::fast
