// `properly-popped` and `no-overtaking`, decided from the times at which operations used wires.
#ifndef QQC_CHECKERS_OVERTAKING_H_
#define QQC_CHECKERS_OVERTAKING_H_

#include <cstdint>
#include <limits>
#include <optional>
#include <span>

#include "checkers/condition.h"
#include "checkers/history.h"

namespace qqc {

// One operation's way along one wire, from a balancer (t1) to its child (t2).
struct WirePassage {
  static constexpr uint32_t kStillOnWire = std::numeric_limits<uint32_t>::max();

  OperationId operation = 0;
  uint64_t wire = 0;
  bool into_leaf = false;
  bool adds = false;  // A push or an increment.
  uint32_t t1 = 0;
  uint32_t t2 = kStillOnWire;
};

struct Overtaking {
  WirePassage slow;
  WirePassage fast;
};

// The first pair, by the fast one's t2, that breaks `condition`. Nothing if it holds.
std::optional<Overtaking> FindOvertaking(std::span<const WirePassage> passages,
                                         Condition condition);

}  // namespace qqc

#endif  // QQC_CHECKERS_OVERTAKING_H_
