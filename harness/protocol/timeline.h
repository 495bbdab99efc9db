// Prints an execution as text, with a column for each thread.
#ifndef QQC_HARNESS_PROTOCOL_TIMELINE_H_
#define QQC_HARNESS_PROTOCOL_TIMELINE_H_

#include <string>
#include <string_view>

#include "harness/protocol/trace.h"

namespace qqc::protocol {

// "n_stack is not QQC  (4 operations, 2 threads, 1 preemption)"
std::string Headline(const Counterexample& counterexample);

// The headline, the timeline and the reason. With `every_step` it shows all steps, and otherwise
// those that matter. Control characters in users' text are escaped.
std::string RenderTimeline(const Trace& trace, bool every_step);

// `text` with its control characters, other than line breaks, written as \xNN.
std::string Printable(std::string_view text);

}  // namespace qqc::protocol

#endif  // QQC_HARNESS_PROTOCOL_TIMELINE_H_
