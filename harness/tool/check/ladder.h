// Answers the conditions that were asked of one history, with as few checks as their order allows.
#ifndef QQC_HARNESS_TOOL_CHECK_LADDER_H_
#define QQC_HARNESS_TOOL_CHECK_LADDER_H_

#include "harness/tool/check/check_files.h"
#include "harness/tool/check/file_report.h"
#include "harness/tool/check/limit_keeper.h"

namespace qqc::tool::check {

// Fills in the answers and measures of `report`, which has its file, each as soon as it is known.
void Judge(const CheckRequest& request, Deadline deadline, LimitKeeper& keeper, FileReport& report);

// When one of several jobs must end: each may take half of the time left, and the last all of it.
Deadline ShareOfTime(Deadline deadline, bool is_last);

}  // namespace qqc::tool::check

#endif  // QQC_HARNESS_TOOL_CHECK_LADDER_H_
