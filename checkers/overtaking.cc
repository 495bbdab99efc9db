#include "checkers/overtaking.h"

namespace qqc {

std::optional<Overtaking> FindOvertaking(std::span<const WirePassage> passages,
                                         Condition condition) {
  std::optional<Overtaking> first;
  for (const WirePassage& fast : passages) {
    if (condition == Condition::kProperlyPopped && (fast.adds || !fast.into_leaf)) continue;
    for (const WirePassage& slow : passages) {
      const bool overtakes = slow.wire == fast.wire && slow.adds != fast.adds &&
                             slow.t1 < fast.t1 && fast.t2 < slow.t2;
      if (overtakes && (!first || fast.t2 < first->fast.t2)) first = Overtaking{slow, fast};
    }
  }
  return first;
}

}  // namespace qqc
