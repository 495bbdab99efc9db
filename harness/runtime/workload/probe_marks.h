// The marks that qqc::Probe leaves, and what they mean: wires and emitters, as the paper has them.
#ifndef QQC_HARNESS_RUNTIME_WORKLOAD_PROBE_MARKS_H_
#define QQC_HARNESS_RUNTIME_WORKLOAD_PROBE_MARKS_H_

#include <algorithm>
#include <vector>

#include "checkers/overtaking.h"
#include "harness/runtime/core/execution.h"

namespace qqc::runtime::workload {

enum ProbeMark : uint32_t {
  kEntersWire,      // The value is the wire,
  kEntersLeafWire,  // and here too.
  kLeavesWire,
  kAsksForOperation,  // Only the first is kept.
  kEmits,             // The value is the operation.
};

inline bool HasMark(const Execution& execution, ProbeMark label) {
  return std::ranges::count(execution.marks, label, &Mark::label) > 0;
}
inline bool MarksWires(const Execution& execution) {
  return HasMark(execution, kEntersWire) || HasMark(execution, kEntersLeafWire);
}

// Their times are indices of marks.
inline std::vector<WirePassage> WirePassages(const Execution& execution) {
  std::vector<WirePassage> passages;
  for (uint32_t time = 0; time < execution.marks.size(); ++time) {
    const Mark& mark = execution.marks[time];
    const auto id = static_cast<OperationId>(mark.operation);
    if (mark.label == kLeavesWire) {
      std::ranges::find_if(passages, [&](const WirePassage& passage) {
        return passage.operation == id && passage.t2 == WirePassage::kStillOnWire;
      })->t2 = time;
    } else if (mark.label < kLeavesWire) {
      const Method method = execution.history.operations[id].method;
      passages.push_back({id, mark.value, mark.label == kEntersLeafWire,
                          method == Method::kAdd || method == Method::kIncrement, time});
    }
  }
  return passages;
}

inline std::vector<OperationId> EmittedOrder(const Execution& execution) {
  std::vector<OperationId> order;
  for (const Mark& mark : execution.marks) {
    if (mark.label == kEmits) order.push_back(static_cast<OperationId>(mark.value));
  }
  return order;
}

}  // namespace qqc::runtime::workload

#endif  // QQC_HARNESS_RUNTIME_WORKLOAD_PROBE_MARKS_H_
