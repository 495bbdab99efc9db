#include "harness/tool/report/view.h"

#include <algorithm>
#include <array>
#include <span>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "checkers/support/partial_witness.h"
#include "harness/protocol/timeline.h"
#include "harness/tool/report/replay_command.h"

namespace qqc::tool::report {
namespace {

constexpr size_t kLongestNotation = 120;
constexpr size_t kMostSlicesInWords = 40;

std::string OperationLabel(const History& history, SpecKind spec, const Operation& operation) {
  return protocol::Printable(DescribeOperation(history, spec, operation));
}

// The fields of every view, with those that a history alone can fill.
PageJson HistoryView(const History& history, SpecKind spec) {
  PageJson view = {{"notice", ""}, {"command", ""}, {"condition", ""}, {"scheduled", false}};
  for (const char* list : {"facts", "operations", "objects", "witness", "steps", "overtaking"}) {
    view[list] = PageJson::array();
  }
  // Line numbers tell nothing apart if the whole history is on one line.
  const bool has_lines = !history.operations.empty() && history.operations.front().call_line !=
                                                            history.operations.back().call_line;
  PageJson& operations = view["operations"];
  for (const Operation& operation : history.operations) {
    operations.push_back({OperationLabel(history, spec, operation), operation.process,
                          operation.call, operation.pending() ? -1 : int64_t{operation.ret},
                          operation.object, has_lines ? operation.call_line : 0});
  }
  for (const Value object : history.objects) {
    view["objects"].push_back(protocol::Printable(DescribeValue(history, object)));
  }
  return view;
}

PageJson WitnessView(const History& history, SpecKind spec, const Witness& witness) {
  PageJson entries = PageJson::array();
  for (const auto& [id, operation] : witness) {
    const Operation* called = id ? &history.operations[*id] : nullptr;
    if (called != nullptr && !called->pending() && called->result == operation.result) {
      entries.push_back(*id);
      continue;
    }
    Operation returned = operation;
    returned.ret = 0;  // So that its label has the result that the witness gives it.
    entries.push_back(
        {{"label", OperationLabel(history, spec, returned)}, {"object", operation.object}});
    if (id) entries.back()["id"] = *id;
  }
  return entries;
}

PageJson StepView(const protocol::TraceStep& step) {
  std::string source = step.source;
  std::ranges::replace_if(source, [](char c) { return c == '\t' || c == '\r'; }, ' ');
  return {{"thread", step.thread},
          {"operation", step.operation},
          {"eventsBefore", step.events_before},
          {"text", protocol::Printable(step.text)},
          {"file", protocol::Printable(std::filesystem::path(step.file).filename().string())},
          {"line", step.line},
          {"source", protocol::Printable(source)},
          {"note", protocol::Printable(step.note)},
          {"preempted", step.preempted}};
}

// All that a stored file can show of an execution that has no history.
std::string ScheduleInWords(const protocol::Schedule& schedule) {
  std::vector<std::string> turns;
  for (const protocol::Slice& slice : schedule.slices) {
    if (turns.size() == kMostSlicesInWords) {
      turns.emplace_back("…");
      break;
    }
    turns.push_back(absl::StrCat(slice.thread == 0 ? "main" : absl::StrCat("thread ", slice.thread),
                                 " × ", slice.steps));
  }
  return "steps in turn: " + absl::StrJoin(turns, ", ");
}

PageJson TraceView(const protocol::Trace& trace) {
  const protocol::Counterexample& failure = trace.counterexample;
  PageJson view = HistoryView(failure.history, failure.spec.value_or(SpecKind::kCustom));
  const std::string headline = protocol::Headline(failure);
  const size_t size_start = headline.rfind("  (");
  view["title"] = headline.substr(0, size_start);
  view["size"] = headline.substr(size_start + 3, headline.size() - size_start - 4);
  view["outcome"] = store::FindingSeverityName(failure.severity);
  view["reason"] = protocol::Printable(failure.reason);
  view["scheduled"] = !failure.schedule.slices.empty() || !trace.steps.empty();
  view["culprits"] = failure.culprits;

  const std::optional<std::string> notation = protocol::BracketHistory(failure);
  if (notation && notation->size() <= kLongestNotation) {
    view["facts"].push_back("history " + protocol::Printable(*notation));
  } else if (!failure.spec && trace.steps.empty() && !failure.schedule.slices.empty()) {
    view["facts"].push_back(ScheduleInWords(failure.schedule));
  }
  const std::optional<Condition> condition = ParseCondition(failure.kind);
  if (condition && !IsAboutExecutions(*condition)) {
    view["condition"] = failure.kind;
    if (failure.spec && failure.partial_witness.empty()) {
      CheckResult result;
      result.culprits = failure.culprits;
      view["witness"] = WitnessView(
          failure.history, *failure.spec,
          support::PartialWitnessFor(failure.history, {.kind = *failure.spec}, *condition, result));
    }
  }
  for (const int64_t id : failure.partial_witness) {
    view["witness"].push_back(id < 0 ? PageJson{{"label", "an added operation"}} : PageJson(id));
  }
  // Destroying the object has no bearing on a verdict about its history.
  std::span<const protocol::TraceStep> steps = trace.steps;
  while (condition && !steps.empty() && steps.back().thread == 0 && steps.back().operation < 0 &&
         steps.back().note.empty()) {
    steps = steps.first(steps.size() - 1);
  }
  for (const protocol::TraceStep& step : steps) view["steps"].push_back(StepView(step));
  for (const protocol::TraceOvertaking& pair : trace.overtaking) {
    view["overtaking"].push_back({{"slow", pair.slow},
                                  {"fast", pair.fast},
                                  {"slowT1", pair.slow_t1},
                                  {"slowT2", pair.slow_t2},
                                  {"fastT1", pair.fast_t1},
                                  {"fastT2", pair.fast_t2}});
  }
  return view;
}

}  // namespace

PageJson CheckView(std::string_view name, const History& history, const Spec& spec,
                   Condition condition, const CheckResult& result) {
  static constexpr std::array kVerbs = {" is ", " is not ", " may or may not be "};
  static constexpr std::array kOutcomes = {"holds", "violation", "undecided"};
  const auto verdict = static_cast<size_t>(result.verdict);
  const std::string condition_name(Info(condition).name);
  PageJson view = HistoryView(history, spec.kind);
  view["id"] = protocol::Printable(name) + "/" + condition_name;
  view["title"] =
      protocol::Printable(name) + kVerbs[verdict] + std::string(Info(condition).adjective);
  view["facts"].push_back("specification: " + std::string(SpecName(spec.kind)));
  view["outcome"] = kOutcomes[verdict];
  view["reason"] = protocol::Printable(result.reason);
  view["condition"] = condition_name;
  view["witness"] = WitnessView(history, spec.kind,
                                result.verdict == Verdict::kNo
                                    ? support::PartialWitnessFor(history, spec, condition, result)
                                    : result.witness);
  view["culprits"] = result.culprits;
  if (result.failing_prefix) view["failingPrefix"] = *result.failing_prefix;
  return view;
}

PageJson ReplayView(const std::filesystem::path& file, const launch::SourceOverride& source,
                    const protocol::Replayed& replayed) {
  PageJson view = TraceView(replayed.trace);
  view["command"] = ReplayCommandLine(file, source);
  view["id"] = protocol::Printable(file.string());
  if (replayed.outcome == protocol::ReplayOutcome::kReproduced) return view;
  std::string notice = protocol::Printable(replayed.explanation);
  if (replayed.outcome != protocol::ReplayOutcome::kStillFailing) {
    view["outcome"] = replayed.outcome == protocol::ReplayOutcome::kFixed ? "fixed" : "undecided";
    if (replayed.trace.steps.empty()) notice += "\nThis is what the file records, without steps.";
  }
  view["notice"] = notice;
  return view;
}

PageJson FindingView(const ReportedFinding& finding) {
  PageJson view = TraceView(finding.trace);
  view["command"] = ReplayCommandLine(finding.file);
  view["id"] = FindingId(finding);
  view["outcome"] = finding.status == store::FindingStatus::kFixed
                        ? "fixed"
                        : store::FindingSeverityName(finding.severity);
  view["status"] = store::FindingStatusName(finding.status);
  view["notice"] = protocol::Printable(finding.notice);
  if (finding.record && finding.record->strategy != "replay") {
    view["found"] = {{"strategy", protocol::Printable(finding.record->strategy)},
                     {"executions", finding.record->executions},
                     {"seconds", finding.record->seconds}};
  }
  return view;
}

std::string FindingId(const ReportedFinding& finding) {
  return protocol::Printable(
      (finding.file.parent_path().filename() / finding.file.stem()).string());
}

}  // namespace qqc::tool::report
