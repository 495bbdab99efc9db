// The fast checkers find a violation without building an order. A page shows one all the same.
#ifndef QQC_CHECKERS_SUPPORT_PARTIAL_WITNESS_H_
#define QQC_CHECKERS_SUPPORT_PARTIAL_WITNESS_H_

#include "checkers/check.h"

namespace qqc::support {

// A long start of a witness for the object at which `failure`, a no, points. It is the failure's
// own if that gets near the fault, and else the best that two seconds of searching can find.
Witness PartialWitnessFor(const History& history, const Spec& spec, Condition condition,
                          const CheckResult& failure);

}  // namespace qqc::support

#endif  // QQC_CHECKERS_SUPPORT_PARTIAL_WITNESS_H_
