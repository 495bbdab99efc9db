// What the commands in this folder print in the same way.
#ifndef QQC_HARNESS_TOOL_COMMANDS_OUTPUT_H_
#define QQC_HARNESS_TOOL_COMMANDS_OUTPUT_H_

#include <string>
#include <vector>

#include "harness/protocol/counterexample_json.h"
#include "harness/protocol/exit_status.h"
#include "harness/tool/launch/worker.h"

namespace qqc::internal {

void PrintJsonLine(const protocol::OrderedJson& json);

// kind, operations, threads, preemptions, reason and, where they apply, assuming and history.
protocol::OrderedJson FailureFields(const protocol::Counterexample& counterexample);

// The status for having met this failure. One that a target is known to have is still a violation.
protocol::ExitStatus StatusOfFailure(const protocol::Counterexample& counterexample);

// Prints each warning once, on standard error.
class WarningPrinter {
 public:
  void Print(const std::string& warning);
  void Print(const std::vector<std::string>& warnings);
  void Print(const RequestResult& result);

  const std::vector<std::string>& printed() const { return printed_; }

 private:
  std::vector<std::string> printed_;
};

}  // namespace qqc::internal

#endif  // QQC_HARNESS_TOOL_COMMANDS_OUTPUT_H_
