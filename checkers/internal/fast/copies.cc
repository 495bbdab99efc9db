// Each addition of a repeated value makes a *copy*. A witness gives each removal and each peek one
// copy, and with those choices made the values are as good as distinct. So this searches through
// the choices, and leaves the rest to the algorithms in linearize.h.
//
// A linearizable history stays so without some of its copies. So choices can be tested before all
// are made, by hiding the copies that they do not settle, and a failure rules out every way to go
// on. The search makes the likeliest choices to the end, and if they fail, finds the first wrong
// one by doubling and halving. Each test costs a pass over the history, so it suits few repeats.
#include "checkers/internal/fast/copies.h"

#include <algorithm>
#include <tuple>

#include "absl/strings/str_cat.h"
#include "checkers/internal/fast/linearize.h"
#include "checkers/internal/fast/work_meter.h"

namespace qqc::internal::fast {
namespace {

class CopyMatcher {
 public:
  CopyMatcher(const Timeline& timeline, const ValueNumbers& numbers, const FastRequest& request)
      : timeline_(timeline),
        numbers_(numbers),
        request_(request),
        meter_(request, timeline.size()),
        first_copy_(numbers.count + 1) {
    for (OperationId id = 0; id < timeline.size(); ++id) {
      if (Adds(timeline, id)) ++first_copy_[numbers.of_operation[id] + 1];
    }
    for (ItemId value = 0; value < numbers.count; ++value) {
      first_copy_[value + 1] = first_copy_[value] + std::max(first_copy_[value + 1], 1U);
    }
    copies_.resize(first_copy_.back());
    std::vector<ItemId> next_copy = first_copy_;
    for (OperationId id = 0; id < timeline.size(); ++id) {
      const ItemId value = numbers.of_operation[id];
      if (Adds(timeline, id)) {
        copies_[next_copy[value]++].add = id;
      } else if (!timeline.pending(id) && timeline[id].method != Method::kAdd &&
                 value != ValueNumbers::kNil && Repeated(value)) {
        choices_.push_back({id});
      }
    }
    const bool stack = timeline.kind() == SpecKind::kStack;
    std::ranges::sort(choices_, {}, [&](const Choice& choice) {
      const OperationId id = choice.look;
      return std::tuple(ValueOf(choice), !Removes(choice), stack ? timeline.due(id) : 0, id);
    });
    // A stack's likeliest copy is the newest, and a priority queue's the oldest.
    for (ItemId value = 0; value < numbers.count; ++value) {
      std::ranges::sort(CopiesOf(value), {}, [&](const Copy& copy) {
        return std::pair(stack ? ~copy.add : timeline.due(copy.add), copy.add);
      });
    }
  }

  // Tests the first `count` choices.
  Outcome Test(size_t count, const FastRequest& request) {
    ++tests_;
    meter_.Spend(1 + timeline_.size() / 4);
    const std::optional<Contents> contents = Contents::Of(timeline_, Label(count));
    return contents ? Linearize(timeline_, *contents, request) : std::nullopt;
  }

  Outcome Search() {
    FastRequest brief = request_;
    brief.wants_reason = brief.wants_witness = false;
    size_t holding = 0;  // This many choices are known to hold.
    for (size_t furthest = 0; !OutOfPatience();) {
      while (made_ < choices_.size() && Advance(choices_[made_])) ++made_;
      size_t failing = made_ + 1;
      if (made_ == choices_.size()) {
        FastRequest whole = brief;
        whole.wants_witness = request_.wants_witness;
        Outcome outcome = Test(made_, whole);
        if (!outcome || outcome->verdict != Verdict::kNo) return outcome;
        failing = made_;
      }
      for (size_t step = 1; holding + 1 < failing; step *= 2) {
        const size_t tried = holding + std::min(step, (failing - holding) / 2);
        Outcome outcome = Test(tried, brief);
        if (!outcome || outcome->verdict == Verdict::kUndecided) return outcome;
        (outcome->verdict == Verdict::kYes ? holding : failing) = tried;
      }
      furthest = std::max(furthest, holding);
      if (!Revise(failing)) return Blame(choices_[furthest]);
      holding = made_ - 1;
    }
    return meter_.exhausted() ? Outcome(GivesUp(meter_.DescribeLimit())) : std::nullopt;
  }

 private:
  struct Copy {
    OperationId add = kNoOperation;
    OperationId remove = kNoOperation;
  };
  struct Choice {
    OperationId look;
    ItemId copy = kNoOperation;
  };

  ItemId ValueOf(const Choice& choice) const { return numbers_.of_operation[choice.look]; }
  bool Removes(const Choice& choice) const {
    return timeline_[choice.look].method == Method::kRemove;
  }
  bool Repeated(ItemId value) const { return first_copy_[value + 1] - first_copy_[value] > 1; }
  std::span<Copy> CopiesOf(ItemId value) {
    if (!Repeated(value)) return {};
    return {&copies_[first_copy_[value]], first_copy_[value + 1] - first_copy_[value]};
  }

