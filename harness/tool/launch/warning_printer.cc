#include "harness/tool/launch/warning_printer.h"

#include <algorithm>
#include <iostream>

#include "harness/protocol/timeline.h"

namespace qqc::tool::launch {

void WarningPrinter::Print(const std::string& warning) {
  if (std::find(printed_.begin(), printed_.end(), warning) != printed_.end()) return;
  printed_.push_back(warning);
  std::cerr << "warning: " << protocol::Printable(warning) << "\n";
}

void WarningPrinter::Print(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) Print(warning);
}

void WarningPrinter::Print(const RequestResult& result) {
  for (const protocol::Reply& reply : result.replies) {
    if (const auto* warning = std::get_if<protocol::Warning>(&reply)) Print(warning->message);
    const auto* gap = std::get_if<protocol::NotCovered>(&reply);
    if (gap != nullptr && gap->leaves_undecided) Print(gap->sentence);
  }
}

}  // namespace qqc::tool::launch
