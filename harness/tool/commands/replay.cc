#include "harness/tool/commands/replay.h"

#include <unistd.h>

#include <iostream>
#include <map>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "harness/base/files.h"
#include "harness/protocol/timeline.h"
#include "harness/tool/commands/debugger.h"
#include "harness/tool/commands/output.h"
#include "harness/tool/report/page.h"

namespace qqc::tool::commands {
namespace {

using Paths = std::vector<std::filesystem::path>;

// Hidden entries are a campaign's working files. A linked folder is entered only near the top,
// where a corpus has its targets' folders, so a loop of links ends.
absl::Status CollectCounterexamples(const std::filesystem::path& folder, int depth, Paths& files) {
  if (access(folder.c_str(), R_OK | X_OK) != 0)
    return base::SystemError("cannot read " + folder.string());
  for (const std::filesystem::path& entry : base::FolderEntries(folder)) {
    if (entry.filename().native().starts_with('.')) continue;
    if (!base::IsFolder(entry)) {
      if (entry.extension() == ".json") files.push_back(entry);
    } else if (depth == 0 || !std::filesystem::is_symlink(entry)) {
      absl::Status status = CollectCounterexamples(entry, depth + 1, files);
      if (!status.ok()) return status;
    }
  }
  return absl::OkStatus();
}

protocol::OrderedJson ReplayedStepsJson(const protocol::Trace& trace) {
  protocol::OrderedJson steps = protocol::OrderedJson::array();
  for (const protocol::TraceStep& step : trace.steps) {
    protocol::OrderedJson& json = steps.emplace_back();
    json["thread"] = step.thread;
    json["text"] = step.text;
    json["file"] = step.file;
    json["line"] = step.line;
    json["note"] = step.note;
  }
  return steps;
}

class ReplayRun {
 public:
  ReplayRun(const ReplayOptions& options, bool json)
      : options_(options), json_(json), rerunner_(options.source) {}

  absl::Status Debug(const std::filesystem::path& file) {
    const absl::StatusOr<launch::OpenedCounterexample> opened = rerunner_.Open(file);
    if (!opened.ok()) return opened.status();
    return BecomeDebuggedTarget(opened->target.binary, file, options_.every_step);
  }

  absl::Status Replay(const std::filesystem::path& file) {
    const absl::StatusOr<launch::OpenedCounterexample> opened = rerunner_.Open(file);
    if (!opened.ok()) return opened.status();
    protocol::Request request = options_.request;
    request.job = protocol::Job::kReplay;
    request.verify = options_.verify;
    request.seconds = options_.seconds;
    const absl::StatusOr<protocol::Replayed> replayed = rerunner_.Run(*opened, request);
    if (!replayed.ok()) return replayed.status();

    const bool is_exact = replayed->outcome == protocol::ReplayOutcome::kReproduced;
    const protocol::ExitStatus verified =
        is_exact ? protocol::ExitStatus::kHolds : protocol::ExitStatus::kUndecided;
    status_ = protocol::Worse(status_, options_.verify ? verified : StatusOfOutcome(*replayed));
    ++counts_[OutcomeName(replayed->outcome)];
    Show(*opened, *replayed);
    if (options_.html) page_.AddReplay(file, options_.source, *replayed);
    return absl::OkStatus();
  }

  void RecordError(const std::filesystem::path& file, const absl::Status& error) {
    const std::string message(error.message());
    std::cerr << "qqc: " << message << "\n";
    results_.push_back({{"path", file.string()}, {"outcome", "error"}, {"error", message}});
    page_.AddProblem(message);
    ++counts_["unusable"];
    status_ = protocol::ExitStatus::kBadInput;
  }

  protocol::ExitStatus Finish() {
    if (json_) {
      PrintJsonLine({{"replays", results_}, {"warnings", rerunner_.warnings()}});
    } else if (results_.empty()) {
      std::cout << "There is no counterexample to replay.\n";
    } else if (results_.size() > 1) {
      const auto format = [](std::string* out, const auto& count) {
        absl::StrAppend(out, count.second, " ", count.first);
      };
      std::cout << "\n"
                << results_.size() << " files: " << absl::StrJoin(counts_, ", ", format) << "\n";
    }
    const absl::Status written = options_.html ? page_.Write(*options_.html) : absl::OkStatus();
    if (written.ok()) return status_;
    std::cerr << "qqc: " << written.message() << "\n";
    return protocol::ExitStatus::kBadInput;
  }

 private:
  void Show(const launch::OpenedCounterexample& opened, const protocol::Replayed& replayed) {
    protocol::OrderedJson& result = results_.emplace_back(OutcomeFields(opened.file, replayed));
    if (options_.every_step) result["steps"] = ReplayedStepsJson(replayed.trace);
    if (json_) return;
    const bool has_timeline = Fails(replayed) && (!options_.verify || options_.every_step);
    if (has_timeline) {
      std::cout << (results_.size() > 1 ? "\n" : "")
                << protocol::RenderTimeline(replayed.trace, options_.every_step) << "\n";
    }
    std::cout << OutcomeLine(opened.file, replayed) << "\n";
    if (const protocol::TargetSource& source = opened.target.source;
        source != opened.recorded.source) {
      const std::string& file = source.file.empty() ? source.binary : source.file;
      std::cout << "  The target was taken from "
                << protocol::Printable(
                       base::ShortPath(std::filesystem::path(source.directory) / file))
                << ".\n";
    }
    std::cout.flush();
  }

  const ReplayOptions& options_;
  bool json_;
  launch::Rerunner rerunner_;
  protocol::ExitStatus status_ = protocol::ExitStatus::kHolds;
  protocol::OrderedJson results_ = protocol::OrderedJson::array();
  std::map<std::string, int> counts_;
  report::HtmlPage page_;
};

}  // namespace

absl::StatusOr<protocol::ExitStatus> ReplayCommand(const ReplayOptions& options, bool json) {
  Paths files;
  for (const std::string& path : options.paths) {
    if (!base::IsFolder(path)) {
      files.emplace_back(path);
    } else if (absl::Status status = CollectCounterexamples(path, 0, files); !status.ok()) {
      return status;
    }
  }

  if (options.html) {
    if (absl::Status status = report::CheckPagePath(*options.html); !status.ok()) return status;
  }
  ReplayRun run(options, json);
  const bool can_debug = files.size() == 1 && !options.verify && !json && !options.html;
  if (options.gdb && !can_debug) {
    return absl::InvalidArgumentError(
        "--gdb takes one counterexample, without --verify, --json or --html");
  }
  if (can_debug && (options.gdb || IsUnderDebugger())) return run.Debug(files.front());
  for (const std::filesystem::path& file : files) {
    if (const absl::Status status = run.Replay(file); !status.ok()) run.RecordError(file, status);
  }
  return run.Finish();
}

}  // namespace qqc::tool::commands
