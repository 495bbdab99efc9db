// The patterns of reasons.h for locks, accumulators, transactions and tests for emptiness. Each
// takes a completed operation before which none may be added.
#ifndef QQC_CHECKERS_INTERNAL_OBJECT_PATTERNS_H_
#define QQC_CHECKERS_INTERNAL_OBJECT_PATTERNS_H_

#include <optional>

#include "checkers/internal/precedence.h"
#include "checkers/internal/reasons.h"

namespace qqc::internal {

std::optional<Reason> AgainstLocking(const Precedence& order, OperationId suspect);
std::optional<Reason> AgainstSum(const Precedence& order, OperationId suspect);
std::optional<Reason> AgainstTransaction(const Precedence& order, OperationId suspect);
std::optional<Reason> AgainstNonEmpty(const Precedence& order, OperationId suspect);

}  // namespace qqc::internal

#endif  // QQC_CHECKERS_INTERNAL_OBJECT_PATTERNS_H_
