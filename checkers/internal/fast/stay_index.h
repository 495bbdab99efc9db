#ifndef QQC_CHECKERS_INTERNAL_FAST_STAY_INDEX_H_
#define QQC_CHECKERS_INTERNAL_FAST_STAY_INDEX_H_

#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "checkers/internal/fast/max_tree.h"
#include "checkers/internal/fast/timeline.h"

namespace qqc::internal::fast {

using StayId = uint32_t;

// The times at which values enter and leave a stack or a queue. It finds, in logarithmic time, the
// nearest stays that are strictly out of order with a given one.
class StayIndex {
 public:
  using Found = absl::InlinedVector<StayId, 4>;

  StayIndex(bool stack, Time never) : stack_(stack), never_(never), ins_(never), outs_(never) {}

  void Insert(StayId stay, Time in, Time out) {
    if (Indexed(in)) ins_.Insert(stay, in, out);
    if (Indexed(out)) outs_.Insert(stay, out, InKey(in));
  }

  void Erase(StayId stay, Time in, Time out) {
    if (Indexed(in)) ins_.Erase(stay, in);
    if (Indexed(out)) outs_.Erase(stay, out);
  }

  // In a stack, two stays are out of order if they cross. In a queue, if one is inside the other.
  Found OutOfOrderWith(Time in, Time out) const {
    Found found;
    if (stack_) {
      ins_.FindNearest(in + 1, out, out, /*from_both_ends=*/true, found);
    } else {
      ins_.FindNearest(1, in, out, /*from_both_ends=*/false, found);
    }
    outs_.FindNearest(in + 1, out, InKey(in), /*from_both_ends=*/stack_, found);
    return found;
  }

  // Calls `visit`, while it returns true, with each stay that is out of order with the given one
  // and leaves after it, in the order in which they enter.
  template <typename Visit>
  void ForEachLeavingLater(Time in, Time out, Visit visit) const {
    ins_.ForEach(stack_ ? in + 1 : 1, stack_ ? out : in, out, visit);
  }

  // The same for those that leave before it, in the order in which they leave.
  template <typename Visit>
  void ForEachLeavingSooner(Time in, Time out, Visit visit) const {
    outs_.ForEach(in + 1, out, InKey(in), visit);
  }

 private:
  // Stays by the time of one end, with a key made from the other end.
  class Ends {
   public:
    explicit Ends(Time never) : first_(never, kNone), greatest_(never) {}

    void Insert(StayId stay, Time time, uint32_t key) {
      if (stay >= links_.size()) links_.resize(stay + 1);
      links_[stay] = {first_[time], key};
      first_[time] = stay;
      if (key > greatest_.Get(time)) greatest_.Set(time, key);
    }

    void Erase(StayId stay, Time time) {
      uint32_t greatest = 0;
      for (StayId* at = &first_[time]; *at != kNone;) {
        if (*at == stay) {
          *at = links_[stay].next;
        } else {
          greatest = std::max(greatest, links_[*at].key);
          at = &links_[*at].next;
        }
      }
      greatest_.Set(time, greatest);
    }

    // Appends the last stay in [begin, end) whose key is above `threshold`, and perhaps the first.
    void FindNearest(Time begin, Time end, uint32_t threshold, bool from_both_ends,
                     Found& found) const {
      const std::optional<Time> last = greatest_.FindLast(begin, end, threshold);
      if (!last) return;
      found.push_back(LeastAbove(*last, threshold));
      if (!from_both_ends) return;
      if (const std::optional<Time> first = greatest_.FindFirst(begin, *last, threshold)) {
        found.push_back(LeastAbove(*first, threshold));
      }
    }

    template <typename Visit>
    void ForEach(Time begin, Time end, uint32_t threshold, Visit& visit) const {
      for (std::optional<Time> time; (time = greatest_.FindFirst(begin, end, threshold));
           begin = *time + 1) {
        for (StayId stay = first_[*time]; stay != kNone; stay = links_[stay].next) {
          if (links_[stay].key > threshold && !visit(stay)) return;
        }
      }
    }

   private:
    static constexpr StayId kNone = kNoOperation;
    struct Link {
      StayId next;
      uint32_t key;
    };

    StayId LeastAbove(Time time, uint32_t threshold) const {
      StayId best = kNone;
      for (StayId stay = first_[time]; stay != kNone; stay = links_[stay].next) {
        const uint32_t key = links_[stay].key;
        if (key > threshold && (best == kNone || key < links_[best].key)) best = stay;
      }
      return best;
    }

    std::vector<StayId> first_;
    std::vector<Link> links_;
    MaxTree greatest_;
  };

  // Nothing is strictly before time 0 or after `never`, so no search looks there.
  bool Indexed(Time time) const { return time > 0 && time < never_; }
  uint32_t InKey(Time in) const { return stack_ ? never_ - in : in; }

  bool stack_;
  Time never_;
  Ends ins_;
  Ends outs_;
};

}  // namespace qqc::internal::fast

#endif  // QQC_CHECKERS_INTERNAL_FAST_STAY_INDEX_H_
