#include "harness/tool/check/check_files.h"

#include <malloc.h>

#include <algorithm>
#include <cstdlib>
#include <iostream>
#include <memory>
#include <mutex>
#include <new>
#include <utility>

#include "checkers/support/spec_kinds.h"
#include "checkers/support/text.h"
#include "harness/tool/check/file_report.h"
#include "harness/tool/check/inputs.h"
#include "harness/tool/check/ladder.h"
#include "harness/tool/check/limit_keeper.h"
#include "harness/tool/report/page.h"

namespace qqc::tool::check {
namespace {

// Explaining a verdict builds the same large tables again and again. Keeping freed ones in the heap
// halves the page faults; LimitKeeper::SpareBytes() gives them back when memory is short.
void KeepFreedMemory() {
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 256 << 20);
}

class CheckRun {
 public:
  CheckRun(const CheckRequest& request, std::vector<Input> inputs)
      : request_(request),
        inputs_(std::move(inputs)),
        is_batch_(inputs_.size() > 1 || inputs_[0].is_from_folder),
        printer_(request.json ? MakeJsonPrinter(request, is_batch_)
                              : MakeTextPrinter(request, is_batch_)),
        report_(NewReport()),
        keeper_(request.timeout_seconds, request.memory_bytes,
                [this](const std::string& why) { Abandon(why); }) {}

  absl::StatusOr<protocol::ExitStatus> Run() {
    while (next_ < inputs_.size()) {
      try {
        ReadAndJudge();
      } catch (const std::bad_alloc&) {
        const std::unique_lock paused = keeper_.Pause();
        report_.GiveUp("The system refused more memory.");
      }
      const std::unique_lock paused = keeper_.Pause();
      if (next_ + 1 == inputs_.size()) keeper_.Retire();
      if (!is_batch_ && !report_.error.empty()) return absl::InvalidArgumentError(report_.error);
      if (request_.convert_to && report_.file) return Convert();
      PrintReport();
    }
    return Conclude();
  }

 private:
  FileReport NewReport() const {
    FileReport report{.path = next_ < inputs_.size() ? inputs_[next_].path : ""};
    for (const Condition condition : request_.conditions) report.answers.push_back({condition});
    return report;
  }

  void ReadAndJudge() {
    const Input& input = inputs_[next_];
    if (!input.skip_because.empty()) {
      const std::unique_lock paused = keeper_.Pause();
      report_.skipped = input.skip_because;
      return;
    }
    // Files that are hard must leave time for those after them.
    const Deadline deadline = ShareOfTime(keeper_.deadline(), next_ + 1 == inputs_.size());
    std::optional<std::string> stop;
    ReadOptions options = request_.reading;
    options.keep_reading = [&](uint32_t lines) {
      keeper_.Advance(lines, 0);
      stop = keeper_.ReasonToStop();
      return !stop;
    };
    keeper_.Begin(support::Concat("reading ", DisplayName(input.path)), "lines");
    absl::StatusOr<HistoryFile> file = ReadHistoryFile(input.path, options);
    {
      const std::unique_lock paused = keeper_.Pause();
      if (stop) return report_.GiveUp(*stop);
      if (!file.ok()) return NoteUnreadable(input, file.status());
      report_.file = *std::move(file);
      if (!ApplyOptions(*report_.file)) return;
    }
    if (!request_.convert_to) Judge(request_, deadline, keeper_, report_);
  }

  void NoteUnreadable(const Input& input, const absl::Status& status) {
    if (is_batch_ && absl::IsFailedPrecondition(status)) {
      report_.skipped = "it is empty, or holds only comments";
    } else if (input.is_from_folder && IsNamedLikeADocument(input.path)) {
      report_.skipped = "it is not a history";
    } else {
      report_.error = std::string(status.message());
    }
  }

