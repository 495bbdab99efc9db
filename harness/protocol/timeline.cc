#include "harness/protocol/timeline.h"

#include <algorithm>
#include <filesystem>
#include <map>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "checkers/condition.h"
#include "harness/base/counted.h"
#include "harness/protocol/failure_kind.h"
#include "harness/protocol/property.h"

namespace qqc::protocol {
namespace {

// A history longer than this is shown only around its culprits.
constexpr size_t kMostTimelineRows = 200;
constexpr size_t kRowsAroundCulprit = 6;

size_t DisplayWidth(std::string_view text) {
  return static_cast<size_t>(
      std::ranges::count_if(text, [](char c) { return (c & 0xc0) != 0x80; }));
}

std::string PadTo(std::string text, size_t width) {
  text.append(width - std::min(width, DisplayWidth(text)), ' ');
  return text;
}

std::string Predicate(const std::string& kind) {
  if (const std::optional<Condition> condition = ParseCondition(kind)) {
    return "is not " + std::string(Info(*condition).adjective);
  }
  for (const PropertyInfo& info : kOtherProperties) {
    if (info.name == kind) return std::string(info.predicate);
  }
  for (const FailureKindInfo& info : kFailureKinds) {
    if (info.name == kind) return std::string(info.predicate);
  }
  return "fails: " + kind;
}

// One line: a call, a return or a step, by one thread.
struct TimelineRow {
  uint32_t thread = 0;
  int64_t operation = -1;
  bool calls = false;
  bool returns = false;
  const TraceStep* step = nullptr;
};

std::vector<TimelineRow> CollectRows(const Trace& trace, bool every_step) {
  const std::vector<Operation>& operations = trace.counterexample.history.operations;
  std::map<EventIndex, TimelineRow> events;
  for (int64_t id = 0; id < std::ssize(operations); ++id) {
    const Operation& operation = operations[static_cast<size_t>(id)];
    const auto thread = static_cast<uint32_t>(operation.process);
    events[operation.call] = {.thread = thread, .operation = id, .calls = true};
    if (!operation.pending()) {
      events[operation.ret] = {.thread = thread, .operation = id, .returns = true};
    }
  }
  std::vector<TimelineRow> rows;
  // A row joins the one before it if both are of one operation and only one has a step.
  const auto append = [&](const TimelineRow& row) {
    if (rows.empty() || row.operation < 0 || rows.back().operation != row.operation ||
        (rows.back().step != nullptr && row.step != nullptr)) {
      rows.push_back(row);
    } else if (row.step != nullptr) {
      rows.back().step = row.step;
    } else {
      rows.back().returns = true;
    }
  };
  auto next_event = events.begin();
  const auto append_events_before = [&](EventIndex end) {
    for (; next_event != events.end() && next_event->first < end; ++next_event) {
      append(next_event->second);
    }
  };
  for (const TraceStep& step : trace.steps) {
    if (!every_step && step.note.empty() && !step.preempted) continue;
    append_events_before(step.events_before);
    append({.thread = step.thread, .operation = step.operation, .step = &step});
  }
  append_events_before(kNeverReturns);
  return rows;
}

std::string StepLocation(const TraceStep& step) {
  if (step.file.empty()) return "";
  return Printable(
      absl::StrCat(std::filesystem::path(step.file).filename().string(), ":", step.line));
}

std::string StepRemark(const TraceStep& step, bool every_step) {
  std::string remark = every_step || step.note.empty() ? step.text : "";
  if (!step.note.empty()) absl::StrAppend(&remark, remark.empty() ? "" : "  ← ", step.note);
  if (step.preempted) remark += ", then is preempted";
  return Printable(remark);
}

std::vector<bool> RowsToShow(const std::vector<TimelineRow>& rows, const Counterexample& failure,
                             bool every_step) {
  std::vector<bool> shown(rows.size(), every_step || rows.size() <= kMostTimelineRows);
  for (size_t i = 0; i < rows.size(); ++i) {
    const bool matters =
        i + 1 == rows.size() || std::ranges::count(failure.culprits, rows[i].operation) > 0;
    if (!matters) continue;
    const size_t end = std::min(rows.size(), i + kRowsAroundCulprit);
    for (size_t j = i - std::min(i, kRowsAroundCulprit); j < end; ++j) shown[j] = true;
  }
  return shown;
}

std::string RenderColumns(const Trace& trace, bool every_step) {
  const Counterexample& failure = trace.counterexample;
  const std::vector<TimelineRow> rows = CollectRows(trace, every_step);
  if (rows.empty()) return "";
  const auto label = [&](const TimelineRow& row) {
    const Operation& operation = failure.history.operations[static_cast<size_t>(row.operation)];
    return Printable(
        DescribeOperation(failure.history, failure.spec.value_or(SpecKind::kCustom), operation));
  };
  const auto title = [](uint32_t thread) {
    return thread == 0 ? "main" : absl::StrCat("thread ", thread);
  };
  struct Column {
    size_t width = 0;
    bool open = false;
  };
  std::map<uint32_t, Column> columns;
  size_t location_width = 0;
  for (const TimelineRow& row : rows) {
    size_t& width = columns[row.thread].width;
    width = std::max({width, title(row.thread).size(), row.calls ? DisplayWidth(label(row)) : 0});
    if (row.step != nullptr) {
      location_width = std::max(location_width, DisplayWidth(StepLocation(*row.step)));
    }
  }
  std::string text;
  const auto add_line = [&](std::string line) {
    absl::StripTrailingAsciiWhitespace(&line);
    absl::StrAppend(&text, "  ", line, "\n");
  };
  std::string header;
  for (const auto& [thread, column] : columns) header += PadTo(title(thread), column.width + 5);
  add_line(header);

  const std::vector<bool> shown = RowsToShow(rows, failure, every_step);
  for (size_t i = 0; i < rows.size(); ++i) {
    const TimelineRow& row = rows[i];
    std::string line;
    for (auto& [thread, column] : columns) {
      std::string cell;
      const char* edge = column.open ? "│" : " ";
      if (thread == row.thread) {
        cell = row.calls ? label(row) : row.step != nullptr ? "•" : "";
        if (row.calls != row.returns) {
          edge = row.calls ? "┐" : "┘";
          column.open = row.calls;
        }
      }
      absl::StrAppend(&line, PadTo(cell, column.width + 1), edge, "   ");
    }
    if (row.step != nullptr) {
      absl::StrAppend(&line, PadTo(StepLocation(*row.step), location_width + 2),
                      StepRemark(*row.step, every_step));
    }
    if (shown[i]) {
      add_line(line);
    } else if (i == 0 || shown[i - 1]) {
      add_line("⋮");
    }
  }
  return text + "\n";
}

}  // namespace

std::string Printable(std::string_view text) {
  std::string result;
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    if (absl::ascii_iscntrl(byte) && c != '\n') {
      absl::StrAppendFormat(&result, "\\x%02x", byte);
    } else {
      result += c;
    }
  }
  return result;
}

std::string Headline(const Counterexample& counterexample) {
  const Size& size = counterexample.size;
  std::string text = absl::StrCat(counterexample.target, " ", Predicate(counterexample.kind));
  if (const std::optional<Condition> assumed = ParseCondition(counterexample.assuming)) {
    absl::StrAppend(&text, ", though ", std::string(Info(*assumed).adjective));
  }
  if (size.threads == 0) return Printable(text);
  absl::StrAppend(&text, "  (",
                  counterexample.spec ? base::Counted(size.operations, "operation") + ", " : "",
                  base::Counted(size.threads, "thread"));
  // A history from real threads has no schedule.
  if (size.steps > 0) absl::StrAppend(&text, ", ", base::Counted(size.preemptions, "preemption"));
  return Printable(text + ")");
}

std::string RenderTimeline(const Trace& trace, bool every_step) {
  std::string text =
      absl::StrCat(Headline(trace.counterexample), "\n\n", RenderColumns(trace, every_step));
  for (const auto line : absl::StrSplit(Printable(trace.counterexample.reason), '\n')) {
    absl::StrAppend(&text, "  ", line, "\n");
  }
  return text;
}

}  // namespace qqc::protocol
