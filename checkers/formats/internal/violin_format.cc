// Violin's logs. The number in brackets names an operation, not a thread.
//
//   # @object atomic-queue
//   [1] call add(7)
//   [2] call remove
//   [2] return 7
#include <optional>

#include "absl/strings/str_split.h"
#include "checkers/formats/internal/format.h"
#include "checkers/formats/internal/lines.h"

namespace qqc::formats {
namespace {

struct ViolinEvent {
  std::string_view id;
  bool is_call;
  std::string_view rest;
};

std::optional<ViolinEvent> SplitViolinEvent(std::string_view line) {
  const size_t close = line.find(']');
  if (!line.starts_with('[') || close == line.npos) return std::nullopt;
  std::string_view rest = line.substr(close + 1);
  const std::string_view keyword = ConsumeWord(rest);
  const bool is_call = SameIgnoringCase(keyword, "call");
  if (!is_call && !SameIgnoringCase(keyword, "return")) return std::nullopt;
  return ViolinEvent{Trim(line.substr(1, close - 1)), is_call, Trim(rest)};
}

bool RecognizesViolin(std::string_view head) {
  return SplitViolinEvent(FirstLine(head)).has_value();
}

void ReadViolinCall(std::string_view text, Record& record) {
  const size_t name_length = std::min(text.find_first_of("( \t"), text.size());
  record.Set(Field::kType) = Scalar::Text("invoke");
  record.Set(Field::kFunction) = Scalar::Text(text.substr(0, name_length));
  std::string_view arguments = Trim(text.substr(name_length));
  if (TakePrefix(arguments, "(") && !TakeSuffix(arguments, ")")) {
    Refuse(record.line(), "the call ", Excerpt(text), " is cut short: it does not end in )");
  }
  if (Trim(arguments).empty()) return;
  const size_t comma = arguments.find(',');
  if (comma == arguments.npos) {
    record.Set(Field::kValue) = ReadWord(Trim(arguments));
    return;
  }
  const size_t list = record.StartList();
  for (const absl::string_view each : absl::StrSplit(ForAbseil(arguments), ',')) {
    record.AddItem(ReadWord(Trim({each.data(), each.size()})));
  }
  record.Set(Field::kValue) = record.EndList(list);
}

HistoryFile ReadViolin(TextInput& input, Assembler& assembler) {
  assembler.TreatProcessesAsCallIds();
  Record record;
  for (TextInput::Line line; NextContentLine(input, assembler, line);) {
    const std::optional<ViolinEvent> event = SplitViolinEvent(WithoutTrailingComment(line.text));
    if (!event) {
      Refuse(line.number, line.is_terminated ? "" : "the file is cut short: ",
             "expected `[ID] call NAME(VALUE)` or `[ID] return VALUE`, found ", Excerpt(line.text));
    }
    record.Reset(line.number);
    record.Set(Field::kProcess) = ReadNumber(event->id);
    if (event->is_call) {
      ReadViolinCall(event->rest, record);
    } else {
      record.Set(Field::kType) = Scalar::Text("ok");
      if (!event->rest.empty()) record.Set(Field::kValue) = ReadWord(event->rest);
    }
    assembler.Add(record);
  }
  return assembler.Finish();
}

void WriteViolin(HistoryWriter& writer) {
  writer.RequireOneObject();
  writer.RequireNoLists();
  const std::vector<Operation>& operations = writer.history().operations;
  if (operations.empty()) Refuse(0, "a history without operations");
  writer.Write("# @object atomic-", SpecName(writer.spec()), "\n");
  support::ForEachEvent(writer.history(), [&](OperationId id, bool is_call) {
    const Operation& operation = writer.history().operations[id];
    const auto word = [&](Value value) { return writer.Word(value, operation, "empty", "(),#/"); };
    writer.Write("[", &operation - operations.data() + 1, "] ");
    if (!is_call) {
      const std::optional<Value> answer = support::AnswerOf(operation, writer.spec());
      return writer.Write("return", answer ? " " + word(*answer) : "", "\n");
    }
    writer.Write("call ", writer.Name(operation));
    if (operation.method == Method::kCompareAndSet) {
      writer.Write("(", word(operation.argument), ",", word(operation.argument2), ")");
    } else if (!operation.argument.is_nil() || operation.method == Method::kWrite) {
      writer.Write("(", word(operation.argument), ")");
    }
    writer.Write("\n");
  });
}

}  // namespace

const Format kViolinFormat = {HistoryFormat::kViolin, "violin", RecognizesViolin, ReadViolin,
                              WriteViolin};

}  // namespace qqc::formats
