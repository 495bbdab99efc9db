// What `qqc check` found out about one file, and the two ways to print it.
#ifndef QQC_HARNESS_TOOL_CHECK_FILE_REPORT_H_
#define QQC_HARNESS_TOOL_CHECK_FILE_REPORT_H_

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "checkers/check.h"
#include "checkers/formats/history_file.h"
#include "checkers/measures.h"
#include "harness/tool/check/check_files.h"

namespace qqc::tool::check {

struct Answer {
  Condition condition;
  CheckResult result = {};
  // The condition whose verdict settled this one without a check.
  std::optional<Condition> follows_from = std::nullopt;
};

struct FileReport {
  // A no if there is one, and then the weakest; else an undecided one; else the strongest.
  const Answer& Decisive() const;
  // Gives `why` as the reason for whatever is still open.
  void GiveUp(const std::string& why);
  // The line of the last event of the answer's shortest failing prefix.
  std::optional<uint32_t> FailingLine(const Answer& answer) const;
  size_t CountPending() const;

  std::string path;
  std::string error = {};       // If it is bad input.
  std::string skipped = {};     // If it is not a history: why.
  std::string unfinished = {};  // See GiveUp().
  std::optional<HistoryFile> file = std::nullopt;
  std::vector<Answer> answers = {};
  std::optional<OutOfOrder> out_of_order = std::nullopt;
  std::optional<CounterDrift> drift = std::nullopt;
};

// "yes", "no" or "undecided".
std::string_view VerdictWord(Verdict verdict);

struct Tally {
  void Add(const FileReport& report);
  protocol::ExitStatus status() const;

  size_t yes = 0;
  size_t no = 0;
  size_t undecided = 0;
  size_t errors = 0;
  size_t skipped = 0;
};

class ReportPrinter {
 public:
  virtual ~ReportPrinter() = default;
  virtual void Print(const FileReport& report) = 0;
  // Ends a batch: several files, or a folder.
  virtual void Summarize(const Tally& tally) = 0;
};

std::unique_ptr<ReportPrinter> MakeTextPrinter(const CheckRequest& request, bool is_batch);
std::unique_ptr<ReportPrinter> MakeJsonPrinter(const CheckRequest& request, bool is_batch);

}  // namespace qqc::tool::check

#endif  // QQC_HARNESS_TOOL_CHECK_FILE_REPORT_H_
