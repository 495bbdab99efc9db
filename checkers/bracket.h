// The paper's notation for histories of one counter, stack, queue, priority queue or pool.
//
// `[x` calls x, `x]` returns from the oldest open x, and a bare `x` does both. For a collection,
// `+a` adds a, `-a` removes and gets a, and `-_` finds it empty. For a counter, `3` or `+3` is an
// increment that returns 3, `-3` a decrement that returns 3, and `--2` one that returns -2. A call
// that never returns may have `?` for its result: `[?`, `[-?`. `#` starts a comment.
#ifndef QQC_CHECKERS_BRACKET_H_
#define QQC_CHECKERS_BRACKET_H_

#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "checkers/history.h"
#include "checkers/spec.h"

namespace qqc {

// Each call goes to the lowest idle process. An error reads "line L, column C: cause".
absl::StatusOr<History> ParseBracketNotation(std::string_view text, SpecKind kind);

// Nothing if the notation cannot express the history. Processes are not kept.
std::optional<std::string> ToBracketNotation(const History& history, SpecKind kind);

}  // namespace qqc

#endif  // QQC_CHECKERS_BRACKET_H_
