// Settles the yes or no that an operation answered, which files give in many ways: as 0 or 1, or in
// a field such as `success` or `found`, whose meaning depends on the operation.
#ifndef QQC_CHECKERS_FORMATS_INTERNAL_ANSWERS_H_
#define QQC_CHECKERS_FORMATS_INTERNAL_ANSWERS_H_

#include "checkers/formats/internal/draft.h"
#include "checkers/spec.h"

namespace qqc::formats {

// Makes each such answer a Boolean result, or nil where nothing was found, and marks the operations
// that turn out to have failed. The operations must have their methods.
void SettleAnswers(Draft& draft, const Spec& spec);

}  // namespace qqc::formats

#endif  // QQC_CHECKERS_FORMATS_INTERNAL_ANSWERS_H_
