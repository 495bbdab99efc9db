#ifndef QQC_CHECKERS_INTERNAL_PADDING_H_
#define QQC_CHECKERS_INTERNAL_PADDING_H_

#include "checkers/history.h"
#include "checkers/internal/chronology.h"
#include "checkers/internal/search.h"
#include "checkers/spec.h"

namespace qqc::internal {

// Finishes a qc check of a built-in specification. `result` is a yes for the operations before the
// open period. Any number of operations may be added to that period, so the object can be steered
// to whatever each of its operations needs, and no search is required. Only a counter without a
// decrement can fail, by being unable to go back.
void PadOpenPeriod(const History& history, const Spec& spec, const Chronology& chronology,
                   bool increment_only, const CheckOptions& options, SearchResult& result);

// Shows each added operation that is just what a pending call asked for as that call.
void CreditPendingCalls(const History& history, Witness& witness);

}  // namespace qqc::internal

#endif  // QQC_CHECKERS_INTERNAL_PADDING_H_
