// A corpus's targets as the JSON that page/overview.js reads.
#ifndef QQC_HARNESS_TOOL_REPORT_OVERVIEW_H_
#define QQC_HARNESS_TOOL_REPORT_OVERVIEW_H_

#include "harness/tool/report/gather.h"
#include "harness/tool/report/view.h"

namespace qqc::tool::report {

// A target's outcome is holds, violation, undecided, error or untried. A claim's is held, broken,
// shown (known to break, and it did), unshown, undecided or untried.
PageJson Overview(const CorpusReport& report);

}  // namespace qqc::tool::report

#endif  // QQC_HARNESS_TOOL_REPORT_OVERVIEW_H_
