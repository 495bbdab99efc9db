// The first value of a register, an accumulator, or each key of a map.
#ifndef QQC_CHECKERS_FORMATS_INTERNAL_INITIAL_VALUE_H_
#define QQC_CHECKERS_FORMATS_INTERNAL_INITIAL_VALUE_H_

#include <string_view>

#include "checkers/formats/internal/draft.h"

namespace qqc::formats {

// Reads ReadOptions::initial.
Value ReadInitial(Draft& draft, SpecKind kind, std::string_view text);

// Nil, but the keys of a map start as "" if no read gives nil, and there is an append or a read
// gives a "" that nobody wrote. The operations must have their methods.
Value InferInitial(Draft& draft, SpecKind kind);

}  // namespace qqc::formats

#endif  // QQC_CHECKERS_FORMATS_INTERNAL_INITIAL_VALUE_H_
