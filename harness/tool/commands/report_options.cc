#include <memory>

#include "harness/tool/commands/options.h"
#include "harness/tool/commands/report.h"

namespace qqc::tool::commands {

CommandBody DefineReport(CLI::App& command) {
  const auto options = std::make_shared<ReportOptions>();
  command.add_option("--corpus", options->corpus, "The corpus to report on")
      ->type_name("DIR")
      ->capture_default_str();
  command.add_option("--out", options->out, "The page to write; it needs no network")
      ->type_name("FILE.html")
      ->required();
  command.footer(
      "Each counterexample is replayed for its steps, which rebuilds a user's target if need be.\n"
      "Exit status: 0 once the page is written, whatever it shows; 2 if it could not be, or if\n"
      "it had to leave out a damaged file.");
  return [options](bool json) { return ReportCommand(*options, json); };
}

}  // namespace qqc::tool::commands
