#include "harness/tool/report/page.h"

#include <fstream>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "harness/base/files.h"
#include "harness/protocol/json.h"
#include "harness/protocol/timeline.h"
#include "harness/tool/report/assets.h"
#include "harness/tool/report/overview.h"
#include "harness/tool/report/view.h"

namespace qqc::tool::report {
namespace {

constexpr std::string_view kDoctype = "<!DOCTYPE html>";
constexpr std::string_view kHead = R"(
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>qqc</title>
)";

// Valid UTF-8 that has no markup, so nothing in it can end its script element.
std::string InertJson(const PageJson& json) {
  return absl::StrReplaceAll(protocol::CompactJson(json),
                             {{"<", "\\u003c"}, {">", "\\u003e"}, {"&", "\\u0026"}});
}

void AppendJson(const PageJson& json, std::string& list) {
  absl::StrAppend(&list, list.empty() ? "" : ",\n", InertJson(json));
}

}  // namespace

bool HtmlPage::Admit(std::string_view name, const History& history) {
  const size_t size = history.operations.size();
  if (size <= kMostOperationsInAView && operations_ + size <= kMostOperationsOnAPage) {
    operations_ += size;
    return true;
  }
  AddProblem(absl::StrCat(std::string(name), ": left out, since a page holds at most ",
                          kMostOperationsOnAPage, " operations, and ", kMostOperationsInAView,
                          " of one history"));
  return false;
}

void HtmlPage::AddProblem(std::string_view message) {
  AppendJson(protocol::Printable(message), problems_);
}

void HtmlPage::AddCheck(std::string_view name, const History& history, const Spec& spec,
                        Condition condition, const CheckResult& result) {
  if (Admit(name, history)) AppendJson(CheckView(name, history, spec, condition, result), views_);
}

void HtmlPage::AddReplay(const std::filesystem::path& file, const launch::SourceOverride& source,
                         const protocol::Replayed& replayed) {
  if (Admit(file.string(), replayed.trace.counterexample.history)) {
    AppendJson(ReplayView(file, source, replayed), views_);
  }
}

// A corpus has minimized histories, and its overview links to each, so none is left out.
void HtmlPage::AddCorpus(const CorpusReport& report) {
  for (const ReportedTarget& target : report.targets) {
    for (const ReportedFinding& finding : target.findings) AppendJson(FindingView(finding), views_);
  }
  for (const std::string& problem : report.problems) AddProblem(problem);
  overview_ = InertJson(Overview(report));
}

absl::Status HtmlPage::Write(const std::filesystem::path& path) const {
  if (absl::Status status = CheckPagePath(path); !status.ok()) return status;
  std::string text(kDoctype);
  text.append(kHead).append("<style>").append(kPageStyle).append("</style>\n");
  text.append(
      "<main><noscript>This page needs JavaScript. It uses no network.</noscript></main>\n");
  absl::StrAppend(&text, R"(<script type="application/json" id="report">)",
                  R"({"version":1,"overview":)", overview_, R"(,"problems":[)", problems_,
                  R"(],"views":[)", views_, "]}</script>\n");
  text.append("<script>\n'use strict';").append(kPageScript).append("</script>\n</html>\n");

  // Renaming would replace a link or a device such as /dev/stdout, instead of writing to it.
  std::error_code error;
  const std::filesystem::file_status there = std::filesystem::symlink_status(path, error);
  if (!exists(there) || is_regular_file(there)) {
    const absl::Status folder = base::CheckFolderOf(path);
    return folder.ok() ? base::ReplaceFile(path, text) : folder;
  }
  std::ofstream stream(path, std::ios::binary);
  return stream << text << std::flush ? absl::OkStatus()
                                      : base::SystemError("cannot write " + path.string());
}

absl::Status CheckPagePath(const std::filesystem::path& path) {
  const auto refuse = [&](const char* cause) {
    return absl::InvalidArgumentError(absl::StrCat("cannot write ", path.string(), ": ", cause));
  };
  if (path.empty()) return absl::InvalidArgumentError("the page's file name is empty");
  if (base::IsFolder(path)) return refuse("it is a folder");
  if (path.has_parent_path() && !base::IsFolder(path.parent_path())) {
    return refuse("its folder does not exist");
  }
  if (!base::IsFile(path) || absl::StartsWithIgnoreCase(path.extension().string(), ".htm")) {
    return absl::OkStatus();
  }
  std::string start(kDoctype.size(), '\0');
  std::ifstream file(path, std::ios::binary);
  file.read(start.data(), std::ssize(start));
  if (start == kDoctype || (file.eof() && file.gcount() == 0)) return absl::OkStatus();
  return refuse("it holds something other than a page; choose a name that ends in .html");
}

}  // namespace qqc::tool::report
