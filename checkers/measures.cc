#include "checkers/measures.h"

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "checkers/internal/parts.h"
#include "checkers/internal/search.h"
#include "checkers/internal/well_formed.h"
#include "checkers/support/events.h"

namespace qqc {
namespace {

uint64_t Excess(int64_t a, int64_t b) {
  return a > b ? static_cast<uint64_t>(a) - static_cast<uint64_t>(b) : 0;
}

// More slack allows more, so k is found by doubling and then halving. A yes tends to come quickly
// and a no slowly, so each round gives every try a step limit, and the next round a larger one.
OutOfOrder MeasureObject(const History& history, const Spec& spec, const CheckOptions& options) {
  const Verdict linearizable = Check(history, spec, Condition::kLinearizable, options).verdict;
  if (linearizable == Verdict::kYes) return {Verdict::kYes, 0, 0};
  OutOfOrder bounds = {Verdict::kUndecided, linearizable == Verdict::kNo ? 1U : 0U, std::nullopt};
  const auto enough = static_cast<uint32_t>(history.operations.size());
  uint64_t steps_to_waste = 10 * internal::kBriefSearch + 2000 * uint64_t{enough};
  for (uint64_t steps = 10'000 + 100 * uint64_t{enough};; steps *= 8) {
    for (uint32_t from = bounds.at_least; from < bounds.at_most.value_or(enough + 1);) {
      const uint32_t slack =
          bounds.at_most ? from + (*bounds.at_most - from) / 2 : std::min(2 * from, enough);
      const internal::SearchResult result = internal::Search(
          history, spec, Condition::kLinearizable, options, {.most_steps = steps, .slack = slack});
      if (result.verdict == Verdict::kYes) {
        bounds.at_most = slack;
        continue;
      }
      from = slack + 1;
      if (result.verdict == Verdict::kNo) {
        bounds.at_least = from;
      } else if (result.obstacle != internal::Obstacle::kSteps || steps >= steps_to_waste) {
        return bounds;
      } else {
        steps_to_waste -= steps;
      }
    }
    if (bounds.at_least > enough) return {Verdict::kNo, 0, std::nullopt};
    if (bounds.at_least == bounds.at_most) return {Verdict::kYes, bounds.at_least, bounds.at_most};
  }
}

}  // namespace

std::optional<OutOfOrder> MeasureOutOfOrder(const History& history, const Spec& spec,
                                            const CheckOptions& options) {
  if (spec.kind != SpecKind::kStack && spec.kind != SpecKind::kQueue &&
      spec.kind != SpecKind::kPriorityQueue) {
    return std::nullopt;
  }
  if (internal::FindFlaw(history, spec) != nullptr) return OutOfOrder();
  CheckOptions verdict_only = options;
  verdict_only.explain = false;
  if (history.objects.size() <= 1) return MeasureObject(history, spec, verdict_only);
  OutOfOrder worst = {Verdict::kYes, 0, 0};
  internal::ObjectParts parts(history);
  for (uint32_t object = 0; object < parts.size(); ++object) {
    const OutOfOrder own = MeasureObject(parts.Select(object), spec, verdict_only);
    if (own.verdict == Verdict::kNo) return own;
    worst.at_least = std::max(worst.at_least, own.at_least);
    worst.at_most =
        worst.at_most && own.at_most ? std::max(worst.at_most, own.at_most) : std::nullopt;
  }
  if (worst.at_most != worst.at_least) worst.verdict = Verdict::kUndecided;
  return worst;
}

CounterDrift MeasureCounterDrift(const History& history) {
  struct Tally {
    int64_t called = 0;
    int64_t returned = 0;
  };
  struct Counter {
    Tally up;
    Tally down;
    uint32_t open = 0;
  };
  std::vector<Counter> counters(std::max<size_t>(history.objects.size(), 1));
  // The increments and the decrements that had returned when each operation was called.
  std::vector<std::pair<int64_t, int64_t>> settled(history.operations.size());
  CounterDrift drift;
  support::ForEachEvent(history, [&](OperationId id, bool is_call) {
    const Operation& operation = history.operations[id];
    Counter& counter = counters[operation.object];
    const bool up = operation.method == Method::kIncrement;
    Tally& own = up ? counter.up : counter.down;
    if (is_call) {
      settled[id] = {counter.up.returned, counter.down.returned};
      ++own.called;
      drift.most_open_calls = std::max(drift.most_open_calls, ++counter.open);
      return;
    }
    // An increment leaves itself out of its result, and a decrement counts itself in.
    const int64_t result = operation.result.number();
    const int64_t least = settled[id].first - counter.down.called;
    const int64_t most = counter.up.called - settled[id].second - 1;
    const uint64_t off = std::max(Excess(least, result), Excess(result, most));
    if (off > drift.off_by) {
      drift.off_by = off;
      drift.worst = id;
    }
    const int64_t in_order = counter.up.returned - counter.down.returned - (up ? 0 : 1);
    drift.off_return_order =
        std::max({drift.off_return_order, Excess(in_order, result), Excess(result, in_order)});
    ++own.returned;
    --counter.open;
  });
  return drift;
}

uint32_t MostOpenCalls(const History& history) {
  uint32_t most = 0;
  // Of the events before a call, all but the calls are returns.
  for (uint32_t calls = 0; calls < history.operations.size(); ++calls) {
    most = std::max(most, 2 * calls + 1 - std::min(history.operations[calls].call, 2 * calls));
  }
  return most;
}

}  // namespace qqc
