// The files under page/, as CMakeLists.txt joins them.
#ifndef QQC_HARNESS_TOOL_REPORT_ASSETS_H_
#define QQC_HARNESS_TOOL_REPORT_ASSETS_H_

#include <string_view>

namespace qqc::tool::report {

extern const std::string_view kPageStyle;
extern const std::string_view kPageScript;

}  // namespace qqc::tool::report

#endif  // QQC_HARNESS_TOOL_REPORT_ASSETS_H_
