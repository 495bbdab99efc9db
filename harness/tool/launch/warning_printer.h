#ifndef QQC_HARNESS_TOOL_LAUNCH_WARNING_PRINTER_H_
#define QQC_HARNESS_TOOL_LAUNCH_WARNING_PRINTER_H_

#include <string>
#include <vector>

#include "harness/tool/launch/worker.h"

namespace qqc::tool::launch {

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

}  // namespace qqc::tool::launch

#endif  // QQC_HARNESS_TOOL_LAUNCH_WARNING_PRINTER_H_
