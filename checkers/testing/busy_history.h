// Seeded histories as a stress test of a real system leaves them: threads that seldom rest, calls
// that crash and never return, and values that may repeat.
#ifndef QQC_CHECKERS_TESTING_BUSY_HISTORY_H_
#define QQC_CHECKERS_TESTING_BUSY_HISTORY_H_

#include <cstdint>

#include "checkers/history.h"
#include "checkers/spec.h"

namespace qqc::testing {

// Extra operations, one after another and on fresh values, after nine tenths of the calls.
enum class PlantedFault : uint8_t {
  kNone,
  kGhost,  // A result that nobody wrote.
  kStale,  // Two values that come out in the wrong order, or a read of one that was overwritten.
};

struct BusyWorkload {
  SpecKind kind = SpecKind::kQueue;  // A stack, a queue, a priority queue or a register.
  uint32_t operations = 1000;
  uint32_t threads = 8;
  uint64_t seed = 1;
  uint32_t values =
      0;  // Arguments come from 1..values. With 0 they are distinct, but for `repeat`.
  uint32_t repeat = 0;  // The argument with this number, from 2, is the same as the one before.
  double crashes = 0;   // About this share of the calls never return. Half of those take effect.
  double peeks = 0;     // The share of peeks, in a collection.
  double swaps = 0;     // The share of compare-and-sets, in a register.
  PlantedFault fault = PlantedFault::kNone;
};

// Each operation takes effect in one step, so without a fault the history is linearizable.
History BusyHistory(const BusyWorkload& workload);

}  // namespace qqc::testing

#endif  // QQC_CHECKERS_TESTING_BUSY_HISTORY_H_
