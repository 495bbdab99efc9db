#ifndef QQC_CHECKERS_INTERNAL_CAUSALITY_H_
#define QQC_CHECKERS_INTERNAL_CAUSALITY_H_

#include <optional>

#include "checkers/history.h"
#include "checkers/spec.h"

namespace qqc::internal {

// The first removal to return a value more often than calls have been made that add it, or the
// first peek to return one that no such call has been made for.
std::optional<OperationId> FindAcausalRemoval(const History& history, SpecKind kind);

}  // namespace qqc::internal

#endif  // QQC_CHECKERS_INTERNAL_CAUSALITY_H_
