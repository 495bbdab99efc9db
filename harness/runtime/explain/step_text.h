// Words for the events of a detailed execution.
#ifndef QQC_HARNESS_RUNTIME_EXPLAIN_STEP_TEXT_H_
#define QQC_HARNESS_RUNTIME_EXPLAIN_STEP_TEXT_H_

#include <string>

#include "harness/runtime/core/execution.h"
#include "harness/runtime/core/symbolizer.h"

namespace qqc::runtime::explain {

// "main" or "thread 2".
std::string ThreadName(ThreadId id);

class StepText {
 public:
  StepText(const Execution& execution, Symbolizer& symbolizer)
      : execution_(execution), symbolizer_(symbolizer) {}

  // "object+8", "block 3", a global's name, ...
  std::string NameAddress(Address address) const;
  // "fetch_add object+8: 0 → 1"
  std::string Describe(const Event& event) const;

 private:
  std::string NameValue(uint64_t value, uint64_t size) const;

  const Execution& execution_;
  Symbolizer& symbolizer_;
};

}  // namespace qqc::runtime::explain

#endif  // QQC_HARNESS_RUNTIME_EXPLAIN_STEP_TEXT_H_
