// Seeded histories of any length, for the fast checkers' tests and benchmarks. Added values are
// distinct, and there is no quiescent point unless a shape asks for some.
#ifndef QQC_CHECKERS_TESTING_LONG_HISTORY_H_
#define QQC_CHECKERS_TESTING_LONG_HISTORY_H_

#include <cstdint>

#include "checkers/history.h"
#include "checkers/spec.h"

namespace qqc::testing {

struct Workload {
  SpecKind kind = SpecKind::kStack;  // A counter, a stack or a queue.
  uint32_t operations = 1000;
  uint32_t threads = 8;
  uint64_t seed = 1;
  double adds = 0.5;  // The share of additions, or of increments.
  double peeks = 0;   // The share of peeks among the rest.
  // When a call can return and a thread is idle, the chance that the return comes first. The
  // higher it is, the fewer calls are open and the less room QQC has.
  double haste = 0.5;
  bool quiescent_points = false;
};

// Each operation takes effect in one step, so the history is linearizable.
History AtomicHistory(const Workload& workload);

struct Predictor {
  double guesses = 0.3;  // The chance that a call runs a future operation, if a thread can wait.
  uint32_t reach = 16;   // The distance to that operation is log-uniform up to this.
};

// The paper's speculative proxy, whose histories are QQC.
History ProxyHistory(const Workload& workload, const Predictor& predictor);

// A balancer in front of `width` atomic objects: the N-Counter, the N-Stack, or a queue with one
// balancer for each end. Without overtaking, no addition passes a removal on its way to the same
// object, nor the reverse.
History BalancedHistory(const Workload& workload, uint32_t width, bool overtaking);

// Faults in the last operations of a history.
void ReturnUnaddedValue(History& history);
void RepeatResult(History& history);
void ReturnEmpty(History& history);
// Reverses the results of the last `count` operations that return a value.
void ReverseResults(History& history, uint32_t count);

// Leaves out all but the first `events` events, so that some calls are pending.
void CutOff(History& history, EventIndex events);

}  // namespace qqc::testing

#endif  // QQC_CHECKERS_TESTING_LONG_HISTORY_H_
