// What the linearizability checkers for collections have in common.
#ifndef QQC_CHECKERS_INTERNAL_FAST_CORES_H_
#define QQC_CHECKERS_INTERNAL_FAST_CORES_H_

#include <span>
#include <string>
#include <vector>

#include "checkers/internal/fast/contents.h"
#include "checkers/internal/fast/outcome.h"

namespace qqc::internal::fast {

// The time during which a value is surely in the object: from the first return among its
// operations to the last call, or for ever if nothing removes it.
struct Core {
  Time begin = kNoOperation;
  Time end = 0;

  // If not, there is a time at which all the value's operations are open.
  bool proper() const { return begin < end; }
};

// Of an item that is present, as if it were removed no later than its last call.
Core CoreOfCalls(const Timeline& timeline, const Contents& contents, const Item& item);

// One for each item. That of an item which is not present begins after every time.
std::vector<Core> FindCores(const Timeline& timeline, const Contents& contents);

// The failure, if some value's own operations cannot be put in order.
Outcome FindImpossibleValue(const Timeline& timeline, const Contents& contents,
                            const FastRequest& request);

// The fewest items, in order, whose cores together hold every time from `first` to `last` strictly
// inside. There must be such items.
std::vector<ItemId> CoverWithCores(std::span<const Core> cores, Time first, Time last);

// Appends the operations that bound the cores of the first few `items`.
void BlameItems(const Timeline& timeline, const Contents& contents, std::span<const ItemId> items,
                std::vector<OperationId>& culprits);

// Blames `empty` and the values that are there throughout it.
CheckResult WrongEmpty(const Timeline& timeline, const Contents& contents,
                       const FastRequest& request, std::span<const Core> cores, OperationId empty);

// "1", "1 and 2", "1, 2, 3, 4 and 5 more".
std::string ListItems(const Timeline& timeline, const Contents& contents,
                      std::span<const ItemId> items);

// A clause that says that `earlier` must take effect before `later`, and why.
std::string Precedes(const Timeline& timeline, const FastRequest& request, OperationId earlier,
                     OperationId later);

}  // namespace qqc::internal::fast

#endif  // QQC_CHECKERS_INTERNAL_FAST_CORES_H_
