// Whether a stack can show a history, given the tight histories that exploring it has listed.
//
// The harness stamps a call at an operation's first step and its return at the last. A real caller
// may stamp the call earlier and the return later, so a structure can also show every looser
// history. A history is looser than another if it becomes the other by swaps of neighbouring events
// that never move a call before a return. Such swaps add no operation and open no more calls at
// once, so a listing within the history's own bounds decides it exactly.
#ifndef QQC_HARNESS_TOOL_PAPER_BEHAVIOURS_H_
#define QQC_HARNESS_TOOL_PAPER_BEHAVIOURS_H_

#include <span>
#include <string>

#include "absl/container/flat_hash_set.h"
#include "checkers/history.h"

namespace qqc::tool::paper {

// All histories are complete ones of a stack or a queue, with distinct values, and are small.
class Behaviours {
 public:
  explicit Behaviours(std::span<const History> tight);

  // Up to a renaming of the values.
  bool Include(const History& history) const;

 private:
  absl::flat_hash_set<std::string> tight_;
};

}  // namespace qqc::tool::paper

#endif  // QQC_HARNESS_TOOL_PAPER_BEHAVIOURS_H_
