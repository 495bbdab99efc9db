#ifndef QQC_CHECKERS_INTERNAL_WORK_H_
#define QQC_CHECKERS_INTERNAL_WORK_H_

#include <cstdint>

#include "checkers/check.h"

namespace qqc::internal {

// Returns false past the limit of the options' budget.
inline bool SpendWork(const CheckOptions& options, uint64_t steps) {
  return options.work == nullptr || (options.work->spent += steps) <= options.work->limit;
}

}  // namespace qqc::internal

#endif  // QQC_CHECKERS_INTERNAL_WORK_H_
