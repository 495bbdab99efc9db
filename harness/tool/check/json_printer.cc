// The output of `qqc check --json`, whose fields docs/histories.md lists. They are public: add to
// them, but change none. It is streamed, since a witness may have millions of entries.
#include <iostream>
#include <nlohmann/json.hpp>
#include <string>
#include <utility>

#include "checkers/support/text.h"
#include "harness/protocol/json.h"
#include "harness/tool/check/file_report.h"

namespace qqc::tool::check {
namespace {

std::string JsonString(std::string_view text) {
  return protocol::CompactJson(nlohmann::json(text));
}

std::string JsonOfValue(const History& history, Value value) {
  if (value.is_nil()) return "null";
  if (value.kind() != Value::Kind::kString) return DescribeValue(history, value);
  return JsonString(history.strings[static_cast<size_t>(value.number())]);
}

// A transaction's is its accesses, as in a history file.
std::string JsonOfArgument(const History& history, const Operation& operation) {
  if (operation.method == Method::kDrain) return "null";
  if (operation.method != Method::kTransact) return JsonOfValue(history, operation.argument);
  std::string list;
  for (const auto& [writes, key, value] :
       history.transactions[static_cast<size_t>(operation.argument.number())]) {
    support::Append(list, list.empty() ? "" : ",", writes ? "[\"w\"," : "[\"r\",",
                    JsonOfValue(history, key), ",", JsonOfValue(history, value), "]");
  }
  return support::Concat("[", list, "]");
}

// An object or an array that is open on standard output for as long as this lives.
class JsonScope {
 public:
  explicit JsonScope(char opener) : closer_(opener == '{' ? '}' : ']') { std::cout << opener; }
  JsonScope(const JsonScope&) = delete;
  JsonScope& operator=(const JsonScope&) = delete;
  ~JsonScope() { std::cout << closer_; }

  void Item() { std::cout << std::exchange(separator_, ","); }
  void Key(std::string_view name) {
    std::cout << support::Concat(std::exchange(separator_, ","), "\"", name, "\":");
  }
  void Raw(std::string_view name, const auto& json) {
    Key(name);
    std::cout << json;
  }
  void Text(std::string_view name, std::string_view text) { Raw(name, JsonString(text)); }

 private:
  const char closer_;
  const char* separator_ = "";
};

void PrintJsonOperation(const HistoryFile& file, const Operation& shown,
                        std::optional<OperationId> id) {
  const History& history = file.history;
  JsonScope object('{');
  object.Text("f", MethodName(history, file.spec.kind, shown.method));
  object.Raw("argument", JsonOfArgument(history, shown));
  if (shown.method == Method::kCompareAndSet ||
      (shown.method == Method::kWrite && file.spec.kind == SpecKind::kTransactions)) {
    object.Raw("argument2", JsonOfValue(history, shown.argument2));
  }
  object.Raw("result", JsonOfValue(history, shown.result));
  if (!history.objects.empty()) {
    object.Raw("object", JsonOfValue(history, history.objects[shown.object]));
  }
  if (!id) return object.Raw("added", "true");
  const Operation& operation = history.operations[*id];
  object.Raw("index", *id);
  if (file.names_processes) object.Raw("process", operation.process);
  object.Raw("call_line", operation.call_line);
  object.Raw("return_line", operation.pending() ? "null" : support::Concat(operation.return_line));
}

class JsonPrinter : public ReportPrinter {
 public:
  JsonPrinter(const CheckRequest& request, bool is_batch)
      : request_(request), is_batch_(is_batch) {}

  void Print(const FileReport& report) override {
    if (!report.error.empty()) std::cerr << "qqc: " << report.error << "\n";
    if (is_batch_) std::cout << std::exchange(before_file_, ",\n");
    PrintFile(report);
    if (!is_batch_) std::cout << "\n";
  }

