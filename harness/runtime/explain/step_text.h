// Words for what is in the journal of the last execution.
#ifndef QQC_HARNESS_RUNTIME_EXPLAIN_STEP_TEXT_H_
#define QQC_HARNESS_RUNTIME_EXPLAIN_STEP_TEXT_H_

#include <string>

#include "harness/runtime/core/call_stack.h"
#include "harness/runtime/core/symbolizer.h"

namespace qqc::internal {

// "main" or "thread 2".
std::string ThreadName(ThreadId id);

class StepText {
 public:
  // `object` is the structure under test, or 0.
  StepText(Symbolizer& symbolizer, Address object) : symbolizer_(symbolizer), object_(object) {}

  // "object+8", "block 3", a global's name, ...
  std::string NameAddress(Address address) const;
  // "fetch_add object+8: 0 → 1"
  std::string Describe(const JournalEntry& entry) const;

 private:
  std::string NameValue(uint64_t value, uint64_t size) const;

  Symbolizer& symbolizer_;
  Address object_;
};

}  // namespace qqc::internal

#endif  // QQC_HARNESS_RUNTIME_EXPLAIN_STEP_TEXT_H_
