// Makes a draft a history of one kind of object.
#ifndef QQC_CHECKERS_FORMATS_INTERNAL_INTERPRETER_H_
#define QQC_CHECKERS_FORMATS_INTERNAL_INTERPRETER_H_

#include "checkers/formats/history_file.h"
#include "checkers/formats/internal/draft.h"
#include "checkers/spec.h"

namespace qqc::formats {

// Gives each operation its method, and the argument and result that history.h says it has. One that
// had no effect gets kLeftOut, and a drain stays as it is.
Spec Interpret(Draft& draft, SpecKind kind, const ReadOptions& options);

}  // namespace qqc::formats

#endif  // QQC_CHECKERS_FORMATS_INTERNAL_INTERPRETER_H_
