// One execution step by step, for people to read.
#ifndef QQC_HARNESS_PROTOCOL_TRACE_H_
#define QQC_HARNESS_PROTOCOL_TRACE_H_

#include <cstdint>
#include <string>
#include <vector>

#include "harness/protocol/counterexample.h"

namespace qqc::protocol {

struct TraceStep {
  uint32_t thread = 0;
  int64_t operation = -1;  // Its index in the history, or -1 outside any operation.
  // How many calls and returns came before it. An operation's call is before its first step.
  uint32_t events_before = 0;
  std::string text;  // "fetch_add object+8: 0 → 1"
  std::string file;  // A full path, or empty if unknown.
  uint32_t line = 0;
  std::string source;      // That line's text, if the file can be read.
  std::string note;        // Set on the steps that matter: "overtakes push(3) on leaf 0".
  bool preempted = false;  // The thread was stopped after this step, though it could have gone on.
};

// Operation `fast` overtook `slow`. The other fields are indices into Trace::steps, or -1.
struct TraceOvertaking {
  OperationId slow = 0;
  OperationId fast = 0;
  int64_t slow_t1 = -1;
  int64_t fast_t1 = -1;
  int64_t fast_t2 = -1;
  int64_t slow_t2 = -1;
};

struct Trace {
  Counterexample counterexample;
  std::vector<TraceStep> steps;             // May be empty: a stored file has none.
  std::vector<TraceOvertaking> overtaking;  // The first pair, if there is one.
};

}  // namespace qqc::protocol

#endif  // QQC_HARNESS_PROTOCOL_TRACE_H_
