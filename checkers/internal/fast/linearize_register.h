#ifndef QQC_CHECKERS_INTERNAL_FAST_LINEARIZE_REGISTER_H_
#define QQC_CHECKERS_INTERNAL_FAST_LINEARIZE_REGISTER_H_

#include "checkers/internal/fast/chains.h"
#include "checkers/internal/fast/outcome.h"

namespace qqc::internal::fast {

// Nothing if the verdict depends on a value that is stored twice, or takes too long a search.
Outcome LinearizeRegister(const Timeline& timeline, const RegisterValues& values,
                          const FastRequest& request);

}  // namespace qqc::internal::fast

#endif  // QQC_CHECKERS_INTERNAL_FAST_LINEARIZE_REGISTER_H_
