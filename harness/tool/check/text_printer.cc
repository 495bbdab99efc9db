#include <algorithm>
#include <iostream>
#include <string>

#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "checkers/support/text.h"
#include "harness/base/counted.h"
#include "harness/tool/check/file_report.h"
#include "harness/tool/check/inputs.h"

namespace qqc::tool::check {
namespace {

// Says what was assumed, since a wrong guess at the object gives a wrong verdict.
std::string DescribeFile(const FileReport& report) {
  if (!report.file) return "";
  const History& history = report.file->history;
  const Spec& spec = report.file->spec;
  if (history.operations.empty()) return "  (0 operations)";
  const bool has_keys = spec.kind == SpecKind::kRegister || spec.kind == SpecKind::kKeyValue;
  std::string text = support::Concat("  (", SpecName(spec.kind));
  if (has_keys || spec.kind == SpecKind::kTransactions || !spec.initial.is_nil())
    support::Append(text, ", at first ",
                    support::PrintableLine(DescribeValue(history, spec.initial)));
  support::Append(text, ", ", base::Counted(history.operations.size(), "operation"));
  if (const size_t pending = report.CountPending())
    support::Append(text, ", ", pending, " pending");
  if (history.objects.size() > 1) {
    support::Append(text, ", ", base::Counted(history.objects.size(), has_keys ? "key" : "object"));
  }
  return text + ")";
}

std::string DescribeOutOfOrder(const OutOfOrder& measure) {
  if (measure.verdict == Verdict::kYes) return support::Concat("k = ", measure.at_least);
  if (measure.verdict == Verdict::kNo) return "no k will do";
  return support::Concat("undecided: k is at least ", measure.at_least,
                         measure.at_most ? support::Concat(" and at most ", *measure.at_most) : "");
}

class TextPrinter : public ReportPrinter {
 public:
  TextPrinter(const CheckRequest& request, bool is_batch)
      : request_(request), gap_(is_batch ? "" : "\n") {}

  void Print(const FileReport& report) override {
    const std::string name = DisplayName(report.path);
    if (!report.error.empty()) {
      std::cerr << "qqc: " << report.error << "\n";
      return;
    }
    if (!report.skipped.empty()) {
      std::cout << name << " is skipped: " << report.skipped << "\n";
      return;
    }
    const Answer& decisive = report.Decisive();
    if (report.answers.size() == 1) {
      std::cout << Headline(name, decisive) << DescribeFile(report) << "\n";
    } else {
      std::cout << name << DescribeFile(report) << "\n" << gap_;
      PrintLadder(report);
    }
    for (const Answer& answer : report.answers) {
      if (answer.follows_from) continue;
      const bool shows_witness = answer.result.verdict == Verdict::kYes && request_.witness;
      if (!shows_witness &&
          (answer.result.verdict == Verdict::kYes || answer.result.reason.empty()))
        continue;
      std::cout << gap_;
      if (report.answers.size() > 1) std::cout << "  " << Headline("It", answer) << ".\n";
      Explain(report, answer);
    }
    if (report.file && !report.file->notes.empty()) {
      std::cout << gap_;
      for (const std::string& note : report.file->notes) std::cout << "  note: " << note << "\n";
    }
  }

  void Summarize(const Tally& tally) override {
    const size_t histories = tally.yes + tally.no + tally.undecided;
    std::cout << "\n"
              << base::Counted(histories, "history", "histories") << ": " << tally.yes << " yes, "
              << tally.no << " no, " << tally.undecided << " undecided";
    if (tally.errors > 0)
      std::cout << "; " << base::Counted(tally.errors, "file") << " with errors";
    if (tally.skipped > 0) std::cout << "; " << base::Counted(tally.skipped, "file") << " skipped";
    std::cout << "\n";
    if (histories + tally.errors == 0) std::cerr << "qqc: none of the files is a history\n";
  }

 private:
  static std::string Headline(const std::string& subject, const Answer& answer) {
    const Verdict verdict = answer.result.verdict;
    const std::string_view adjective = Info(answer.condition).adjective;
    if (verdict == Verdict::kUndecided) {
      return support::Concat(subject, " may or may not be ", adjective, ": undecided");
    }
    return support::Concat(subject, verdict == Verdict::kYes ? " is " : " is not ", adjective);
  }

  static void PrintRung(std::string_view name, std::string_view text) {
    std::cout << absl::StrFormat("  %-14s%s\n", support::ForAbseil(name), support::ForAbseil(text));
  }

  static void PrintLadder(const FileReport& report) {
    for (const Answer& answer : report.answers) {
      PrintRung(Info(answer.condition).name, VerdictWord(answer.result.verdict));
    }
    if (report.out_of_order) PrintRung("out of order", DescribeOutOfOrder(*report.out_of_order));
    if (report.drift) {
      PrintRung("off by", support::Concat(report.drift->off_by, ", with at most ",
                                          base::Counted(report.drift->most_open_calls, "call"),
                                          " open at once"));
    }
  }

  void Explain(const FileReport& report, const Answer& answer) const {
    const CheckResult& result = answer.result;
    for (const absl::string_view line : absl::StrSplit(result.reason, '\n', absl::SkipEmpty())) {
      std::cout << "  " << support::PrintableLine({line.data(), line.size()}) << "\n";
    }
    if (!report.file) return;
    const HistoryFile& file = *report.file;
    if (result.verdict == Verdict::kYes) {
      if (result.reason.empty()) std::cout << "  A witness, in its order:\n";
      for (const WitnessEntry& entry : result.witness)
        PrintOperation(file, entry.operation, entry.id, /*has_result=*/true);
      return;
    }
    std::vector<OperationId> culprits = result.culprits;
    std::sort(culprits.begin(), culprits.end());
    if (!culprits.empty()) std::cout << gap_;
    for (const OperationId id : culprits)
      PrintOperation(file, file.history.operations[id], id, /*has_result=*/false);
    if (const std::optional<uint32_t> line = report.FailingLine(answer)) {
      std::cout << gap_ << "  The shortest failing prefix has "
                << base::Counted(result.failing_prefix.value_or(0), "event") << " and ends on line "
                << *line << ".\n";
    }
  }

  // `id` is absent for an operation that nobody called.
  static void PrintOperation(const HistoryFile& file, const Operation& shown,
                             std::optional<OperationId> id, bool has_result) {
    // A witness gives a pending call a result, which is shown like any other.
    Operation described = shown;
    if (has_result) described.ret = 0;
    std::string place = "added";
    std::string process;
    std::string_view remark = "  (nobody called it)";
    if (id) {
      const Operation& operation = file.history.operations[*id];
      const bool has_one_line = operation.pending() || operation.return_line == operation.call_line;
      place = has_one_line
                  ? support::Concat("line ", operation.call_line)
                  : support::Concat("lines ", operation.call_line, ", ", operation.return_line);
      if (file.names_processes) process = support::Concat("process ", operation.process);
      remark = operation.pending() ? "  (never returns)" : "";
    }
    std::cout << absl::StrFormat("    %-18s  %-*s", place, file.names_processes ? 13 : 0, process)
              << support::PrintableLine(DescribeOperation(file.history, file.spec.kind, described))
              << remark << "\n";
  }

  const CheckRequest& request_;
  const std::string_view gap_;  // Between paragraphs.
};

}  // namespace

std::unique_ptr<ReportPrinter> MakeTextPrinter(const CheckRequest& request, bool is_batch) {
  return std::make_unique<TextPrinter>(request, is_batch);
}

}  // namespace qqc::tool::check
