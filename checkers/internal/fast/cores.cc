#include "checkers/internal/fast/cores.h"

#include <algorithm>

#include "absl/strings/str_cat.h"

namespace qqc::internal::fast {
namespace {

constexpr size_t kItemsToName = 4;

}  // namespace

Core CoreOfCalls(const Timeline& timeline, const Contents& contents, const Item& item) {
  Core core;
  const auto include = [&](OperationId operation) {
    core.begin = std::min(core.begin, timeline.due(operation));
    core.end = std::max(core.end, Timeline::called(operation));
  };
  include(item.add);
  for (const OperationId peek : contents.PeeksOf(item)) include(peek);
  if (item.removed()) include(item.remove);
  return core;
}

std::vector<Core> FindCores(const Timeline& timeline, const Contents& contents) {
  std::vector<Core> cores(contents.items.size());
  for (ItemId id = 0; id < cores.size(); ++id) {
    const Item& item = contents.items[id];
    if (!item.present()) continue;
    cores[id] = CoreOfCalls(timeline, contents, item);
    if (!item.removed()) cores[id].end = timeline.never();
  }
  return cores;
}

Outcome FindImpossibleValue(const Timeline& timeline, const Contents& contents,
                            const FastRequest& request) {
  const auto out_of_order = [&](OperationId earlier, OperationId later) {
    return Fails(request, {earlier, later},
                 [&] { return absl::StrCat(Precedes(timeline, request, earlier, later), "."); });
  };
  const auto unadded = [&](OperationId id) {
    return Fails(request, {id}, [&] {
      return absl::StrCat(timeline.Describe(id), " returns a value that nobody has added by then.");
    });
  };
  for (const Item& item : contents.items) {
    if (item.removed()) {
      if (!item.added()) return unadded(item.remove);
      if (timeline.Before(item.remove, item.add)) return out_of_order(item.remove, item.add);
    }
    for (const OperationId peek : contents.PeeksOf(item)) {
      if (!item.added()) return unadded(peek);
      if (timeline.Before(peek, item.add)) return out_of_order(peek, item.add);
      if (item.removed() && timeline.Before(item.remove, peek)) {
        return out_of_order(item.remove, peek);
      }
    }
  }
  if (contents.repeats.empty()) return std::nullopt;
  const auto [id, again] = contents.repeats.front();
  const Item& item = contents.items[id];
  return Fails(request, {item.add, item.remove, again}, [&] {
    return absl::StrCat(timeline.DescribeAll({item.remove, again}),
                        " remove the same value, which only ", timeline.Describe(item.add),
                        " adds.");
  });
}

std::vector<ItemId> CoverWithCores(std::span<const Core> cores, Time first, Time last) {
  // Among the cores that begin before a time, only the one that reaches furthest matters.
  std::vector<ItemId> furthest(last - first + 1, kNoOperation);
  for (ItemId id = 0; id < cores.size(); ++id) {
    if (cores[id].begin >= last || cores[id].end <= first) continue;
    ItemId& best = furthest[std::max(cores[id].begin + 1, first) - first];
    if (best == kNoOperation || cores[id].end > cores[best].end) best = id;
  }
  std::vector<ItemId> chain;
  ItemId best = furthest.front();
  for (Time time = first; time <= last; ++time) {
    const ItemId id = furthest[time - first];
    if (id != kNoOperation && cores[id].end > cores[best].end) best = id;
    if (chain.empty() || cores[chain.back()].end <= time) chain.push_back(best);
  }
  return chain;
}

void BlameItems(const Timeline& timeline, const Contents& contents, std::span<const ItemId> items,
                std::vector<OperationId>& culprits) {
  for (const ItemId id : items.first(std::min(items.size(), kItemsToName))) {
    const Item& item = contents.items[id];
    if (item.added()) culprits.push_back(item.add);
    if (item.removed()) culprits.push_back(item.remove);
    const std::span<const OperationId> peeks = contents.PeeksOf(item);
    if (peeks.empty()) continue;
    const OperationId first = *std::min_element(peeks.begin(), peeks.end(), [&](auto a, auto b) {
      return timeline.due(a) < timeline.due(b);
    });
    if (!item.added() || timeline.due(first) < timeline.due(item.add)) culprits.push_back(first);
    if (!item.removed() || peeks.back() > item.remove) culprits.push_back(peeks.back());
  }
}

CheckResult WrongEmpty(const Timeline& timeline, const Contents& contents,
                       const FastRequest& request, std::span<const Core> cores, OperationId empty) {
  if (!request.wants_reason) return Fails(request, {empty}, [] { return ""; });
  const std::vector<ItemId> chain =
      CoverWithCores(cores, Timeline::called(empty), timeline.due(empty));
  std::vector<OperationId> culprits = {empty};
  BlameItems(timeline, contents, chain, culprits);
  return Fails(request, std::move(culprits), [&] {
    return absl::StrCat(timeline.Describe(empty), " needs an empty ", timeline.noun(), ", but ",
                        chain.size() == 1 ? "" : "one of ", ListItems(timeline, contents, chain),
                        " is in it ",
                        request.condition == Condition::kQuiescent
                            ? "from the quiescent point before to the one after."
                            : "from that call to its return.");
  });
}

std::string ListItems(const Timeline& timeline, const Contents& contents,
                      std::span<const ItemId> items) {
  std::string list;
  for (size_t i = 0; i < items.size(); ++i) {
    if (i == kItemsToName) return absl::StrCat(list, " and ", items.size() - i, " more");
    const Item& item = contents.items[items[i]];
    if (i > 0) list += i + 1 == items.size() ? " and " : ", ";
    list +=
        DescribeValue(timeline.history(), ValueOf(timeline[item.added() ? item.add : item.remove]));
  }
  return list;
}

std::string Precedes(const Timeline& timeline, const FastRequest& request, OperationId earlier,
                     OperationId later) {
  return request.condition == Condition::kQuiescent
             ? absl::StrCat("a quiescent point separates ", timeline.Describe(earlier),
                            " from the later ", timeline.Describe(later))
             : absl::StrCat(timeline.Describe(earlier), " returned before ",
                            timeline.Describe(later), " was called");
}

}  // namespace qqc::internal::fast
