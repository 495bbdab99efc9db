// One history or counterexample as the JSON that page/model.js reads:
//
//   id             its address within the page
//   title, size, facts, notice, reason, command    text to show
//   outcome        holds, violation, expected, undecided or fixed
//   condition      the one that `witness` is for, or ""
//   scheduled      whether it ran under the scheduler, where thread 0 is the main thread
//   operations     each [label, thread, call, return or -1, object, line or 0]
//   objects        their names
//   witness        each an operation's index, or {id, label, object} if it runs otherwise than the
//                  history shows; without an id if nobody called it
//   culprits, failingPrefix, steps, overtaking     as in check.h and trace.h
#ifndef QQC_HARNESS_TOOL_REPORT_VIEW_H_
#define QQC_HARNESS_TOOL_REPORT_VIEW_H_

#include <filesystem>
#include <nlohmann/json.hpp>
#include <string>
#include <string_view>

#include "checkers/check.h"
#include "harness/protocol/messages.h"
#include "harness/tool/launch/rerun.h"
#include "harness/tool/report/gather.h"

namespace qqc::tool::report {

using PageJson = nlohmann::json;

PageJson CheckView(std::string_view name, const History& history, const Spec& spec,
                   Condition condition, const CheckResult& result);
PageJson ReplayView(const std::filesystem::path& file, const launch::SourceOverride& source,
                    const protocol::Replayed& replayed);
PageJson FindingView(const ReportedFinding& finding);

// The id of a finding's view.
std::string FindingId(const ReportedFinding& finding);

}  // namespace qqc::tool::report

#endif  // QQC_HARNESS_TOOL_REPORT_VIEW_H_