  bool ApplyOptions(HistoryFile& file) {
    file.spec.nil_read_matches_any = request_.nil_reads_match_any;
    if (support::IsCollection(file.spec.kind)) file.spec.capacity = request_.capacity;
    const auto refuse = [&](const auto&... cause) {
      report_.error = support::Concat(DisplayName(report_.path), ": ", cause...);
    };
    // An empty history passes, unless something that was passed over may have been its operations.
    // The last note only says that there are none.
    if (file.history.operations.empty() && file.left_out == 0 && !request_.convert_to) {
      std::string doubts;
      for (size_t i = 0; i + 1 < file.notes.size(); ++i) {
        const std::string& note = file.notes[i];
        if (note.find("row of units") == note.npos && note.find("repeated header") == note.npos) {
          doubts += "; " + note;
        }
      }
      if (!doubts.empty()) {
        refuse("there are no operations to check", doubts);
        return false;
      }
    }
    if (request_.reading.initial && !support::HasReads(file.spec.kind) && !is_batch_) {
      refuse("--initial is for an object that can be read, and this is a ",
             SpecName(file.spec.kind));
    }
    if (request_.capacity && !file.spec.capacity && !is_batch_) {
      refuse("a ", SpecName(file.spec.kind), " has no --capacity");
    }
    if (request_.html && !is_batch_ &&
        file.history.operations.size() > report::kMostOperationsInAView) {
      refuse("--html draws at most ", report::kMostOperationsInAView, " operations, and this has ",
             file.history.operations.size());
    }
    const auto is_sc = [](const Answer& answer) {
      return answer.condition == Condition::kSequential;
    };
    if (!file.names_processes && std::erase_if(report_.answers, is_sc) > 0) {
      constexpr std::string_view kWhy = "sc does not apply, since the file names no processes";
      if (!request_.whole_ladder) {
        refuse(kWhy);
        for (const std::string& note : file.notes) report_.error += "; " + note;
      }
      file.notes.emplace_back(kWhy);
    }
    return report_.error.empty();
  }

  absl::StatusOr<protocol::ExitStatus> Convert() const {
    const HistoryFile& file = *report_.file;
    const absl::Status written =
        WriteHistoryFile(file.history, file.spec.kind, *request_.convert_to, std::cout);
    if (!written.ok()) {
      return absl::InvalidArgumentError(
          support::Concat(DisplayName(report_.path), ": ", written.message()));
    }
    for (const std::string& note : file.notes) std::cerr << "note: " << note << "\n";
    return protocol::ExitStatus::kHolds;
  }

  void PrintReport() {
    if (request_.convert_to) {
      std::cerr << "qqc: not converted: " << report_.unfinished << "\n";
    } else {
      printer_->Print(report_);
    }
    if (request_.html) AddToPage();
    tally_.Add(report_);
    ++next_;
    report_ = NewReport();
  }

  void AddToPage() {
    const std::string name = DisplayName(report_.path);
    if (!report_.error.empty()) return page_.AddProblem(report_.error);
    if (!report_.skipped.empty()) return;
    if (!report_.file) return page_.AddProblem(support::Concat(name, ": ", report_.unfinished));
    for (const Answer& answer : report_.answers) {
      if (answer.follows_from) continue;
      page_.AddCheck(name, report_.file->history, report_.file->spec, answer.condition,
                     answer.result);
    }
  }

  protocol::ExitStatus Conclude() {
    if (is_batch_) printer_->Summarize(tally_);
    std::cout.flush();
    const absl::Status written = request_.html ? page_.Write(*request_.html) : absl::OkStatus();
    if (written.ok()) return tally_.status();
    std::cerr << "qqc: " << written.message() << "\n";
    return protocol::ExitStatus::kBadInput;
  }

  // Runs on the keeper's thread, with the main thread paused or deep in a search.
  [[noreturn]] void Abandon(const std::string& why) {
    // Other threads may be reading the report, so it is not destroyed.
    report_.GiveUp(why);
    if (request_.convert_to) {
      std::cerr << "qqc: not converted: " << why << "\n";
    } else {
      printer_->Print(report_);
    }
    tally_.Add(report_);
    page_.AddProblem(support::Concat(DisplayName(report_.path), " and any file after it: ", why));
    for (++next_; next_ < inputs_.size(); ++next_) {
      FileReport unread = NewReport();
      unread.skipped = inputs_[next_].skip_because;
      unread.GiveUp("A limit was reached before this file was read.");
      printer_->Print(unread);
      tally_.Add(unread);
    }
    std::_Exit(static_cast<int>(Conclude()));
  }

  const CheckRequest& request_;
  const std::vector<Input> inputs_;
  const bool is_batch_;
  const std::unique_ptr<ReportPrinter> printer_;
  // These four change only while the keeper is paused.
  size_t next_ = 0;
  FileReport report_;
  Tally tally_;
  report::HtmlPage page_;
  LimitKeeper keeper_;
};

}  // namespace

absl::StatusOr<protocol::ExitStatus> CheckFiles(const CheckRequest& request) {
  absl::StatusOr<std::vector<Input>> inputs = ListInputs(request.paths);
  if (!inputs.ok()) return inputs.status();
  if (request.convert_to && (inputs->size() > 1 || inputs->front().is_from_folder)) {
    return absl::InvalidArgumentError("--convert takes one file");
  }
  if (request.convert_to && request.json) {
    return absl::InvalidArgumentError("--convert does not go with --json; try --convert json");
  }
  if (request.html) {
    if (absl::Status status = report::CheckPagePath(*request.html); !status.ok()) return status;
  }
  KeepFreedMemory();
  return CheckRun(request, *std::move(inputs)).Run();
}

}  // namespace qqc::tool::check
