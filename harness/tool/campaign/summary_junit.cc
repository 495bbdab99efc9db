#include <nlohmann/json.hpp>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "harness/protocol/json.h"
#include "harness/protocol/timeline.h"
#include "harness/tool/campaign/summary.h"

namespace qqc::tool::campaign {
namespace {

// Fit for an element or an attribute. XML allows no control character and no broken UTF-8.
std::string XmlText(const std::string& text) {
  const std::string quoted = protocol::CompactJson(nlohmann::json(protocol::Printable(text)));
  return absl::StrReplaceAll(nlohmann::json::parse(quoted).get<std::string>(),
                             {{"&", "&amp;"},
                              {"<", "&lt;"},
                              {">", "&gt;"},
                              {"\"", "&quot;"},
                              {"\uFFFE", "\uFFFD"},
                              {"\uFFFF", "\uFFFD"}});
}

std::string XmlProblem(const char* element, const char* type, const std::string& message,
                       const std::string& details) {
  return absl::StrFormat("      <%s type=\"%s\" message=\"%s\">%s</%s>\n", element, type,
                         XmlText(message), XmlText(details), element);
}

std::string XmlCase(const std::string& name, double seconds, const std::string& contents) {
  return absl::StrFormat(
      "    <testcase classname=\"qqc\" name=\"%s\" time=\"%.3f\">\n%s    </testcase>\n",
      XmlText(name), seconds, contents);
}

// An undecided target is an error, because CI shows a skipped test as no trouble.
std::string TargetCase(const CampaignResult& result, const TargetResult& target) {
  std::vector<std::string> causes;
  std::string details;
  std::string output = absl::StrCat(target.run.totals.executions, " executions, ", target.histories,
                                    " distinct histories\n");
  for (const std::string& warning : target.run.warnings) output += "warning: " + warning + "\n";
  for (const store::FindingRecord* finding : target.Failing()) {
    const bool expected = finding->severity == protocol::Severity::kExpected;
    if (!expected) causes.push_back(finding->cause);
    absl::StrAppend(expected ? &output : &details, "\n", FindingText(result, target, *finding));
  }
  const protocol::ExitStatus outcome = target.run.Outcome();
  if (outcome == protocol::ExitStatus::kHolds) output += target.not_covered.Lines("");
  const std::string message = outcome == protocol::ExitStatus::kBadInput ? target.run.error
                              : causes.empty()                           ? target.WhyUndecided()
                                               : absl::StrJoin(causes, "; ");
  const std::string problem =
      outcome == protocol::ExitStatus::kHolds
          ? ""
          : XmlProblem(outcome == protocol::ExitStatus::kViolation ? "failure" : "error",
                       store::TargetOutcomeName(outcome), message, details);
  return XmlCase(target.run.info.name, target.run.totals.worker_seconds,
                 absl::StrCat(problem, "      <system-out>", XmlText(output), "</system-out>\n"));
}

}  // namespace

std::string SummaryJunit(const CampaignResult& result) {
  std::string cases;
  size_t failures = 0;
  size_t errors = 0;
  for (const TargetResult& target : result.targets) {
    const protocol::ExitStatus outcome = target.run.Outcome();
    if (outcome != protocol::ExitStatus::kHolds)
      ++(outcome == protocol::ExitStatus::kViolation ? failures : errors);
    cases += TargetCase(result, target);
  }
  size_t tests = result.targets.size();
  if (!result.error.empty()) {
    cases += XmlCase("(campaign)", 0, XmlProblem("error", "error", result.error, ""));
    ++tests;
    ++errors;
  }
  const std::string attributes =
      absl::StrFormat(R"(name="qqc fuzz" tests="%d" failures="%d" errors="%d" time="%.3f")", tests,
                      failures, errors, result.seconds);
  return absl::StrCat("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites ", attributes,
                      ">\n  <testsuite ", attributes, ">\n", cases,
                      "  </testsuite>\n</testsuites>\n");
}

}  // namespace qqc::tool::campaign
