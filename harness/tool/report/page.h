// One self-contained HTML file that shows histories and counterexamples.
//
//   HtmlPage page;
//   page.AddCheck("queue.jsonl", history, spec, Condition::kQqc, result);
//   absl::Status status = page.Write("queue.html");
//
// The file is the style, the script and one JSON document, from which the script draws everything.
// Users' text is only ever inside that document.
#ifndef QQC_HARNESS_TOOL_REPORT_PAGE_H_
#define QQC_HARNESS_TOOL_REPORT_PAGE_H_

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "checkers/check.h"
#include "harness/protocol/messages.h"
#include "harness/tool/launch/rerun.h"
#include "harness/tool/report/gather.h"

namespace qqc::tool::report {

inline constexpr size_t kMostOperationsInAView = 250'000;
inline constexpr size_t kMostOperationsOnAPage = 1'000'000;

// With one view the page opens on it, and with several on a list of them. A view that is past
// either limit is left out, and the page says so.
class HtmlPage {
 public:
  void AddCheck(std::string_view name, const History& history, const Spec& spec,
                Condition condition, const CheckResult& result);
  void AddReplay(const std::filesystem::path& file, const launch::SourceOverride& source,
                 const protocol::Replayed& replayed);
  // Adds every finding, and opens the page on the campaign's overview.
  void AddCorpus(const CorpusReport& report);
  // Says on the page that something is missing from it.
  void AddProblem(std::string_view message);

  // A regular file is replaced whole or not at all.
  absl::Status Write(const std::filesystem::path& path) const;

 private:
  // Returns whether there is room for the history, and if so takes it.
  bool Admit(std::string_view name, const History& history);

  size_t operations_ = 0;
  std::string views_;     // JSON values with commas between.
  std::string problems_;  // Likewise.
  std::string overview_ = "null";
};

// Fails if writing a page there would destroy something else, as `--html a.jsonl b.jsonl` would,
// or if its folder is missing. Write() checks this too; call it to fail before a long job.
absl::Status CheckPagePath(const std::filesystem::path& path);

}  // namespace qqc::tool::report

#endif  // QQC_HARNESS_TOOL_REPORT_PAGE_H_
