#ifndef QQC_HARNESS_TOOL_REPORT_REPLAY_COMMAND_H_
#define QQC_HARNESS_TOOL_REPORT_REPLAY_COMMAND_H_

#include <filesystem>
#include <string>

#include "harness/tool/launch/rerun.h"

namespace qqc::tool::report {

// "qqc replay FILE", fit to be pasted into a shell. It is valid UTF-8 on one line whatever bytes
// the name has, so that it survives the page and the clipboard.
std::string ReplayCommandLine(const std::filesystem::path& file,
                              const launch::SourceOverride& source = {});

}  // namespace qqc::tool::report

#endif  // QQC_HARNESS_TOOL_REPORT_REPLAY_COMMAND_H_