  // The general search is as quick on a short history, and each test of a long one is dear.
  bool OutOfPatience() const {
    constexpr uint64_t kFewTests = 64;
    constexpr uint64_t kMostWork = 2'000'000;
    const uint64_t work = std::max(kMostWork, kFewTests * timeline_.size() / 4);
    return meter_.exhausted() || tests_ > 4 * uint64_t{timeline_.size()} ||
           meter_.work() > std::min(work, request_.most_steps);
  }

  ValueNumbers Label(size_t count) const {
    ValueNumbers labels = {std::vector<ItemId>(timeline_.size(), ValueNumbers::kNil),
                           first_copy_.back()};
    std::vector<ItemId>& label = labels.of_operation;
    for (OperationId id = 0; id < timeline_.size(); ++id) {
      const ItemId value = numbers_.of_operation[id];
      if (value != ValueNumbers::kNil) label[id] = first_copy_[value];
    }
    // Until all the removals of a value have a copy, any other copy may or may not be removed.
    std::vector<bool> unsettled(numbers_.count);
    for (const Choice& choice : std::span(choices_).subspan(count)) {
      label[choice.look] = ValueNumbers::kHidden;
      if (Removes(choice)) unsettled[ValueOf(choice)] = true;
    }
    for (ItemId copy = 0; copy < copies_.size(); ++copy) {
      const OperationId add = copies_[copy].add;
      if (add == kNoOperation) continue;
      label[add] = unsettled[numbers_.of_operation[add]] ? ValueNumbers::kHidden : copy;
    }
    for (const Choice& choice : std::span(choices_).first(count)) {
      label[choice.look] = label[copies_[choice.copy].add] = choice.copy;
    }
    return labels;
  }

  void Release(const Choice& choice) {
    if (choice.copy != kNoOperation && Removes(choice)) copies_[choice.copy].remove = kNoOperation;
  }

  // Gives the operation the next copy that it could see. Returns false, and none, after the last.
  bool Advance(Choice& choice) {
    Release(choice);
    const ItemId first =
        choice.copy == kNoOperation ? first_copy_[ValueOf(choice)] : choice.copy + 1;
    const ItemId end = first_copy_[ValueOf(choice) + 1];
    const auto visible = [&](const Copy& copy) {
      return !timeline_.Before(choice.look, copy.add) &&
             (copy.remove == kNoOperation ||
              (!Removes(choice) && !timeline_.Before(copy.remove, choice.look)));
    };
    ItemId copy = first;
    while (copy < end && !visible(copies_[copy])) ++copy;
    meter_.Spend((copy - first) / 32);
    choice.copy = copy < end ? copy : kNoOperation;
    if (copy < end && Removes(choice)) copies_[copy].remove = choice.look;
    return copy < end;
  }

  // The first `failing` choices cannot all stand. Changes the last of them that has another copy
  // to try, and takes back those after it. Returns false if none has.
  bool Revise(size_t failing) {
    for (; made_ > failing; choices_[made_].copy = kNoOperation) Release(choices_[--made_]);
    while (made_ > 0 && !Advance(choices_[made_ - 1])) --made_;
    return made_ > 0;
  }

  CheckResult Blame(const Choice& choice) const {
    return Fails(request_, {choice.look}, [&] {
      return absl::StrCat(
          "Some values are added more than once, but whichever copy each operation "
          "gets, no order has a place for ",
          timeline_.Describe(choice.look), ".");
    });
  }

  const Timeline& timeline_;
  const ValueNumbers& numbers_;
  const FastRequest& request_;
  WorkMeter meter_;
  std::vector<ItemId> first_copy_;  // By value. One that is never added has a copy all the same.
  std::vector<Copy> copies_;
  std::vector<Choice> choices_;  // By value, the removals before the peeks.
  size_t made_ = 0;
  uint64_t tests_ = 0;
};

}  // namespace

Outcome RefuteWithoutCopies(const Timeline& timeline, const ValueNumbers& numbers,
                            const FastRequest& request) {
  FastRequest refutation = request;
  refutation.wants_witness = false;
  Outcome outcome = CopyMatcher(timeline, numbers, request).Test(0, refutation);
  return outcome && outcome->verdict == Verdict::kNo ? outcome : std::nullopt;
}

Outcome MatchCopies(const Timeline& timeline, const ValueNumbers& numbers,
                    const FastRequest& request) {
  CopyMatcher matcher(timeline, numbers, request);
  FastRequest refutation = request;
  refutation.wants_witness = false;
  Outcome outcome = matcher.Test(0, refutation);
  return outcome && outcome->verdict == Verdict::kYes ? matcher.Search() : outcome;
}

}  // namespace qqc::internal::fast
