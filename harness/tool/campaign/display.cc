#include "harness/tool/campaign/display.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <set>
#include <tuple>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "harness/protocol/timeline.h"
#include "harness/tool/campaign/wording.h"

namespace qqc::tool::campaign {
namespace {

constexpr double kRedrawSeconds = 0.25;
constexpr double kFirstLineSeconds = 1;
constexpr double kMostSecondsBetweenLines = 300;

void WriteNow(std::FILE* stream, const std::string& text) {
  std::fwrite(text.data(), 1, text.size(), stream);
  std::fflush(stream);
}

std::string StatusLine(const CampaignResult& result) {
  const uint64_t executions = result.Sum().executions;
  uint64_t histories = 0;
  size_t findings = 0;
  for (const TargetResult& target : result.targets) {
    histories += target.histories;
    findings += target.Failing().size();
  }
  std::string line = absl::StrCat(
      CompactDuration(result.seconds), ": ", CompactlyCounted(executions, "execution"), " (",
      CompactCount(static_cast<double>(executions) / std::max(result.seconds, kRedrawSeconds)),
      "/s), ", CompactlyCounted(histories, "history", "histories"), ", ",
      CompactlyCounted(findings, "finding"));
  const CampaignOptions& options = result.options;
  if (options.seconds > 0) {
    absl::StrAppend(&line, ", ", CompactDuration(std::max(0.0, options.seconds - result.seconds)),
                    " left");
  } else if (options.runs > executions) {
    absl::StrAppend(&line, ", ", CompactlyCounted(options.runs - executions, "run"), " left");
  }
  return line;
}

bool IsAlarming(const TargetResult& target) {
  const protocol::ExitStatus outcome = target.run.Outcome();
  return outcome == protocol::ExitStatus::kViolation || outcome == protocol::ExitStatus::kBadInput;
}

TableRow LiveRow(const TargetResult& target, double now) {
  const store::Totals& totals = target.run.totals;
  const double rate = totals.worker_seconds > 0 ? static_cast<double>(totals.executions) /
                                                      totals.worker_seconds * target.workers
                                                : 0;
  const std::vector<const store::FindingRecord*> failing = target.Failing();
  std::set<std::string> kinds;
  for (const store::FindingRecord* finding : failing)
    kinds.insert(protocol::Printable(finding->kind));
  const std::string findings =
      absl::StrCat(target.run.error.empty() ? "" : "error, ", failing.size(),
                   kinds.empty() ? "" : ": ", absl::StrJoin(kinds, ", "));
  return {{protocol::Printable(target.run.info.name),
           target.workers > 0 ? absl::StrCat(target.workers) : "-",
           CompactCount(static_cast<double>(totals.executions)),
           rate > 0 ? CompactCount(rate) : "-", CompactCount(static_cast<double>(target.histories)),
           target.last_new_history_at ? CompactDuration(now - *target.last_new_history_at) : "-",
           findings},
          IsAlarming(target) ? Tint::kRed : Tint::kPlain};
}

}  // namespace

std::vector<std::string> LiveTable(const CampaignResult& result, size_t width, size_t height,
                                   bool colour) {
  constexpr size_t kOtherLines = 4;  // The heading, "and more", the status and the cursor.
  std::vector<const TargetResult*> shown;
  shown.reserve(result.targets.size());
  for (const TargetResult& target : result.targets) shown.push_back(&target);
  const size_t room = std::max(height, kOtherLines + 1) - kOtherLines;
  if (shown.size() > room) {
    std::ranges::sort(shown, {}, [](const TargetResult* target) {
      return std::tuple(!IsAlarming(*target), target->workers == 0, target);
    });
    shown.resize(room);
    std::ranges::sort(shown);
  }

  std::vector<TableRow> rows = {
      {{"target", "jobs", "execs", "execs/s", "histories", "last new", "findings"}, Tint::kBold}};
  for (const TargetResult* target : shown) rows.push_back(LiveRow(*target, result.seconds));
  std::vector<std::string> lines = LayOutTable(rows, colour, width);
  if (shown.size() < result.targets.size()) {
    lines.push_back(
        absl::StrCat("and ", result.targets.size() - shown.size(), " more").substr(0, width));
  }
  lines.push_back(StatusLine(result).substr(0, width));
  return lines;
}

CampaignDisplay::CampaignDisplay(std::FILE* out)
    : out_(out),
      live_(CanRedraw(fileno(out))),
      next_at_(live_ ? kRedrawSeconds : kFirstLineSeconds) {}

void CampaignDisplay::OnNewFinding(const protocol::Counterexample& found,
                                   const std::filesystem::path& path) {
  const char* label =
      found.severity == protocol::Severity::kExpected ? "found, as expected: " : "found: ";
  OnNote(absl::StrCat(label, found.target, " ", found.cause, "  ", path.string()));
}

void CampaignDisplay::OnWarning(const std::string& message) {
  Erase();
  WriteNow(stderr, "warning: " + protocol::Printable(message) + "\n");
}

void CampaignDisplay::OnNote(const std::string& message) {
  Erase();
  WriteNow(out_, protocol::Printable(message) + "\n");
}

void CampaignDisplay::OnTick(const CampaignResult& result) {
  if (result.seconds < next_at_) return;
  if (live_) {
    next_at_ = result.seconds + kRedrawSeconds;
    Redraw(result);
  } else {
    next_at_ = result.seconds + std::min(result.seconds, kMostSecondsBetweenLines);
    WriteNow(out_, StatusLine(result) + "\n");
  }
}

void CampaignDisplay::Redraw(const CampaignResult& result) {
  const int descriptor = fileno(out_);
  if (const pid_t group = tcgetpgrp(descriptor); group > 0 && group != getpgrp()) {
    lines_drawn_ = 0;  // In the background, the screen is the shell's.
    return;
  }
  winsize size{};
  if (ioctl(descriptor, TIOCGWINSZ, &size) != 0 || size.ws_col == 0) size = {24, 80, 0, 0};
  const std::vector<std::string> lines =
      LiveTable(result, size.ws_col - 1U, size.ws_row, WantsColour(descriptor));
  std::string text = Eraser();
  for (const std::string& line : lines) absl::StrAppend(&text, line, "\n");
  lines_drawn_ = lines.size();
  WriteNow(out_, text);
}

std::string CampaignDisplay::Eraser() const {
  return lines_drawn_ == 0 ? "" : absl::StrCat("\r\x1b[", lines_drawn_, "A\x1b[J");
}

void CampaignDisplay::Erase() {
  WriteNow(out_, Eraser());
  lines_drawn_ = 0;
}

}  // namespace qqc::tool::campaign
