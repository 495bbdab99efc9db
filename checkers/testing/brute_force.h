// The oracle for property tests. It follows the definitions word for word, with its own model of
// each specification, and is good for about 10 operations.
#ifndef QQC_CHECKERS_TESTING_BRUTE_FORCE_H_
#define QQC_CHECKERS_TESTING_BRUTE_FORCE_H_

#include <cstddef>

#include "checkers/condition.h"
#include "checkers/history.h"
#include "checkers/spec.h"

namespace qqc::testing {

// For any built-in specification. Only sc takes several objects, and weak-qc takes only a short
// sequential history. With a `slack`, a removal may skip that many values, as in MeasureOutOfOrder.
bool BruteForceHolds(const History& history, const Spec& spec, Condition condition,
                     size_t slack = 0);

}  // namespace qqc::testing

#endif  // QQC_CHECKERS_TESTING_BRUTE_FORCE_H_
