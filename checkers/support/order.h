#ifndef QQC_CHECKERS_SUPPORT_ORDER_H_
#define QQC_CHECKERS_SUPPORT_ORDER_H_

#include <cstddef>
#include <span>

#include "checkers/history.h"
#include "checkers/spec.h"

namespace qqc::support {

// How many operations from the start of `order` the specification allows, one after another. A
// pending one may give any result. An id that `history` lacks is not allowed.
size_t CountLegalStart(const History& history, const Spec& spec,
                       std::span<const OperationId> order);

}  // namespace qqc::support

#endif  // QQC_CHECKERS_SUPPORT_ORDER_H_