  void Summarize(const Tally& tally) override {
    const protocol::ExitStatus status = tally.status();
    const char* const verdict = status == protocol::ExitStatus::kHolds ? "yes"
                                : tally.no > 0                         ? "no"
                                                                       : "undecided";
    std::cout << support::Concat("\n],\"verdict\":\"", verdict, "\",\"yes\":", tally.yes,
                                 ",\"no\":", tally.no, ",\"undecided\":", tally.undecided,
                                 ",\"errors\":", tally.errors, ",\"skipped\":", tally.skipped,
                                 "}\n");
  }

 private:
  void PrintFile(const FileReport& report) const {
    JsonScope object('{');
    if (!is_batch_) object.Raw("version", 1);
    object.Text("file", report.path);
    if (!report.error.empty()) return object.Text("error", report.error);
    if (!report.skipped.empty()) return object.Text("skipped", report.skipped);
    if (report.file) {
      const HistoryFile& file = *report.file;
      object.Text("format", FormatName(file.format));
      object.Text("spec", SpecName(file.spec.kind));
      object.Raw("operations", file.history.operations.size());
      object.Raw("pending", report.CountPending());
      object.Key("notes");
      JsonScope notes('[');
      for (const std::string& note : file.notes) {
        notes.Item();
        std::cout << JsonString(note);
      }
    }
    PrintAnswer(object, report, report.Decisive());
    if (request_.conditions.size() > 1) {
      object.Key("conditions");
      JsonScope conditions('{');
      for (const Answer& answer : report.answers) {
        conditions.Key(Info(answer.condition).name);
        JsonScope entry('{');
        PrintAnswer(entry, report, answer);
      }
    }
    PrintMeasures(object, report);
  }

  void PrintAnswer(JsonScope& object, const FileReport& report, const Answer& answer) const {
    const CheckResult& result = answer.result;
    object.Text("condition", Info(answer.condition).name);
    object.Text("verdict", VerdictWord(result.verdict));
    if (answer.follows_from) return object.Text("follows_from", Info(*answer.follows_from).name);
    if (!result.reason.empty()) object.Text("reason", result.reason);
    if (!report.file) return;
    const HistoryFile& file = *report.file;
    if (const std::optional<uint32_t> line = report.FailingLine(answer)) {
      object.Raw("failing_prefix", result.failing_prefix.value_or(0));
      object.Raw("failing_line", *line);
    }
    if (result.verdict == Verdict::kNo) {
      object.Key("culprits");
      JsonScope culprits('[');
      for (const OperationId id : result.culprits) {
        culprits.Item();
        PrintJsonOperation(file, file.history.operations[id], id);
      }
    }
    if (result.verdict == Verdict::kYes && request_.witness && result.reason.empty()) {
      object.Key("witness");
      JsonScope witness('[');
      for (const WitnessEntry& entry : result.witness) {
        witness.Item();
        PrintJsonOperation(file, entry.operation, entry.id);
      }
    }
  }

  static void PrintMeasures(JsonScope& object, const FileReport& report) {
    if (const std::optional<OutOfOrder>& measure = report.out_of_order) {
      const bool is_exact = measure->verdict == Verdict::kYes;
      const std::optional<uint32_t> at_most = is_exact ? measure->at_least : measure->at_most;
      object.Key("out_of_order");
      JsonScope entry('{');
      entry.Text("verdict", VerdictWord(measure->verdict));
      entry.Raw("k", is_exact ? support::Concat(measure->at_least) : "null");
      entry.Raw("at_least", measure->at_least);
      entry.Raw("at_most", at_most ? support::Concat(*at_most) : "null");
    }
    if (report.drift) {
      object.Raw("off_by", report.drift->off_by);
      object.Raw("most_open_calls", report.drift->most_open_calls);
    }
  }

  const CheckRequest& request_;
  const bool is_batch_;
  const char* before_file_ = "{\"version\":1,\"files\":[\n";
};

}  // namespace

std::unique_ptr<ReportPrinter> MakeJsonPrinter(const CheckRequest& request, bool is_batch) {
  return std::make_unique<JsonPrinter>(request, is_batch);
}

}  // namespace qqc::tool::check
